;; The first three lines of this file were inserted by DrRacket. They record metadata
;; about the language level of this file in a form that our tools can easily process.
#reader(lib "htdp-intermediate-lambda-reader.ss" "lang")((modname queens) (read-case-sensitive #t) (teachpacks ((lib "image.rkt" "teachpack" "2htdp"))) (htdp-settings #(#t constructor repeating-decimal #f #t none #f ((lib "image.rkt" "teachpack" "2htdp")) #f)))
(define (threatens? a b)
  (or (= (posn-x a) (posn-x b))
      (= (abs (- (posn-x a) (posn-x b))) (abs (- (posn-y a) (posn-y b))))))

(define (solutions size)
  (local [(define (extend row placed)
            (if (= row size)
                (list placed)
                (foldr append '()
                       (map (lambda (queen) (extend (add1 row) (cons queen placed)))
                            (filter (lambda (queen) (not (ormap (lambda (other) (threatens? queen other)) placed)))
                                    (build-list size (lambda (column) (make-posn column row))))))))]
    (extend 0 '())))

(check-expect (length (solutions 4)) 2)
(first (solutions 4))
(/ (length (solutions 5)) 4)
