#lang racket
;; Functions of Racket's that are written in Racket.
(require "support.rkt")
(provide (all-defined-out))
