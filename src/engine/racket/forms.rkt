#lang racket
;; Forms of Racket's that are short for others.
(require "support.rkt" (only-in rackunit check-true check-not-false))
(provide (all-defined-out))
(define-built-ins make-generator no-matching-clause report-time traced)

(define-form match* #:header 1
  [(_ (e ...) [(p ...) body ...] ...)
   (match (list e ...) [(list (~? p e) ...) body ...] ... [all (no-matching-clause 'match* all)])])

(define-form define/match #:header 1 #:first names
  [(_ (f x ...) [(p ...) body ...] ...)
   (define (f x ...)
     (match (list x ...)
       [(list (~? p x) ...) body ...] ...
       [all (no-matching-clause 'define/match all)]))]
  [(_ (f x ... . more) [(p ... rest) body ...] ...)
   (define (f x ... . more)
     (match (list x ... more)
       [(list (~? p x) ... rest) body ...] ...
       [all (no-matching-clause 'define/match all)]))])

(define-form match-lambda*
  [(_ clause ...) (lambda all (match all clause ...))])

(define-form for/lists #:header 2 #:first clauses
  [(_ (x ...) clauses body ...)
   (for/fold ([x '()] ... #:result (values (reverse x) ...)) clauses
     (apply values (map cons (call-with-values (lambda () body ...) list) (list x ...))))])

(define-form for*/lists #:header 2 #:first clauses
  [(_ (x ...) clauses body ...)
   (for*/fold ([x '()] ... #:result (values (reverse x) ...)) clauses
     (apply values (map cons (call-with-values (lambda () body ...) list) (list x ...))))])

(define-form for/hasheqv #:header 1 #:first clauses
  [(_ clauses body ...)
   (for/fold ([table (hasheqv)]) clauses
     (let-values ([(key value) (let () body ...)]) (hash-set table key value)))])

(define-form for/foldr #:header 2 #:first clauses
  [(_ ([x start] ...) clauses body ...)
   (for/fold ([x start] ...) ([round (reverse (for/list clauses (lambda (x ...) body ...)))])
     (round x ...))])

(define-form for*/foldr #:header 2 #:first clauses
  [(_ ([x start] ...) clauses body ...)
   (for/fold ([x start] ...) ([round (reverse (for*/list clauses (lambda (x ...) body ...)))])
     (round x ...))])

(define-form for*/hasheqv #:header 1 #:first clauses
  [(_ clauses body ...)
   (for*/fold ([table (hasheqv)]) clauses
     (let-values ([(key value) (let () body ...)]) (hash-set table key value)))])

(define-form for/mutable-set #:header 1 #:first clauses
  [(_ clauses body ...) (apply mutable-set (for/list clauses body ...))])

(define-form for*/mutable-set #:header 1 #:first clauses
  [(_ clauses body ...) (apply mutable-set (for*/list clauses body ...))])

(define-form for/seteq #:header 1 #:first clauses
  [(_ clauses body ...) (apply seteq (for/list clauses body ...))])

(define-form for*/seteq #:header 1 #:first clauses
  [(_ clauses body ...) (apply seteq (for*/list clauses body ...))])

(define-form define-simple-check #:header 1 #:first names
  [(_ (name x ...) body ...)
   (define (name x ... [message #f])
     (check-not-false (let () body ...) (or message (symbol->string 'name))))])

(define-form define-binary-check #:header 1 #:first names
  [(_ (name a b) body ...) (define-simple-check (name a b) body ...)]
  [(_ (name holds? a b)) (define-simple-check (name a b) (holds? a b))])

(define-form time
  [(_ body ...)
   (let ([start (current-inexact-milliseconds)]) (begin0 (let () body ...) (report-time start)))])

(define-form trace
  [(_ f) (set! f (traced 'f f))]
  [(_ f ...) (begin (set! f (traced 'f f)) ...)])

(define-form trace-define #:header 1 #:first names
  [(_ (f . xs) body ...) (define f (traced 'f (lambda xs body ...)))]
  [(_ f e) (define f (traced 'f e))])

(define-form generator #:header 1
  [(_ xs body ...) (make-generator (lambda xs body ...))])

(define-form infinite-generator
  [(_ body ...) (make-generator (lambda () (let again () body ... (again))))])

(define-form check-match
  [(_ e pattern) (check-true (match e [pattern #t] [_ #f]))]
  [(_ e pattern test) (check-not-false (match e [pattern test] [_ #f]))])
