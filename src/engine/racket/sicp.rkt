#lang racket
;; The forms of sicp's own.
(require "support.rkt")
(provide amb)
(define-built-ins amb-failure)

(define-form amb
  [(_ choice ...)
   (let ([previous (amb-failure)])
     (let/cc succeed
       (let/cc fail (amb-failure (lambda () (amb-failure previous) (fail #f))) (succeed choice)) ...
       (previous)))])
