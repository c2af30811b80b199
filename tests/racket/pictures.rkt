#lang racket
;; Makes random pictures in Racket and in rktstep, and compares their sizes and which of them are equal.
;; It leaves out text, whose size depends on the machine's fonts.
;;   racket tests/racket/pictures.rkt RKTSTEP [COUNT]
(match-define (list* rktstep more) (vector->list (current-command-line-arguments)))
(define wanted (if (null? more) 500 (string->number (first more))))
(random-seed 1)

(define (one-of . choices) (list-ref choices (random (length choices))))
(define-syntax-rule (any-of choice ...) ((one-of (λ () choice) ...)))
(define (size) (random 1 40))
(define (place) (random -15 40))
(define (turn) (one-of 90 180 -90 30 45 17 200))
(define (color) (one-of "red" "Light Blue" ''green '(color 10 200 30 128)))
(define (ink) (any-of `("solid" ,(color)) `("solid" ,(color)) `("outline" ,(color)) `(100 ,(color)) '("outline" (pen "red" 3 "solid" "round" "round"))))
(define (across) (one-of "left" "right" "middle"))
(define (down) (one-of "top" "bottom" "middle" "baseline"))

(define (shape)
  (any-of `(circle ,(size) ,@(ink)) `(ellipse ,(size) ,(size) ,@(ink)) `(square ,(size) ,@(ink))
          `(rectangle ,(size) ,(size) ,@(ink)) `(triangle ,(size) ,@(ink)) `(right-triangle ,(size) ,(size) ,@(ink))
          `(isosceles-triangle ,(size) ,(turn) ,@(ink)) `(rhombus ,(size) ,(turn) ,@(ink)) `(star ,(size) ,@(ink))
          `(regular-polygon ,(size) ,(random 3 9) ,@(ink)) `(radial-star ,(random 2 9) ,(size) ,(size) ,@(ink))
          `(wedge ,(size) ,(random 1 360) ,@(ink)) `(line ,(place) ,(place) ,(color)) `(empty-scene ,(size) ,(size))
          `(triangle/sas ,(size) ,(random 10 170) ,(size) ,@(ink)) `(triangle/asa ,(random 10 80) ,(size) ,(random 10 80) ,@(ink))
          `(triangle/ssa ,(size) ,(size) ,(random 10 170) ,@(ink)) `(triangle/saa ,(size) ,(random 10 80) ,(random 10 80) ,@(ink))
          'empty-image))

(define (picture depth)
  (define (part) (picture (random depth)))
  (if (zero? depth)
      (shape)
      (any-of `(,(one-of 'overlay 'underlay 'beside 'above) ,(part) ,(part))
              `(,(one-of 'overlay/align 'underlay/align) ,(across) ,(down) ,(part) ,(part))
              `(,(one-of 'overlay/xy 'underlay/xy 'overlay/offset 'underlay/offset 'place-image 'put-image) ,(part) ,(place) ,(place) ,(part))
              `(beside/align ,(down) ,(part) ,(part)) `(above/align ,(across) ,(part) ,(part))
              `(place-image/align ,(part) ,(place) ,(place) ,(across) ,(down) ,(part))
              `(,(one-of 'add-line 'scene+line) ,(part) ,(place) ,(place) ,(place) ,(place) ,(color))
              `(rotate ,(turn) ,(part)) `(scale ,(one-of 2 1/2 3/10) ,(part)) `(crop ,(place) ,(place) ,(size) ,(size) ,(part))
              `(,(one-of 'frame 'flip-vertical 'flip-horizontal) ,(part)))))

;; Two ways to nearly the same picture, of the kinds that students' tests compare.
(define (likeness a b)
  (any-of `(equal? (overlay ,a ,b) (underlay ,b ,a)) `(equal? (overlay ,a ,b) (overlay ,b ,a))
          `(equal? (beside ,a empty-image) ,a) `(equal? (above ,a ,b) (above/align "left" ,a ,b))
          `(equal? (place-image ,a 60 60 (empty-scene 120 120)) (overlay ,a (empty-scene 120 120)))
          `(equal? (place-image ,a 20 20 (empty-scene 50 50)) (place-image ,a 21 20 (empty-scene 50 50)))
          `(equal? (place-image ,a 900 20 (empty-scene 50 50)) (empty-scene 50 50))
          `(equal? (beside ,a ,b ,a) (beside ,a (beside ,b ,a)))))

(define (measures a) `(let ([p ,a]) (list (image-width p) (image-height p) (image-baseline p))))
(define questions
  (append* (for/list ([_ wanted]) (list (measures (picture (random 4))) (likeness (picture (random 3)) (picture (random 2)))))))

(define namespace (make-base-namespace))
(eval '(require 2htdp/image) namespace)
(define expected (for/list ([question questions]) (~v (eval question namespace))))
(define program (string-join (map ~s (cons '(require 2htdp/image) questions)) "\n"))
(define printed (string-split (with-output-to-string (λ () (with-input-from-string program (λ () (system* rktstep "run" "-"))))) "\n"))

(define differing
  (for/list ([question questions] [theirs expected] [ours printed] #:unless (equal? theirs ours))
    (printf "~s\n  racket ~a, rktstep ~a\n" question theirs ours)
    question))
(printf "~a of ~a answers differ\n" (length differing) (length printed))
;; A length that is within a rounding error of a half may be rounded the other way.
(exit (if (and (= (length printed) (length questions)) (<= (length differing) (* 1/100 (length questions)))) 0 1))
