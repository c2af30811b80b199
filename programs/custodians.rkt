#lang racket
;; Shutting a custodian down ends everything under it.
(define outer (make-custodian))
(define inner (make-custodian outer))
(define worker
  (parameterize ([current-custodian inner])
    (thread (lambda () (sleep 1000)))))

(custodian-shutdown-all outer)
(thread-dead? worker)
