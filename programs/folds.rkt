#lang racket
;; map and the folds unfold into the calls they make.
(define (double n) (* 2 n))

(map double '(1 2 3))
(foldl cons '() '(a b c))
(foldr cons '() '(a b c))
