#lang htdp/bsl
;; Beginning Student, with substitution and a test.
(define-struct book (title pages))

(define (total-pages shelf)
  (cond [(empty? shelf) 0]
        [else (+ (book-pages (first shelf)) (total-pages (rest shelf)))]))

(check-expect (total-pages (cons (make-book "Emma" 474) '())) 474)
