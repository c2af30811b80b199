#lang racket
;; A value goes over a channel in one step of two threads.
(define line (make-channel))
(define sender (thread (lambda () (channel-put line (* 6 7)))))
(+ 1 (channel-get line))
