#lang racket
;; Functions of Racket's that are written in Racket.
(require "support.rkt")
(provide (all-defined-out))

(define (remf* unwanted? xs)
  (filter-not unwanted? xs))

(define-opaque (indexes-where xs wanted?)
  (cond [(not (list? xs)) (raise-argument-error 'indexes-where "list?" xs)]
        [(and (procedure? wanted?) (procedure-arity-includes? wanted? 1)) (indexes-from xs wanted? 0)]
        [else (raise-argument-error 'indexes-where "(-> any/c any/c)" wanted?)]))

(define-opaque (indexes-from xs wanted? index)
  (cond [(null? xs) '()]
        [(wanted? (car xs)) (cons index (indexes-from (cdr xs) wanted? (add1 index)))]
        [else (indexes-from (cdr xs) wanted? (add1 index))]))
