#lang racket
;; Mutation can tie a pair into a ring.
(define ring (mcons 'tick (mcons 'tock '())))

(set-mcdr! (mcdr ring) ring)

(mcar (mcdr (mcdr ring)))
ring
