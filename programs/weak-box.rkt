#lang racket
;; A weak box does not keep its contents alive.
(define strong (vector 1 2))
(define weak (make-weak-box strong))
(collect-garbage)
(weak-box-value weak)

(set! strong #f)
(collect-garbage)
(weak-box-value weak)
