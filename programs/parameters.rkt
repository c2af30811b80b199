#lang racket
;; The nearest parameterize in the continuation is in force, not the nearest in the text.
(define greeting (make-parameter "hello"))
(define (greet) (greeting))

(list (greet)
      (parameterize ([greeting "bonjour"]) (greet))
      (greet))
