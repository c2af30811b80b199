#lang racket
;; A tail call replaces a mark, and any other call adds one.
(define (trail)
  (continuation-mark-set->list (current-continuation-marks) 'in))

(with-continuation-mark 'in 'outer
  (with-continuation-mark 'in 'tail (trail)))

(with-continuation-mark 'in 'outer
  (list (with-continuation-mark 'in 'operand (trail))))
