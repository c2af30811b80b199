#lang htdp/isl
;; A picture is a value. Each level uses the one below it three times.
(require 2htdp/image)

(define (sierpinski level)
  (cond [(zero? level) (triangle 24 "solid" "purple")]
        [else (local [(define part (sierpinski (sub1 level)))]
                (above part (beside part part)))]))

(check-expect (image-width (sierpinski 1)) 48)

(overlay (sierpinski 2) (circle 70 "solid" "gold"))
