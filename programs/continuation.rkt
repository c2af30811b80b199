#lang racket
;; A continuation is the rest of the expression, with a hole in it.
(define again #f)
(+ 1 (let/cc k (set! again k) 10))
(* 1000 (again 20))
