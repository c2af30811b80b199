#lang racket
;; Has Racket compile the libraries in src/engine/racket, which checks their syntax and that their names are bound.
;; What they compute is compared with Racket's own functions and forms by tests/suite/judged.rs and tests/cases.
(require racket/runtime-path)

(define-runtime-path folder "../../src/engine/racket")

(for ([file (directory-list folder #:build? #t)] #:when (path-has-extension? file ".rkt"))
  (dynamic-require file #f))
