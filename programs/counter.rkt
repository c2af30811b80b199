#lang racket
;; Each closure keeps a location of its own.
(define (make-counter)
  (let ([count 0])
    (lambda ()
      (set! count (+ count 1))
      count)))

(define left (make-counter))
(define right (make-counter))

(list (left) (left) (right))
