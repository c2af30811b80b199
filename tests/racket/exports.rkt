#lang racket
;; Writes src/engine/language/exports.txt: the names that each language and library exports.
;;   tests/racket/regenerate --exports
;; A line holds a library, the names that can be used as values, and the names of syntax, with tabs between.
;; A library that is not installed (`sicp` is a separate package) keeps the line that it has.
(require racket/runtime-path)

(define-runtime-path current "../../src/engine/language/exports.txt")

(define-namespace-anchor here)

(define-runtime-path descriptions "../../src/engine/language")

;; Besides those that a description lists, so that what is missing from them can be refused by name.
(define undescribed
  '(racket/bool racket/control racket/format racket/function racket/list racket/local
    racket/match racket/math racket/port racket/pretty racket/promise racket/sequence racket/set racket/stream
    racket/string racket/vector racket/hash racket/contract racket/class racket/date racket/trace racket/struct
    racket/stxparam racket/dict racket/file racket/generator racket/random 2htdp/image 2htdp/universe
    2htdp/batch-io 2htdp/itunes 2htdp/web-io htdp/dir htdp/image htdp/testing))

(define described
  (for*/list ([file (in-directory descriptions)]
              #:when (path-has-extension? file ".rs")
              [listed (regexp-match* #px"modules: &\\[([^]]*)\\]" (file->string file) #:match-select cadr)]
              [name (regexp-match* #px"\"([^\"]+)\"" listed #:match-select cadr)])
    (string->symbol name)))

;; The first library that has a name is the one that an error suggests, so those in the file keep their order.
(define kept (if (file-exists? current) (file->lines current) '()))
(define libraries
  (remove-duplicates (append (map (λ (old) (read (open-input-string old))) kept) described undescribed)))

(define (exports library)
  (module-declared? library #t)
  (define-values (variables syntax) (module->exports library))
  (define (at-run-time phases) (map car (dict-ref phases 0 '())))
  (values (at-run-time variables) (at-run-time syntax)))

;; A function with a contract or keyword arguments is exported as syntax, but expands on its own.
(define (expression? name)
  (with-handlers ([exn:fail? (λ (error) (regexp-match? #rx"open parenthesis before this function|must be applied" (exn-message error)))])
    (expand name)
    #t))

(define (line library)
  (parameterize ([current-namespace (namespace-anchor->empty-namespace here)])
    (define-values (variables syntax) (exports library))
    (namespace-require 'racket/base)
    (namespace-require `(only ,library ,@syntax))
    (define-values (functions forms) (partition expression? syntax))
    (define (listed names) (string-join (sort (map symbol->string names) string<?)))
    (format "~a\t~a\t~a" library (listed (append variables functions)) (listed forms))))

(for ([library libraries])
  (displayln (with-handlers ([exn:missing-module? (λ (_) (findf (λ (old) (string-prefix? old (format "~a\t" library))) kept))])
               (line library))))
