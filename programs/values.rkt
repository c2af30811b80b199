#lang racket
;; Two values meet a continuation that takes two.
(define-values (whole rest) (quotient/remainder 17 5))
(call-with-values (lambda () (values whole rest)) list)
