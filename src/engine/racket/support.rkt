#lang racket/base
;; What the other files here use that Racket does not have. rktstep builds these in and never reads this file, which
;; lets Racket compile the others.
(require (for-syntax racket/base))
(provide define-built-ins define-form define-opaque define-template
         each named curried if? not-tail
         (rename-out [as-body within-receive] [as-body within-verdict] [as-body within-suite] [as-body within-run]
                     [as-body within-prompt] [as-body within-escape] [as-body within-barrier] [as-body within-wind]
                     [as-body within-handler] [as-body within-handling] [as-body within-uncaught]
                     [as-body within-parameterization]))

;; These are written in Rust.
(define-syntax-rule (define-built-ins name ...)
  (begin (define (name . arguments) (error 'name "only rktstep has this")) ...))

;; A call of it takes one step, or as far as the first call of a procedure of the user's. With define, a call unfolds
;; into the body.
(define-syntax-rule (define-opaque header body ...)
  (define header body ...))

;; A form that takes one step, by the first rule that fits. #:header says how many parts stay on its first line.
;; #:first says what its first part may hold, if Racket's takes options there that these rules do not: names, or
;; clauses with no keyword.
(define-syntax (define-form stx)
  (syntax-case stx ()
    [(_ name option value rule ...) (keyword? (syntax-e #'option)) #'(define-form name rule ...)]
    [(_ name rule ...) #'(define-syntax name (syntax-rules () rule ...))]))

;; In the body, xs ... stands for the elements of the list xs.
(define-syntax (define-template stx)
  (define (without-dots code)
    (define parts (syntax->list code))
    (define (dots? part) (eq? (syntax-e part) '...))
    (if parts (datum->syntax code (for/list ([part parts] #:unless (dots? part)) (without-dots part)) code) code))
  (syntax-case stx ()
    [(_ header #:for built-ins body) #`(define header #,(without-dots #'body))]))

;; It is shown as (g (f row ...) ...).
(define (each g f rows)
  (apply g (map (lambda (row) (apply f row)) rows)))

;; A lambda whose procedures print as name. Those of a curried one are named after what they curry.
(define-syntax-rule (named name procedure) (procedure-rename procedure 'name))
(define-syntax-rule (curried name procedure) (named name procedure))

;; An if that insists on a boolean from f, where self belongs to a teaching language.
(define-syntax-rule (if? question yes no) (if question yes no))

(define-syntax-rule (not-tail e) (begin0 e (void)))

;; (within-kind unseen ... call) is a frame of that kind. It is shown as the call, with the body running inside it.
(define-syntax-rule (as-body unseen ... call) (begin unseen ... call))
