#lang racket/base
;; Reads a program from each line of its input, with ⏎ for line breaks, and writes a line for each: what it
;; printed, and then "error: " and the first line of its error if it had one.
(require racket/port racket/string)

(current-namespace (make-base-namespace))
(for-each namespace-require '(racket/local racket/promise racket/stream racket/vector))

(define (run text)
  (with-handlers ([exn:fail? (λ (error) (printf "error: ~a" (car (regexp-match #rx"[^\n]*" (exn-message error)))))])
    (for ([form (port->list read (open-input-string text))])
      (define value (eval form))
      (unless (void? value) (println value)))))

(for ([line (in-lines)])
  (displayln (string-replace (with-output-to-string (λ () (run (string-replace line "⏎" "\n")))) "\n" "⏎"))
  (flush-output))
