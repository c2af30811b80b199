#lang racket
;; Two threads both read the balance before either writes it, so one deposit is lost.
(define balance 0)
(define (deposit)
  (let ([old balance])
    (sleep 0.01)
    (set! balance (+ old 10))))

(define one (thread deposit))
(define other (thread deposit))
(thread-wait one)
(thread-wait other)
balance
