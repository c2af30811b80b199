#lang racket
;; Asks Racket about every built-in in one section of docs/names.md.
;;   racket tests/racket/builtins.rkt SECTION [CALLS-OF-EACH-KIND SEED]
;; It looks for arguments with which each succeeds, spoils some of them again, and prints a line for each call: a program,
;; a tab, and what that printed or the first line of its error. With a seed, the arguments include edge cases.
(require racket/runtime-path "arguments.rkt" (only-in lang/private/rewrite-error-message get-rewriten-error-message))

(define-runtime-path manual "../../docs/names.md")

(match-define (list* section (app (curry map string->number) more)) (vector->list (current-command-line-arguments)))
(define wanted (cond [(pair? more) (first more)] [(equal? section "racket") 5] [else 3]))
(define seed (and (pair? more) (second more)))

(define levels '("bsl" "bsl+" "isl" "isl+" "asl"))
(define level (index-of levels section))
(define is-library (and (string-contains? section "/") #t))
(define language
  (cond [level (list-ref '(lang/htdp-beginner #f lang/htdp-intermediate lang/htdp-intermediate-lambda lang/htdp-advanced) level)]
        [(or is-library (equal? section "rackunit")) 'racket]
        [else (string->symbol section)]))
(define library (and (eq? language 'racket) (not (equal? section "racket")) (string->symbol section)))

(define headings
  (cond [level (map (curry format "htdp/~a") (take levels (add1 level)))]
        [(equal? section "plait") '("plai-typed" "plait")]
        [else (list section)]))

(define names
  (for*/list ([part (string-split (file->string manual) "### ")]
              #:when (for/or ([heading headings]) (string-prefix? part (format "`~a`" heading)))
              [line (regexp-match* #rx"Values: `([^`]*)`" part #:match-select cadr)]
              [name (string-split line)])
    name))

;; What these give depends on chance, on the machine, on files or on other threads. tests/cases/ has cases for them.
(define unrepeatable
  (pregexp (string-append "^(exit|gensym|random|shuffle|sleep|collect-garbage|eprintf|eval|runtime|create-dir|run-tests)$"
                          "|thread|semaphore|channel|sync|custodian|-evt|continuation|^call/|/cc$|^current-|(exception|escape)-handler"
                          "|temporaries|^read|^peek-|^port->|file|input-port|^make-struct-type-property$|rep-loop|^will-execute$")))

(random-seed (or seed 1))
(define pool (list->vector (arguments-for section level seed)))
(define (any-argument) (vector-ref pool (random (vector-length pool))))

(current-namespace (make-base-empty-namespace))
(namespace-attach-module (variable-reference->namespace (#%variable-reference)) 'racket)
(for-each namespace-require (filter values (list language library)))
(cond [level ((dynamic-require 'htdp/bsl/runtime 'configure)
              (append (if (> level 0) '(abbreviate-cons-as-list) '()) (if (= level 4) '(show-sharing) '())))]
      [(eq? language 'eopl) (print-as-expression #f)]
      [(eq? language 'sicp) (print-as-expression #f) (print-pair-curly-braces #t) (print-mpair-curly-braces #f)])

(define (parse text)
  (parameterize ([read-decimal-as-inexact (not level)]) (read (open-input-string text))))

;; Arguments are made afresh for each call, since it may mutate them.
(define makers
  (for/hash ([text pool])
    (values text (eval #`(λ () #,(namespace-syntax-introduce (datum->syntax #f (parse text))))))))

;; The order of a table's entries is unspecified, and a nameless procedure prints with its place.
(define (comparable? value)
  (cond [(hash? value) (< (hash-count value) 2)]
        [(or (set? value) (set-mutable? value)) (< (set-count value) 2)]
        [else #t]))

;; What a call prints. #f if that cannot be compared.
(define (ask call)
  (define out (open-output-string))
  (define is-comparable
    (with-handlers ([(negate exn:break?)
                     (λ (error)
                       (define message (cond [(not (exn? error)) (format "uncaught exception: ~e" error)]
                                             [level (get-rewriten-error-message error)]
                                             [else (exn-message error)]))
                       (fprintf out "error: ~a" (car (regexp-match #rx"[^\n]*" message))))])
      (define results
        (parameterize ([current-output-port out] [current-error-port (open-output-nowhere)])
          (call-with-values (λ () (eval `(#%top-interaction . ,(parse call)))) list)))
      (for ([result results] #:unless (void? result)) (print result out) (newline out))
      (andmap comparable? results)))
  (define text (string-replace (string-trim (get-output-string out) "\n" #:left? #f #:repeat? #t) "\n" "⏎"))
  (and is-comparable (< (string-length text) 1000) (not (regexp-match? #rx"[.]rkt|#<promise|\t|\r|typecheck failed" text))
       (regexp-replace #px"^- [^⏎]*⏎?" text (λ (type) (if (memq language '(plait plai-typed)) "" type)))))

;; Sizes and powers that would take all the time or memory there is.
(define (too-much? name arguments)
  (or (and (ormap extreme? arguments)
           (or (equal? section "2htdp/image")
               (regexp-match? #px"make-(l|v|s)|build|range|expt|shift|replicate|digits|decimal|bit-set|sequence" name)))
      (and (regexp-match? #rx"range" name) (= (length arguments) 3) (regexp-match? #px"^(#i)?-?0(\\.0)?$" (last arguments)))
      (and (regexp-match? #rx"permutations|combinations|cartesian" name) (ormap (λ (text) (> (string-length text) 25)) arguments))))

;; #f if the call succeeds.
(define (complaint name function arguments)
  (if (too-much? name arguments)
      "too much"
      (with-handlers ([(negate exn:break?) (λ (error) (if (exn? error) (exn-message error) "raised"))])
        (apply function (map (λ (text) ((hash-ref makers text))) arguments))
        #f)))

(define (spoilt arguments) (list-set arguments (random (length arguments)) (any-argument)))

;; It changes one argument at a time, and keeps a change that brings a new complaint.
(define (search name function count)
  (let again ([arguments (build-list count (λ (_) (any-argument)))] [heard '()] [tries (* 150 count)])
    (define next (if (null? arguments) arguments (spoilt arguments)))
    (define said (complaint name function next))
    (cond [(not said) next]
          [(zero? tries) #f]
          [(and (member said heard) (not (equal? said (first heard)))) (again arguments heard (sub1 tries))]
          [else (again next (cons said heard) (sub1 tries))])))

(define (calls name function)
  ;; Some wrappers take any number of arguments, and leave the counting to the function inside.
  (define (takes? count)
    (and (procedure-arity-includes? function count)
         (not (regexp-match? #rx"arity mismatch" (or (complaint name function (make-list count "1")) "")))))
  (define arities (filter takes? (range 12)))
  (define good
    (for*/list ([count (take arities (min 3 (length arities)))] [_ wanted] [found (in-value (search name function count))] #:when found)
      found))
  (define starts (match (filter pair? good)
                   ['() (for/list ([count arities] [_ 2] #:when (positive? count)) (make-list count "1"))]
                   [found found]))
  (define others (for/list ([_ (if (null? starts) 0 (* 2 wanted))]) (spoilt (list-ref starts (random (length starts))))))
  (define miscounted (for/list ([count (remove* arities '(0 5))] [_ 1]) (make-list count "1")))
  (remove-duplicates (filter-not (curry too-much? name) (append good others miscounted))))

;; Most of the time would otherwise go into printing values in errors that nobody reads.
(define (quietly thunk)
  (parameterize ([current-output-port (open-output-nowhere)]
                 [current-error-port (open-output-nowhere)]
                 [error-value->string-handler (λ (value width) "")])
    (thunk)))

;; In Beginning Student a function's name is not an expression, so arguments are sought with Intermediate's.
(define (function-named name)
  (with-handlers ([exn:fail? (const #f)])
    (parameterize ([current-namespace (if (eqv? level 0) plain (current-namespace))]) (eval (string->symbol name)))))

(define plain
  (let ([namespace (make-empty-namespace)])
    (namespace-attach-module (current-namespace) language namespace)
    (parameterize ([current-namespace namespace]) (when (eqv? level 0) (namespace-require 'lang/htdp-intermediate)))
    namespace))

(for ([name names])
  (random-seed (modulo (for/fold ([sum (or seed 0)]) ([letter name]) (+ (* 31 sum) (char->integer letter))) (expt 2 31)))
  (define function (function-named name))
  (define answers
    (for*/list ([call (cond [(regexp-match? unrepeatable name) '()]
                            [(procedure? function)
                             (for/list ([arguments (quietly (λ () (calls name function)))]) (format "(~a)" (string-join (cons name arguments))))]
                            [else (list name)])]
                [answer (in-value (ask call))]
                #:when answer)
      (format "~a~a\t~a" (if library (format "(require ~a) " library) "") call answer)))
  (for-each displayln (if (or seed (pair? answers)) answers (list (format "(~a 'a 'b 'c 'd 'e 'f)\tnot compared" name)))))
