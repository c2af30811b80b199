#lang racket/gui
;; Has DrRacket's editor write the files in tests/wxme/. It needs a display.
;;   xvfb-run racket tests/racket/wxme.rkt
(require framework racket/runtime-path)

(define-runtime-path folder "../wxme")

(define (save name . pieces)
  (define editor (new text%))
  (for ([piece pieces]) (send editor insert piece))
  (send editor save-file (build-path folder name) 'standard))

(define (comment text)
  (define box (new comment-box:snip%))
  (send (send box get-editor) insert text)
  box)

(save "boxes.rkt"
      "#lang racket\n" (comment "(this is not code") "\n(+ " (number-snip:make-fraction-snip 1/3 #f) " 1/2)\n\"λ\"\n")
(define (picture) (make-object image-snip% (make-bitmap 2 2)))
(save "touching.rkt"
      "#lang racket\n(define x 1) ; " (comment "(not\ncode") " (nor this\n(+ x" (comment "a") "x"
      (comment "b\nc") ")\n\";\" #\\; " (comment "d\n(e") " 3\n#;(list x" (picture) ")\n#| ; " (comment "f\ng") " |# 4\n")
(save "picture.rkt" "#lang racket\n1\n(list " (picture) ")\n")
