#lang racket
;; An object that nothing refers to is garbage.
(define current (box 'first))
(define keeper (vector current))

(set! current (box 'second))
(vector-set! keeper 0 current)

(unbox current)
