#lang lazy
;; The functions that walk a list have to be lazy too. Those that start with ! are Racket's own, and strict.
(require (prefix-in ! (only-in racket/base cons display displayln write printf equal? apply))
         (only-in "support.rkt" define-built-ins))
(define-built-ins !with-cdr)

(define (!! x)
  (if (pair? x) (!cons (!! (car x)) (!! (cdr x))) x))

(define (!!list xs)
  (if (pair? xs) (!cons (car xs) (!!list (cdr xs))) xs))

(define (!list xs)
  (if (pair? xs) (!with-cdr xs (!list (cdr xs))) xs))

(define (display x) (!display (!! x)))

(define (displayln x) (!displayln (!! x)))

(define (write x) (!write (!! x)))

(define (printf . all) (!apply !printf (!! all)))

(define (apply f xs) (!apply f (!!list xs)))

(define (equal? a b)
  (if (and (pair? a) (pair? b))
      (and (equal? (car a) (car b)) (equal? (cdr a) (cdr b)))
      (!equal? a b)))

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

(define (list? xs)
  (or (null? xs) (and (pair? xs) (list? (cdr xs)))))

(define (length xs)
  (if (null? xs) 0 (add1 (length (cdr xs)))))

(define (list-ref xs n)
  (if (zero? n) (car xs) (list-ref (cdr xs) (sub1 n))))

(define (list-tail xs n)
  (if (zero? n) xs (list-tail (cdr xs) (sub1 n))))

(define (take n xs)
  (if (zero? n) '() (cons (car xs) (take (sub1 n) (cdr xs)))))

(define (cycle . xs) (letrec ([all (append xs all)]) all))

(define (reverse xs) (foldl cons '() xs))

(define append
  (case-lambda
    [() '()]
    [(xs) xs]
    [(xs ys) (if (null? xs) ys (cons (car xs) (append (cdr xs) ys)))]
    [(xs . more) (append xs (foldr append '() more))]))

(define map
  (case-lambda
    [(f xs) (if (null? xs) '() (cons (f (car xs)) (map f (cdr xs))))]
    [(f xs ys) (if (null? xs) '() (cons (f (car xs) (car ys)) (map f (cdr xs) (cdr ys))))]
    [(f xs ys zs) (map (lambda (x yz) (f x (car yz) (cdr yz))) xs (map cons ys zs))]))

(define (for-each f xs)
  (unless (null? xs) (f (car xs)) (for-each f (cdr xs))))

(define (filter f xs)
  (cond [(null? xs) '()]
        [(f (car xs)) (cons (car xs) (filter f (cdr xs)))]
        [else (filter f (cdr xs))]))

(define (foldl f base xs)
  (if (null? xs) base (foldl f (f (car xs) base) (cdr xs))))

(define (foldr f base xs)
  (if (null? xs) base (f (car xs) (foldr f base (cdr xs)))))

(define (andmap f xs)
  (or (null? xs) (if (null? (cdr xs)) (f (car xs)) (and (f (car xs)) (andmap f (cdr xs))))))

(define (ormap f xs)
  (and (pair? xs) (or (f (car xs)) (ormap f (cdr xs)))))

(define (member x xs)
  (and (pair? xs) (if (equal? x (car xs)) xs (member x (cdr xs)))))

(define (assoc x xs)
  (and (pair? xs) (if (equal? x (caar xs)) (car xs) (assoc x (cdr xs)))))

(define (build-list n f)
  (let from ([i 0]) (if (= i n) '() (cons (f i) (from (add1 i))))))
