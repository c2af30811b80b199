#lang racket
;; and stops at the first #f, before the division.
(define (divides? d n)
  (and (not (zero? d)) (integer? (/ n d))))

(divides? 0 12)
(divides? 4 12)
