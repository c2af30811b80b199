//! Forms of Racket's that are short for others. Each takes one step, by the rules that are written here.

use super::forms::{FormRow, form};
use super::special::Special;

pub const fn derived(name: &'static str, rules: &'static str) -> FormRow {
    form(name, Special::Derived(rules))
}

pub const FORMS: &[FormRow] = &[
    derived(
        "match*",
        "[(_ (e ...) [(p ...) body ...] ...)
          (match (list e ...) [(list (~? p e) ...) body ...] ... [all (no-matching-clause 'match* all)])]",
    )
    .headed(1),
    derived(
        "define/match",
        "[(_ (f x ...) [(p ...) body ...] ...)
          (define (f x ...)
            (match (list x ...) [(list (~? p x) ...) body ...] ... [all (no-matching-clause 'define/match all)]))]
         [(_ (f x ... . more) [(p ... rest) body ...] ...)
          (define (f x ... . more)
            (match (list x ... more) [(list (~? p x) ... rest) body ...] ... [all (no-matching-clause 'define/match all)]))]",
    )
    .headed(1),
    derived("match-lambda*", "[(_ clause ...) (lambda all (match all clause ...))]"),
    derived(
        "for/lists",
        "[(_ (x ...) clauses body ...)
          (for/fold ([x '()] ... #:result (values (reverse x) ...)) clauses
            (apply values (map cons (call-with-values (lambda () body ...) list) (list x ...))))]",
    )
    .headed(2),
    derived(
        "for*/lists",
        "[(_ (x ...) clauses body ...)
          (for*/fold ([x '()] ... #:result (values (reverse x) ...)) clauses
            (apply values (map cons (call-with-values (lambda () body ...) list) (list x ...))))]",
    )
    .headed(2),
    derived(
        "for/hasheqv",
        "[(_ clauses body ...)
          (for/fold ([table (hasheqv)]) clauses (let-values ([(key value) (let () body ...)]) (hash-set table key value)))]",
    )
    .headed(1),
    derived(
        "for/foldr",
        "[(_ ([x start] ...) clauses body ...)
          (for/fold ([x start] ...) ([round (reverse (for/list clauses (lambda (x ...) body ...)))]) (round x ...))]",
    )
    .headed(2),
    derived(
        "for*/foldr",
        "[(_ ([x start] ...) clauses body ...)
          (for/fold ([x start] ...) ([round (reverse (for*/list clauses (lambda (x ...) body ...)))]) (round x ...))]",
    )
    .headed(2),
    derived(
        "for*/hasheqv",
        "[(_ clauses body ...)
          (for*/fold ([table (hasheqv)]) clauses (let-values ([(key value) (let () body ...)]) (hash-set table key value)))]",
    )
    .headed(1),
    derived("for/mutable-set", "[(_ clauses body ...) (apply mutable-set (for/list clauses body ...))]").headed(1),
    derived("for*/mutable-set", "[(_ clauses body ...) (apply mutable-set (for*/list clauses body ...))]").headed(1),
    derived("for/seteq", "[(_ clauses body ...) (apply seteq (for/list clauses body ...))]").headed(1),
    derived("for*/seteq", "[(_ clauses body ...) (apply seteq (for*/list clauses body ...))]").headed(1),
    derived(
        "define-simple-check",
        "[(_ (name x ...) body ...)
          (define (name x ... [message #f]) (check-not-false (let () body ...) (or message (symbol->string 'name))))]",
    )
    .headed(1),
    derived(
        "define-binary-check",
        "[(_ (name a b) body ...) (define-simple-check (name a b) body ...)]
         [(_ (name holds? a b)) (define-simple-check (name a b) (holds? a b))]",
    )
    .headed(1),
derived("time", "[(_ body ...) (let ([start (current-inexact-milliseconds)]) (begin0 (let () body ...) (report-time start)))]"),
    derived("trace", "[(_ f) (set! f (traced 'f f))] [(_ f ...) (begin (set! f (traced 'f f)) ...)]"),
    derived("trace-define", "[(_ (f . xs) body ...) (define f (traced 'f (lambda xs body ...)))] [(_ f e) (define f (traced 'f e))]")
        .headed(1),
    derived("generator", "[(_ xs body ...) (make-generator (lambda xs body ...))]").headed(1),
    derived("infinite-generator", "[(_ body ...) (make-generator (lambda () (let again () body ... (again))))]"),
    derived("check-match", "[(_ e pattern) (check-true (match e [pattern #t] [_ #f]))] [(_ e pattern test) (check-not-false (match e [pattern test] [_ #f]))]"),
];
