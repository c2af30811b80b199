#lang racket
;; Arguments go left to right, which set! makes visible.
(define stock 3)

(define (sell!)
  (set! stock (- stock 1))
  stock)

(list stock (sell!) stock)
