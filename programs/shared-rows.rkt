#lang racket
;; make-vector puts the very same row in every slot.
(define grid (make-vector 2 (vector 0 0)))

(vector-set! (vector-ref grid 0) 0 'x)

grid
