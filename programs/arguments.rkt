#lang racket
;; set! on a parameter stays inside; set-box! does not.
(define (replace! cell) (set! cell (box 'replaced)))
(define (refill! cell) (set-box! cell 'refilled))

(define mine (box 'original))

(replace! mine)
(unbox mine)
(refill! mine)
(unbox mine)
