#lang racket
;; Arguments go from left to right, and with set! that matters.
(define stock 3)

(define (sell!)
  (set! stock (- stock 1))
  stock)

(list stock (sell!) stock)
