#lang racket
;; Prints what judge.rkt makes of each line of a file. Lines that do not start with #lang are copied.
;;   racket tests/racket/cases.rkt FILE
(require "judge.rkt")

(for ([line (file->lines (vector-ref (current-command-line-arguments) 0))])
  (displayln (if (string-prefix? line "#lang") (transcript line) line)))
