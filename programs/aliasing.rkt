#lang racket
;; Two names, one vector: a change through one shows in the other.
(define scores (vector 10 20))
(define same scores)
(define copy (vector 10 20))

(vector-set! scores 0 99)

(list (vector-ref same 0) (vector-ref copy 0))
