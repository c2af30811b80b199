#lang racket
;; The code that built-ins unfold into. It is what the student sees, once its parameters have been replaced by values.
;;
;; #:for lists the built-ins that may choose a template, by themselves or through another that they hand the work to.
;; A template is expanded only if the program reaches one of those. There, machine stands for the rules.
;; support.rkt explains the few forms that Racket does not have.
(require "support.rkt" (only-in rackunit check-exn fail-check test-suite) rackunit/text-ui racket/control)
(define-built-ins big-bang close-world did-not-escape has-property? next-event property-of reject-world remember!
  run-world set-parameter! show-scene trace-call trace-result winding)

;; Calls

(define-template (Call f args) #:for (machine apply hash-ref check-duplicates !apply)
  (f args ...))

(define-template (Receive f consumer) #:for (machine call-with-values)
  (within-receive (call-with-values (lambda () (f)) consumer)))

;; Lists

(define-template (Map g f rows)
  #:for (map append-map build-list build-vector build-string set-map vector-map hash-map map2
         signature:example)
  (each g f rows))

(define-template (ForEach self f xs rests) #:for (for-each set-for-each hash-for-each)
  (begin (f xs ...) (self f rests ...)))

(define-template (AndMap self f xs rests) #:for (andmap signature:holds? signature:example)
  (and (f xs ...) (self f rests ...)))

(define-template (OrMap self f xs rests) #:for (ormap signature:holds? signature:example)
  (or (f xs ...) (self f rests ...)))

(define-template (Foldl self f xs rests base) #:for (foldl)
  (self f (f xs ... base) rests ...))

(define-template (Foldr self f xs rests base) #:for (foldr)
  (f xs ... (self f base rests ...)))

(define-template (Filter self f x rest) #:for (filter)
  (if? (f x) (cons x (self f rest)) (self f rest)))

(define-template (FilterNot self f x rest) #:for (filter-not)
  (if (f x) (self f rest) (cons x (self f rest))))

(define-template (FilterMap f lists) #:for (filter-map)
  (filter values (map f lists ...)))

(define-template (Count f lists) #:for (count vector-count)
  (length (filter values (map f lists ...))))

(define-template (Until self f xs found again)
  #:for (ormap findf memf assf member assoc index-where)
  (if? (f xs ...) found (self again ...)))

(define-template (While self f xs found again) #:for (andmap dropf)
  (if? (f xs ...) (self again ...) found))

(define-template (TakeWhile self f x rest) #:for (takef)
  (if (f x) (cons x (self rest f)) '()))

(define-template (SplitWhile f xs) #:for (splitf-at)
  (let ([front (takef xs f)]) (values front (drop xs (length front)))))

(define-template (Remove self f xs x rest again) #:for (remove remf)
  (if (f xs ...) rest (cons x (self again ...))))

(define-template (Index xs search args) #:for (index-where)
  (let ([tail (search args ...)]) (and tail (- (length xs) (length tail)))))

(define-template (IndexOf xs wanted same) #:for (index-of)
  (index-where xs (lambda (x) (same x wanted))))

(define-template (Update xs index f x) #:for (list-update)
  (list-set xs index (f x)))

(define-template (VectorFilter f xs) #:for (vector-filter)
  (list->vector (filter f xs)))

;; Choosing and ordering by a key

(define-template (Best self f xs) #:for (vector-argmin vector-argmax argmin argmax)
  (cdr (self car (map cons (map f xs) xs))))

(define-template (Partition f xs) #:for (partition)
  (let-values ([(yes no) (partition car (map cons (map f xs) xs))])
    (values (map cdr yes) (map cdr no))))

(define-template (GroupBy f xs) #:for (group-by)
  (map (lambda (group) (map cdr group)) (group-by car (map cons (map f xs) xs))))

(define-template (DistinctKeys f xs) #:for (remove-duplicates)
  (map cdr (remove-duplicates (map cons (map f xs) xs) #:key car)))

(define-template (Distinct f x rest) #:for (remove-duplicates)
  (cons x (remove-duplicates (filter-not (lambda (later) (f later x)) rest) f)))

(define-template (ByKey self f xs key) #:for (sort quicksort remove-duplicates)
  (self xs (lambda (a b) (f (key a) (key b)))))

(define-template (Sort self f merge front back) #:for (sort quicksort)
  (merge (self front f) (self back f) f))

(define-template (Merge self f a b front back front-rest back-rest) #:for (sort merge quicksort)
  (if? (f b a) (cons b (self front back-rest f)) (cons a (self front-rest back f))))

(define-template (SortVector xs f key) #:for (vector-sort)
  (list->vector (sort xs f #:key key)))

;; These fetch each element when its turn comes, and fill one result however often a call returns

(define-template (Fill n f) #:for (build-vector)
  (for/vector #:length n ([i n]) (f i)))

(define-template (FillString n f) #:for (build-string)
  (let ([s (make-string n)]) (for ([i n]) (string-set! s i (f i))) s))

(define-template (MapVector n f v) #:for (vector-map)
  (for/vector #:length n ([x v]) (f x)))

(define-template (MapVectors n f vs) #:for (vector-map)
  (for/vector #:length n ([i n]) (apply f (for/list ([v vs]) (vector-ref v i)))))

(define-template (FilterVector f v) #:for (vector-filter)
  (for/vector ([x v] #:when (f x)) x))

(define-template (CountVector n f v) #:for (vector-count)
  (for/sum ([x v]) (if (f x) 1 0)))

(define-template (CountVectors n f vs) #:for (vector-count)
  (for/sum ([i n]) (if (apply f (for/list ([v vs]) (vector-ref v i))) 1 0)))

(define-template (BestOfVector best f v) #:for (vector-argmin vector-argmax)
  (cdr (best car (for/list ([x v]) (cons (f x) x)))))

(define-template (MapEntries f entries) #:for (hash-map)
  (for/list ([(key value) entries]) (f key value)))

(define-template (ForEntries f entries) #:for (hash-for-each)
  (for ([(key value) entries]) (f key value)))

(define-template (MapMembers f members) #:for (set-map)
  (for/list ([x members]) (f x)))

(define-template (ForMembers f members) #:for (set-for-each)
  (for ([x members]) (f x)))

(define-template (MapPairs self f join first rest xs) #:for (map append-map map2)
  (join (f (first xs)) (self f (rest xs))))

(define-template (ForPairs self f join first rest xs) #:for (for-each set-for-each hash-for-each)
  (begin (f (first xs)) (self f (rest xs))))

(define-template (MapColumns self f join first rest lists) #:for (map append-map map2)
  (join (apply f (map first lists)) (apply self f (map rest lists))))

(define-template (ForColumns self f join first rest lists)
  #:for (for-each set-for-each hash-for-each)
  (begin (apply f (map first lists)) (apply self f (map rest lists))))

;; Tables

(define-template (HashUpdate set table key f old) #:for (hash-update hash-update!)
  (set table key (f old)))

(define-template (HashUpdateMissing set table key f default) #:for (hash-update hash-update!)
  (set table key (f (default))))

(define-template (HashFill table key default) #:for (hash-ref!)
  (let ([value (default)]) (hash-set! table key value) value))

;; Procedures

(define-template (Compose f g) #:for (compose compose1)
  (named composed (lambda (x) (f (g x)))))

(define-template (ComposeAny f g) #:for (compose compose1)
  (named composed (lambda args (f (apply g args)))))

(define-template (ComposeValues f g) #:for (compose compose1)
  (named composed (lambda args (within-receive (call-with-values (lambda () (apply g args)) f)))))

(define-template (ComposeRest self f rest) #:for (compose compose1)
  (self f (self rest ...)))

(define-template (Curried f args) #:for (curry curryr curry/more)
  (curried curried (lambda more (apply f args ... more))))

(define-template (CurriedRight f args) #:for (curry curryr curry/more)
  (curried curried (lambda more (apply f (append more args)))))

(define-template (CurryRightAgain f args) #:for (curry curryr curry/more)
  (curried curried (lambda more (apply curryr f (append more args)))))

(define-template (Constant value) #:for (const signature:example)
  (named const (lambda args value)))

(define-template (Negate f) #:for (negate)
  (named composed (lambda args (not (apply f args)))))

(define-template (Conjoin fs) #:for (conjoin)
  (named conjoined (lambda args (andmap (lambda (f) (apply f args)) fs))))

(define-template (Disjoin fs) #:for (disjoin)
  (named disjoined (lambda args (ormap (lambda (f) (apply f args)) fs))))

;; Promises and streams

(define-template (Remember promise) #:for (machine)
  (remember! promise (void)))

(define-template (Retry self promise args)
  #:for (stream-empty? stream-first stream-rest stream->list stream-length stream-map stream-filter
         stream-filter/next stream-append/next stream-fold stream-for-each stream-ref stream-tail
         stream-take stream-append)
  (begin (force promise) (self args ...)))

(define-template (StreamAgain self s n) #:for (stream-ref stream-tail)
  (self (stream-rest s) n))

(define-template (StreamToList s) #:for (stream->list)
  (cons (stream-first s) (stream->list (stream-rest s))))

(define-template (StreamLength s) #:for (stream-length)
  (add1 (stream-length (stream-rest s))))

(define-template (StreamTake self s n) #:for (stream-take)
  (stream-cons (stream-first s) (self (stream-rest s) n)))

(define-template (StreamMap f s) #:for (stream-map)
  (stream-cons (f (stream-first s)) (stream-map f (stream-rest s))))

(define-template (StreamLazily next args) #:for (stream-filter stream-append/next stream-append)
  (stream-lazy (next args ...)))

(define-template (StreamFilter f x rest) #:for (stream-filter stream-filter/next)
  (if (f x) (stream-cons x (stream-filter f rest)) (stream-filter f rest)))

(define-template (StreamAppend s more) #:for (stream-append/next stream-append)
  (stream-cons (stream-first s) (stream-append (stream-rest s) more ...)))

(define-template (StreamFold f base s) #:for (stream-fold)
  (stream-fold f (f base (stream-first s)) (stream-rest s)))

(define-template (StreamForEach f s) #:for (stream-for-each)
  (begin (f (stream-first s)) (stream-for-each f (stream-rest s))))

(define-template (Collect s) #:for (sequence->list)
  (for/list ([element s]) element))

;; Control

(define-template (Prompt f args) #:for (call-with-continuation-prompt call/prompt)
  (within-prompt (call-with-continuation-prompt (lambda () (f args ...)))))

(define-template (TaggedPrompt f args tag) #:for (call-with-continuation-prompt call/prompt)
  (within-prompt (call-with-continuation-prompt (lambda () (f args ...)) tag)))

(define-template (HandledPrompt f args tag handler)
  #:for (call-with-continuation-prompt call/prompt)
  (within-prompt (call-with-continuation-prompt (lambda () (f args ...)) tag handler)))

(define-template (Reset) #:for (machine)
  (reset (void)))

(define-template (AbortWith tag f k) #:for (machine)
  (abort-current-continuation tag (lambda () (f k))))

(define-template (Escape k f) #:for (machine)
  (within-escape (let/ec k (f k))))

(define-template (Barrier f) #:for (call-with-continuation-barrier)
  (within-barrier (call-with-continuation-barrier (lambda () (f)))))

(define-template (Wind pre f post) #:for (dynamic-wind)
  (begin (pre) (within-wind (winding pre (f) post))))

(define-template (Unwind value post) #:for (machine)
  (begin0 value (post)))

(define-template (First thunk f args) #:for (machine)
  (begin (thunk) (f args ...)))

(define-template (Handler handler f) #:for (call-with-exception-handler)
  (within-handler (call-with-exception-handler handler (lambda () (f)))))

(define-template (Handling handler e distance barrier) #:for (machine)
  (within-handling e distance barrier (raise (handler e))))

(define-template (Uncaught handler e distance barrier) #:for (machine)
  (within-uncaught e distance barrier (did-not-escape (handler e))))

(define-template (LeaveModule thunk) #:for (machine)
  (begin (thunk) (exit 1)))

(define-template (Parameterized bindings f) #:for (machine call-with-parameterization)
  (within-parameterization (call-with-parameterization bindings (lambda () (f)))))

(define-template (AwaitWill executor) #:for (will-execute)
  (will-execute (sync executor)))

;; Signatures

(define-template (OnResult self thunk args)
  #:for (signature:holds? signature:opened signature:example)
  (self (thunk) args ...))

(define-template (UntilSigned self holds? whole first size) #:for (signature:example)
  (let ([x (self first size)]) (if (holds? whole x) x (self whole size))))

;; Parameters, ports, threads and structure types

(define-template (MarksOf self key) #:for (continuation-mark-set->list)
  (self (current-continuation-marks) key))

(define-template (Guarded parameter guard value) #:for (machine)
  (set-parameter! parameter (guard value)))

(define-template (OutputToString f) #:for (with-output-to-string)
  (let ([port (open-output-string)])
    (parameterize ([current-output-port port]) (f))
    (get-output-string port)))

(define-template (CallWithString f) #:for (call-with-output-string)
  (let ([port (open-output-string)]) (f port) (get-output-string port)))

(define-template (WithSemaphore s f) #:for (call-with-semaphore)
  (dynamic-wind (lambda () (semaphore-wait s)) f (lambda () (semaphore-post s))))

(define-template (Handled handlers value) #:for (machine)
  ((compose handlers ...) value))

(define-template (GuardFields guard fields name make) #:for (machine)
  (within-receive (call-with-values (lambda () (guard fields ... name)) make)))

(define-template (NewProperty key) #:for (make-struct-type-property)
  (values key (lambda (v) (has-property? key v)) (lambda (v) (property-of key v))))

(define-template (OwnText write v mode) #:for (machine)
  (let ([port (open-output-string)]) (write v port mode) (get-output-string port)))

(define-template (ReplaceEach f first matches gaps) #:for (regexp-replace regexp-replace*)
  (apply string-append
         first
         (map (lambda (groups gap) (string-append (apply f groups) gap)) matches gaps)))

(define-template (WithInput port f) #:for (with-input-from-file with-input-from-string)
  (parameterize ([current-input-port port]) (f)))

;; eopl

(define-template (ListOf each) #:for (list-of)
  (lambda (items) (and (list? items) (andmap each items) #t)))

(define-template (Maybe is?) #:for (maybe)
  (lambda (x) (or (is? x) (not x))))

(define-template (ReadEvalPrint prompt evaluate parse) #:for (sllgen:make-rep-loop)
  (lambda ()
    (let again ()
      (display prompt)
      (let ([line (read-line)])
        (or (eof-object? line) (begin (write (evaluate (parse line))) (newline) (again)))))))

;; Tracing and generators

(define-template (Traced name f) #:for (traced)
  (lambda args (apply trace-call name f args)))

(define-template (TraceResult f args) #:for (machine)
  (trace-result (f args ...)))

(define-template (Generator tag f) #:for (make-generator)
  (let ([resume f] [results #f])
    (named generator
      (lambda args
        (if results
            (apply values results)
            (call-with-continuation-prompt
              (lambda ()
                (set! results (call-with-values (lambda () (apply resume args)) list))
                (apply values results))
              tag
              (lambda (k yielded) (set! resume k) (apply values yielded))))))))

(define-template (Yield tag yielded) #:for (yield)
  (call-with-composable-continuation (lambda (k) (abort-current-continuation tag k yielded)) tag))

;; Worlds

(define-template (CheckWorld self f w clauses) #:for (big-bang animate run-simulation run-movie)
  (if? (f w) (run-world w clauses ...) (reject-world w)))

(define-template (DrawWorld draw w clauses)
  #:for (big-bang animate run-simulation run-movie run-world)
  (begin (show-scene (draw w)) (next-event w clauses ...)))

(define-template (StopOrDraw draw w clauses self f)
  #:for (big-bang animate run-simulation run-movie run-world)
  (if? (f w) (close-world w) (begin (show-scene (draw w)) (next-event w clauses ...))))

(define-template (LastScene last w) #:for (big-bang animate run-simulation run-movie run-world)
  (begin (show-scene (last w)) (close-world w)))

(define-template (LastSceneOrDraw draw w clauses self f last)
  #:for (big-bang animate run-simulation run-movie run-world)
  (if? (f w)
       (begin (show-scene (last w)) (close-world w))
       (begin (show-scene (draw w)) (next-event w clauses ...))))

(define-template (HandleEvent f w details clauses) #:for (machine next-event)
  (big-bang (f w details ...) clauses ...))

;; Rackunit

(define-template (Check f args why) #:for (check check-pred)
  (unless (f args ...) (fail-check why)))

(define-template (CheckMessage pattern thunk) #:for (check-exn)
  (check-exn (lambda (e) (and (exn:fail? e) (regexp-match? pattern (exn-message e)))) thunk))

(define-template (CheckRaises f thunk) #:for (check-exn)
  (with-handlers ([f void] [void (lambda (e) (fail-check "Wrong exception raised"))])
    (thunk)
    (fail-check "No exception raised")))

(define-template (CheckReturns thunk) #:for (check-not-exn)
  (with-handlers ([exn:fail? (lambda (e) (fail-check "Exception raised"))]) (void (thunk))))

(define-template (Suite name tests) #:for (machine)
  (within-suite (test-suite name (tests))))

(define-template (RunTests name tests verbosity) #:for (run-tests)
  (within-run (run-tests (within-suite (test-suite name (tests))) verbosity ...)))
