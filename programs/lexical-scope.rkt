#lang racket
;; A function sees the variables around its definition.
(define rate 2)
(define (scale amount) (* rate amount))

(let ([rate 100])
  (scale rate))
