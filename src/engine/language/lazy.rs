//! `lazy`, in which an argument is evaluated when its value is first needed.
//!
//! The functions that walk a list have to be lazy too. They are written here in the language itself, and those that
//! a program uses join its definitions, so that they step like its own.

use rustc_hash::FxHashSet;

use super::racket::RACKET;
use super::{Description, Feature};
use crate::engine::builtins::{
    Adapted, Builtin, CORE, Call, Dialect, ONE, Reply, SOME, TWO, Unfolding, plain, unfolds,
};
use crate::engine::source::{Datum, FileId, Reader, Span};
use crate::engine::stack::deeper;

pub static LAZY: Description = Description {
    name: "lazy",
    modules: &["lazy"],
    newer: "!cons !display !displayln !write !printf !equal? !apply",
    dialect: &DIALECT,
    features: &[&[Feature::CallByNeed, Feature::TaughtBySubstitution]],
    erase: add_list_functions,
    ..RACKET
};

static DIALECT: Dialect = Dialect {
    parent: Some(&CORE),
    tables: &[STRICT],
    adapted: &[Adapted {
        names: "car cdr pair? null? empty? cons? not eq? eqv? number? integer? symbol? string? boolean? procedure?
                vector? vector-ref vector-length unbox box? void force",
        change: Builtin::shallow, }],
    ..Dialect::PLAIN
};

const STRICT: &[Builtin] = &[
    plain("!", ONE, |c| Ok(c.arg(0))).shallow(),
    plain("!cons", TWO, as_in_racket).shallow(),
    plain("!display", ONE, as_in_racket).shallow(),
    plain("!displayln", ONE, as_in_racket).shallow(),
    plain("!write", ONE, as_in_racket).shallow(),
    plain("!printf", SOME, as_in_racket).shallow(),
    plain("!equal?", TWO, as_in_racket).shallow(),
    unfolds("!apply", TWO, |c| Ok(Unfolding::call(&c.args[0], c.list(1)?))).shallow(),
];

fn as_in_racket(c: &mut Call) -> Reply {
    c.call_plain(&c.world.builtins.named(&CORE, &c.primitive.name[1..]), c.args)
}

const LIST_FUNCTIONS: &str = "
(define (!! x) (if (pair? x) (!cons (!! (car x)) (!! (cdr x))) x))
(define (!!list xs) (if (pair? xs) (!cons (car xs) (!!list (cdr xs))) xs))
(define (!list xs) (if (pair? xs) (let ([rest (!list (cdr xs))]) (! rest) (cons (car xs) rest)) xs))
(define (display x) (!display (!! x)))
(define (displayln x) (!displayln (!! x)))
(define (write x) (!write (!! x)))
(define (printf . all) (!apply !printf (!! all)))
(define (apply f xs) (!apply f (!!list xs)))
(define (equal? a b)
  (if (and (pair? a) (pair? b)) (and (equal? (car a) (car b)) (equal? (cdr a) (cdr b))) (!equal? a b)))
(define (identity x) x)
(define (first xs) (car xs))
(define (rest xs) (cdr xs))
(define (second xs) (car (cdr xs)))
(define (third xs) (car (cdr (cdr xs))))
(define (caar xs) (car (car xs)))
(define (cadr xs) (car (cdr xs)))
(define (cdar xs) (cdr (car xs)))
(define (cddr xs) (cdr (cdr xs)))
(define (caddr xs) (car (cdr (cdr xs))))
(define (list? xs) (or (null? xs) (and (pair? xs) (list? (cdr xs)))))
(define (length xs) (if (null? xs) 0 (add1 (length (cdr xs)))))
(define (list-ref xs n) (if (zero? n) (car xs) (list-ref (cdr xs) (sub1 n))))
(define (list-tail xs n) (if (zero? n) xs (list-tail (cdr xs) (sub1 n))))
(define (take n xs) (if (zero? n) '() (cons (car xs) (take (sub1 n) (cdr xs)))))
(define (cycle . xs) (letrec ([all (append xs all)]) all))
(define (reverse xs) (foldl cons '() xs))
(define append
  (case-lambda [() '()]
               [(xs) xs]
               [(xs ys) (if (null? xs) ys (cons (car xs) (append (cdr xs) ys)))]
               [(xs . more) (append xs (foldr append '() more))]))
(define map
  (case-lambda [(f xs) (if (null? xs) '() (cons (f (car xs)) (map f (cdr xs))))]
               [(f xs ys) (if (null? xs) '() (cons (f (car xs) (car ys)) (map f (cdr xs) (cdr ys))))]
               [(f xs ys zs) (map (lambda (x yz) (f x (car yz) (cdr yz))) xs (map cons ys zs))]))
(define (for-each f xs) (unless (null? xs) (f (car xs)) (for-each f (cdr xs))))
(define (filter f xs)
  (cond [(null? xs) '()] [(f (car xs)) (cons (car xs) (filter f (cdr xs)))] [else (filter f (cdr xs))]))
(define (foldl f base xs) (if (null? xs) base (foldl f (f (car xs) base) (cdr xs))))
(define (foldr f base xs) (if (null? xs) base (f (car xs) (foldr f base (cdr xs)))))
(define (andmap f xs) (or (null? xs) (if (null? (cdr xs)) (f (car xs)) (and (f (car xs)) (andmap f (cdr xs))))))
(define (ormap f xs) (and (pair? xs) (or (f (car xs)) (ormap f (cdr xs)))))
(define (member x xs) (and (pair? xs) (if (equal? x (car xs)) xs (member x (cdr xs)))))
(define (assoc x xs) (and (pair? xs) (if (equal? x (caar xs)) (car xs) (assoc x (cdr xs)))))
(define (build-list n f) (let from ([i 0]) (if (= i n) '() (cons (f i) (from (add1 i))))))
";

fn defined_name(form: &Datum) -> Option<&'static str> {
    form.children().get(1).filter(|_| form.head() == Some("define"))?.walk().find_map(Datum::name)
}

fn defined_names(form: &Datum) -> Vec<&'static str> {
    match (form.head(), form.children()) {
        (Some("define-values"), [_, names, ..]) => names.children().iter().filter_map(Datum::name).collect(),
        (Some("begin"), [_, forms @ ..]) => {
            forms.iter().flat_map(|form| deeper(|| defined_names(form))).collect()
        }
        (Some("define-syntax" | "define-syntax-rule"), [_, header, ..]) => {
            header.walk().filter_map(Datum::name).take(1).collect()
        }
        _ => defined_name(form).into_iter().collect(),
    }
}

/// Each has the place of the name that brought it in, so an error in it points there.
fn add_list_functions(forms: &mut Vec<Datum>) {
    let mut unused = Reader::new(LIST_FUNCTIONS, FileId::LIBRARY).read_all().expect("they are well formed");
    let own: FxHashSet<_> = forms.iter().flat_map(defined_names).collect();
    unused.retain(|function| defined_name(function).is_some_and(|name| !own.contains(name)));
    let mut added: Vec<Datum> = Vec::new();
    loop {
        let parts = forms.iter().chain(&added).flat_map(Datum::walk);
        let wanted = parts.filter(|part| part.symbol().is_some()).find_map(|name| {
            Some((unused.iter().position(|function| defined_name(function) == name.name())?, name.span))
        });
        let Some((index, span)) = wanted else { break };
        added.push(placed(&unused.remove(index), span));
    }
    forms.splice(..0, added);
}

fn placed(datum: &Datum, span: Span) -> Datum {
    let mut copy = Datum::new(datum.form.clone(), span, crate::engine::source::Scopes::NONE);
    for part in copy.children_mut() {
        *part = placed(part, span);
    }
    copy
}
