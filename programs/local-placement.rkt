#lang racket
;; A local outside a lambda runs once; inside, each call.
(define remembers
  (local [(define calls 0)]
    (lambda () (begin (set! calls (+ calls 1)) calls))))

(define forgets
  (lambda ()
    (local [(define calls 0)]
      (begin (set! calls (+ calls 1)) calls))))

(list (remembers) (remembers))
(list (forgets) (forgets))
