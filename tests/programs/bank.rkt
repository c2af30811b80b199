#lang racket
;; Closures, assignment, tables and errors, as an assignment might have them.
(define (make-account balance)
  (define history '())
  (define (record! kind amount) (set! history (cons (list kind amount) history)))
  (lambda (message . arguments)
    (case message
      [(deposit) (set! balance (+ balance (car arguments))) (record! 'in (car arguments)) balance]
      [(withdraw)
       (when (> (car arguments) balance) (error 'withdraw "only ~a is left" balance))
       (set! balance (- balance (car arguments)))
       (record! 'out (car arguments))
       balance]
      [else (reverse history)])))

(define accounts (make-hash))
(for ([name '("ada" "bo")] [opening '(100 5/2)])
  (hash-set! accounts name (make-account opening)))

((hash-ref accounts "ada") 'deposit 0.5)
((hash-ref accounts "ada") 'withdraw 30)
(printf "~s\n" ((hash-ref accounts "ada") 'history))
((hash-ref accounts "bo") 'withdraw 3)
(displayln "never reached")
