#lang racket
;; The forms of plait's own, and of plai-typed's.
(require "support.rkt")
(provide try)

(define-form try
  [(_ e handler) (with-handlers ([exn:fail? (lambda (failure) (handler))]) e)])
