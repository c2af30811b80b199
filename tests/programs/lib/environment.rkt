#lang racket
(provide lookup extend (struct-out binding) (rename-out [nothing empty]))

(struct binding (name value))
(define nothing '())
(displayln "environment.rkt runs once")

(define (extend env name value) (cons (binding name value) env))

(define (lookup env name)
  (binding-value (findf (λ (entry) (eq? (binding-name entry) name)) env)))
