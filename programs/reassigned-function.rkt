#lang racket
;; Assigning to a function's name reroutes its recursion.
(define (countdown n)
  (if (zero? n) 'liftoff (countdown (- n 1))))

(define original countdown)
(set! countdown (lambda (n) 'aborted))

(list (original 0) (original 1))
