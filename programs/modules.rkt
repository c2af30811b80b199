#lang racket
;; A module is declared, and then instantiated once, however often it is required.
(module counter racket
  (provide next!)
  (displayln "counter is instantiated")
  (define count 0)
  (define (next!) (set! count (+ count 1)) count))

(module client racket
  (require (submod ".." counter))
  (next!))

(require 'counter 'client)
(next!)
