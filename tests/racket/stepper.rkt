#lang racket/base
;; The seconds that DrRacket's stepper takes over a Beginning Student file, with no window, and without loading.
(require syntax/modread stepper/private/model stepper/private/model-settings)

(define file (path->complete-path (vector-ref (current-command-line-arguments) 0)))
(define (read-module) (call-with-input-file file (λ (in) (port-count-lines! in) (read-syntax file in))))
(define elapsed #f)

(parameterize ([current-namespace (make-base-namespace)] [current-print void] [current-output-port (open-output-string)])
  (define module (expand (with-module-reading-parameterization read-module)))
  (define (feed prepare take) (prepare) (take module (λ () (take eof void))))
  (define (run)
    (define start (current-inexact-milliseconds))
    (dynamic-require (list 'quote (cadr (syntax->datum module))) #f)
    (set! elapsed (- (current-inexact-milliseconds) start)))
  (go feed run void fake-beginner-render-settings))

(displayln (/ elapsed 1000))
