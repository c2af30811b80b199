#lang sicp
;; A queue made of mutable pairs.
(define (make-queue) (cons nil nil))

(define (enqueue! queue item)
  (let ((cell (list item)))
    (if (null? (car queue)) (set-car! queue cell) (set-cdr! (cdr queue) cell))
    (set-cdr! queue cell)
    queue))

(define q (make-queue))
(enqueue! q 'a)
(enqueue! q 'b)
(eq? (cdr q) (cdar q))
