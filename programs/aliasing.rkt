#lang racket
;; Two names for one vector: both see a change.
(define scores (vector 10 20))
(define same scores)
(define copy (vector 10 20))

(vector-set! scores 0 99)

(list (vector-ref same 0) (vector-ref copy 0))
