#lang racket
;; A raise drops everything up to the nearest handler that wants it.
(define (safe-divide a b)
  (with-handlers ([exn:fail:contract:divide-by-zero? (lambda (e) 0)])
    (with-handlers ([string? string-length])
      (* 100 (/ a b)))))

(+ 1 (safe-divide 1 0))
