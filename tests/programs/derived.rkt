#lang racket
;; Deep, wide and oddly named, for the proof trees.
(define (fact_% n) (if (zero? n) 1 (* n (fact_% (- n 1)))))
(fact_% 25)
(map (λ (a&b) (list a&b "\\end{document} $^~ é")) (range 30))
