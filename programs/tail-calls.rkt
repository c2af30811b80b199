#lang racket
;; A tail call adds no frame (press v twice to see them).
(define (sum n)
  (if (zero? n) 0 (+ n (sum (- n 1)))))

(define (sum/tail n total)
  (if (zero? n) total (sum/tail (- n 1) (+ total n))))

(sum 4)
(sum/tail 4 0)
