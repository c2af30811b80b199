#lang racket/base
;; A small interpreter: structs, match, quasiquote and a required file.
(require racket/match (prefix-in env: "lib/environment.rkt") (only-in racket/list [first head]))

(struct closure (parameter body env))

(define (evaluate term env)
  (match term
    [(? number?) term]
    [(? symbol?) (env:lookup env term)]
    [`(fun ,parameter ,body) (closure parameter body env)]
    [`(if0 ,test ,yes ,no) (evaluate (if (zero? (evaluate test env)) yes no) env)]
    [(list (and operator (or '+ '- '*)) left right)
     ((cadr (assq operator `((+ ,+) (- ,-) (* ,*)))) (evaluate left env) (evaluate right env))]
    [(list function argument)
     (match-define (closure parameter body captured) (evaluate function env))
     (evaluate body (env:extend captured parameter (evaluate argument env)))]))

(define factorial '(fun self (fun n (if0 n 1 (* n ((self self) (- n 1)))))))
(evaluate `((,factorial ,factorial) 25) env:empty)
(env:binding-name (head (env:extend env:empty 'x 1)))
