#lang racket
;; A generator: each yield saves the rest of the walk, up to the reset.
(require racket/control)

(define resume #f)
(define (yield value)
  (shift k (set! resume k) value))

(reset (for-each yield '(a b)) 'done)
(resume (void))
(resume (void))
