#lang racket
;; Reads a program from each line of its input, with ⏎ for line breaks, and writes a line for each: what it printed,
;; and then "error: " and the first line of its error if it had one. A program with no #lang is typed at a REPL.
(require syntax/modread (only-in lang/private/rewrite-error-message get-rewriten-error-message))
(provide transcript)

(define-namespace-anchor here)
(define modules (make-base-namespace))

(define most-seconds 60)
(define most-bytes (expt 2 30))

(define (counting-lines port)
  (port-count-lines! port)
  port)

;; The older way for a language to say how values print.
(define (configure name)
  (match (module->language-info `',name #t)
    [(vector module function argument)
     (for ([action (((dynamic-require module function) argument) 'configure-runtime '())])
       ((dynamic-require (vector-ref action 0) (vector-ref action 1)) (vector-ref action 2)))]
    [_ (void)]))

(define (run-module text)
  (define name (string->symbol (symbol->string (gensym 'case))))
  (define port (counting-lines (open-input-string (regexp-replace #px"^(#lang \\S+) " text "\\1\n"))))
  (current-namespace modules)
  (define module (with-module-reading-parameterization (λ () (read-syntax 'case port))))
  (parameterize ([current-module-declare-name (make-resolved-module-path name)])
    (eval (check-module-form module 'ignored #f)))
  (configure name)
  (for ([submodule '(configure-runtime #f main)])
    (define path (if submodule `(submod ',name ,submodule) `',name))
    (when (module-declared? path) (dynamic-require path #f))))

;; Its namespace shares this one's libraries, which makes it many times quicker than a module.
(define (run-at-repl text)
  (current-namespace (namespace-anchor->empty-namespace here))
  (namespace-require 'racket)
  (for ([form (port->list read (open-input-string text))])
    (call-with-values (λ () (eval form)) (λ results (for-each (current-print) results)))))

(define (first-line raised teaching?)
  (define message (cond [(not (exn? raised)) (format "uncaught exception: ~e" raised)]
                        [teaching? (get-rewriten-error-message raised)]
                        [else (exn-message raised)]))
  (cadr (regexp-match #px"^(?:(?:case|/\\S+):[0-9:]* )?([^\n]*)" message)))

;; A thread of its own keeps one program's ways of printing from the next.
(define (transcript line)
  (define out (open-output-string))
  (define custodian (make-custodian))
  (custodian-limit-memory custodian most-bytes custodian)
  (define text (string-replace line "⏎" "\n"))
  ((parameterize ([current-namespace modules]) (dynamic-require 'test-engine/test-engine 'initialize-test-object!)))
  (parameterize ([current-output-port out] [current-error-port (open-output-nowhere)] [current-custodian custodian])
    (sync/timeout
     most-seconds
     (thread (λ ()
               (with-handlers ([(negate exn:break?)
                                (λ (raised) (printf "error: ~a" (first-line raised (string-prefix? text "#lang htdp"))))])
                 ((if (string-prefix? text "#lang") run-module run-at-repl) text))))))
  (custodian-shutdown-all custodian)
  ;; rktstep reports failed tests on standard error.
  (define printed (regexp-replace #px"(?m:^Ran \\d+ tests?\\.).*" (get-output-string out) ""))
  (string-replace (string-trim printed "\n" #:left? #f #:repeat? #t) "\n" "⏎"))

(module+ main
  (for ([line (in-lines)])
    (displayln (transcript line))
    (flush-output)))
