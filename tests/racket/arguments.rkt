#lang racket
;; The arguments that builtins.rkt tries, as text.
(provide arguments-for extreme?)

(define ordinary
  '("0" "1" "2" "3" "-7" "65" "1/2" "-7/2" "100000000000000000000" "1+2i" "#i2.0" "#i-0.5" "#i2.5" "#i0.0" "+inf.0" "+nan.0"
    "#t" "#f" "#\\a" "#\\Z" "#\\7" "#\\space" "\"\"" "\"a\"" "\"Hello, wide  World \"" "\"12\"" "\"~a!\"" "\"l\"" "'a" "'b"
    "'()" "(list 1)" "(list 3 1 2)" "(list 1 2 1 3 5 8 13 21 34 55)" "(list \"a\" \"b\")" "(list #\\a #\\b)"
    "(list (list 1 2) (list 3 4))"))

(define edges
  '("-1" "#i-0.0" "#i1.0" "#i0.5" "-inf.0" "#i1e308" "#i5e-324" "#i1e21" "#i1e-7" "9007199254740993" "4611686018427387904"
    "-9223372036854775808" "(expt 10 400)" "(/ 1 (expt 10 400))" "#\\ß" "#\\λ" "#\\newline" "#\\nul"
    "\"ßİǅ ΣΑΣ\"" "\"a\\nb\"" "\"aaa\"" "\"1/2\"" "\"-1e3\"" "\"#xff\"" "'|a b|" "'||" "(list 1 #i1.0 +nan.0)"))

(define (one-of . choices) (list-ref choices (random (length choices))))

(define (drawn)
  (list (~a (- (random 40) 10))
        (format "~a/~a" (- (random 200) 100) (add1 (random 12)))
        (format "#i~a" (* (- (random) 0.3) (expt 10 (- (random 7) 2))))
        (~s (build-string (random 7) (λ (_) (one-of #\a #\b #\A #\space #\, #\1 #\é))))
        (format "(list ~a)" (string-join (build-list (add1 (random 5)) (λ (_) (~a (random 4))))))))

(define (extreme? text) (regexp-match? #px"\\d{4}$|inf|nan|e308|e21|e-|expt" text))

(define functions '("+" "<" "even?" "list" "char-upcase" "integer->char"))
(define lambdas '("(lambda (x) (* x x))" "(lambda (x) (> x 1))" "(lambda (x y) (>= x y))"))
(define nested '("(list (list (list (list 1 2) 3) (list 4 5) 6) (list (list 7) 8) (list 9) 10)"))
(define mutable '("(vector 1 2 3)" "(make-vector 0 0)" "(delay 4)"))
(define scheme `(,@nested ,@functions ,@lambdas ,@mutable "(cons 1 2)" "(list (cons 'a 1))" "(lambda () 5)"
                 "(vector-ref '#(#(4 5)) 0)" "(make-string 2 #\\x)"))
(define typed `(,@lambdas "+" "even?" "(box 1)" "(vector 1 2)" "(some 1)" "(none)" "(values 1 2)" "(hash (list (values 1 2)))"
                "(make-hash (list (values 1 2)))" "(number->s-exp 1)" "(list->s-exp (list (symbol->s-exp 'a)))"))

(define (own-arguments section level)
  (match* (section level)
    [(_ (? number?))
     (append nested '("(make-posn 1 2)") (if (> level 0) functions '()) (if (> level 2) lambdas '())
             (if (= level 4) `(,@mutable "(box 1)" "(make-hash (list (list 1 2)))" "(make-immutable-hash (list (list 1 2)))") '()))]
    [((or "plait" "plai-typed") _) typed]
    [((or "sicp" "eopl") _) scheme]
    [("lazy" _) '()]
    [("2htdp/image" _)
     '("10" "30" "\"solid\"" "'outline" "\"red\"" "\"left\"" "\"top\"" "\"center\"" "\"round\"" "(color 1 2 3)"
       "(rectangle 4 6 \"solid\" \"blue\")" "(center-pinhole (circle 3 \"outline\" \"red\"))" "empty-image")]
    [("racket/control" _) scheme]
    [(_ _) `(,@scheme "(box 1)" "(mcons 1 2)" "(hash 1 2)" "(make-hash (list (cons 1 2)))" "(set 1)" "(mutable-set 1)" "(void)" "'#:k"
                      "(stream 1 2)" "(in-range 2)" "(make-exn:fail \"m\" (current-continuation-marks))")]))

;; `level` is the place of a teaching language among the five.
(define (arguments-for section level seed)
  (define pool (append ordinary (own-arguments section level) (if seed (append edges (append* (build-list 3 (λ (_) (drawn))))) '())))
  (if (equal? section "plai-typed") (remove "'()" pool) pool))
