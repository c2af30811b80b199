//! The code that built-ins unfold into.
//!
//! Each template is Racket, and is what the student sees once its parameters have been replaced by
//! values. There are a few additions:
//!
//! - `xs ...` stands for the elements of a list, and `(each g f rows)` for `(g (f row ...) ...)`;
//! - `(named n (lambda ...))` is a `lambda` whose procedures print as `n`;
//! - `if?` is an `if` that insists on a boolean from `f` when `self` belongs to a teaching language;
//! - `(curried n (lambda ...))` is one whose procedures are named after what they curry;
//! - `(not-tail e)` is `e`, out of tail position;
//! - `(within-kind call)` is a frame of that kind, written as `call`, with the body running inside it.

macro_rules! templates {
    ($($name:ident($parameters:literal) => $code:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Template { $($name),* }

        impl Template {
            pub const COUNT: usize = [$(Template::$name),*].len();

            /// Each template as a list of its parameters and then its code, in the order of the variants.
            pub const SOURCE: &str = concat!($("(", $parameters, ") ", $code, "\n"),*);
        }
    };
}

templates! {
    Call("f args") => "(f args ...)",
    Receive("f consumer") => "(within-receive (call-with-values (lambda () (f)) consumer))",

    Map("g f rows") => "(each g f rows)",
    ForEach("self f xs rests") => "(begin (f xs ...) (self f rests ...))",
    AndMap("self f xs rests") => "(and (f xs ...) (self f rests ...))",
    OrMap("self f xs rests") => "(or (f xs ...) (self f rests ...))",
    Foldl("self f xs rests base") => "(self f (f xs ... base) rests ...)",
    Foldr("self f xs rests base") => "(f xs ... (self f base rests ...))",
    Filter("self f x rest") => "(if? (f x) (cons x (self f rest)) (self f rest))",
    FilterNot("self f x rest") => "(if (f x) (self f rest) (cons x (self f rest)))",
    FilterMap("f lists") => "(filter values (map f lists ...))",
    Count("f lists") => "(length (filter values (map f lists ...)))",
    Until("self f xs found again") => "(if? (f xs ...) found (self again ...))",
    While("self f xs found again") => "(if? (f xs ...) (self again ...) found)",
    TakeWhile("self f x rest") => "(if (f x) (cons x (self rest f)) '())",
    SplitWhile("f xs") => "(let ([front (takef xs f)]) (values front (drop xs (length front))))",
    Remove("self f xs x rest again") => "(if (f xs ...) rest (cons x (self again ...)))",
    Index("xs search args") => "(let ([tail (search args ...)]) (and tail (- (length xs) (length tail))))",
    IndexOf("xs wanted same") => "(index-where xs (lambda (x) (same x wanted)))",
    Update("xs index f x") => "(list-set xs index (f x))",
    VectorFilter("f xs") => "(list->vector (filter f xs))",

    Best("self f xs") => "(cdr (self car (map cons (map f xs) xs)))",
    Partition("f xs") =>
        "(let-values ([(yes no) (partition car (map cons (map f xs) xs))]) (values (map cdr yes) (map cdr no)))",
    GroupBy("f xs") => "(map (lambda (group) (map cdr group)) (group-by car (map cons (map f xs) xs)))",
    DistinctKeys("f xs") => "(map cdr (remove-duplicates (map cons (map f xs) xs) #:key car))",
    Distinct("f x rest") => "(cons x (remove-duplicates (filter-not (lambda (later) (f later x)) rest) f))",
    ByKey("self f xs key") => "(self xs (lambda (a b) (f (key a) (key b))))",
    Sort("self f merge front back") => "(merge (self front f) (self back f) f)",
    Merge("self f a b front back front-rest back-rest") =>
        "(if? (f b a) (cons b (self front back-rest f)) (cons a (self front-rest back f)))",
    SortVector("xs f key") => "(list->vector (sort xs f #:key key))",

    // These fetch each element when its turn comes, and fill one result however often a call returns.
    Fill("n f") => "(for/vector #:length n ([i n]) (f i))",
    FillString("n f") => "(let ([s (make-string n)]) (for ([i n]) (string-set! s i (f i))) s)",
    MapVector("n f v") => "(for/vector #:length n ([x v]) (f x))",
    MapVectors("n f vs") => "(for/vector #:length n ([i n]) (apply f (for/list ([v vs]) (vector-ref v i))))",
    FilterVector("f v") => "(for/vector ([x v] #:when (f x)) x)",
    CountVector("n f v") => "(for/sum ([x v]) (if (f x) 1 0))",
    CountVectors("n f vs") => "(for/sum ([i n]) (if (apply f (for/list ([v vs]) (vector-ref v i))) 1 0))",
    BestOfVector("best f v") => "(cdr (best car (for/list ([x v]) (cons (f x) x))))",
    MapEntries("f entries") => "(for/list ([(key value) entries]) (f key value))",
    ForEntries("f entries") => "(for ([(key value) entries]) (f key value))",
    MapMembers("f members") => "(for/list ([x members]) (f x))",
    ForMembers("f members") => "(for ([x members]) (f x))",
    MapPairs("self f join first rest xs") => "(join (f (first xs)) (self f (rest xs)))",
    ForPairs("self f join first rest xs") => "(begin (f (first xs)) (self f (rest xs)))",
    MapColumns("self f join first rest lists") => "(join (apply f (map first lists)) (apply self f (map rest lists)))",
    ForColumns("self f join first rest lists") => "(begin (apply f (map first lists)) (apply self f (map rest lists)))",

    HashUpdate("set table key f old") => "(set table key (f old))",
    HashUpdateMissing("set table key f default") => "(set table key (f (default)))",
    HashFill("table key default") => "(let ([value (default)]) (hash-set! table key value) value)",

    Compose("f g") => "(named composed (lambda (x) (f (g x))))",
    ComposeAny("f g") => "(named composed (lambda args (f (apply g args))))",
    ComposeValues("f g") => "(named composed (lambda args (within-receive (call-with-values (lambda () (apply g args)) f))))",
    ComposeRest("self f rest") => "(self f (self rest ...))",
    Curried("f args") => "(curried curried (lambda more (apply f args ... more)))",
    CurriedRight("f args") => "(curried curried (lambda more (apply f (append more args))))",
    CurryRightAgain("f args") => "(curried curried (lambda more (apply curryr f (append more args))))",
    Constant("value") => "(named const (lambda args value))",
    Negate("f") => "(named composed (lambda args (not (apply f args))))",
    Conjoin("fs") => "(named conjoined (lambda args (andmap (lambda (f) (apply f args)) fs)))",
    Disjoin("fs") => "(named disjoined (lambda args (ormap (lambda (f) (apply f args)) fs)))",
    Remember("promise") => "(remember! promise (void))",
    Retry("self promise args") => "(begin (force promise) (self args ...))",
    StreamAgain("self s n") => "(self (stream-rest s) n)",
    StreamToList("s") => "(cons (stream-first s) (stream->list (stream-rest s)))",
    StreamLength("s") => "(add1 (stream-length (stream-rest s)))",
    StreamTake("self s n") => "(stream-cons (stream-first s) (self (stream-rest s) n))",
    StreamMap("f s") => "(stream-cons (f (stream-first s)) (stream-map f (stream-rest s)))",
    StreamLazily("next args") => "(stream-lazy (next args ...))",
    StreamFilter("f x rest") => "(if (f x) (stream-cons x (stream-filter f rest)) (stream-filter f rest))",
    StreamAppend("s more") => "(stream-cons (stream-first s) (stream-append (stream-rest s) more ...))",
    StreamFold("f base s") => "(stream-fold f (f base (stream-first s)) (stream-rest s))",
    StreamForEach("f s") => "(begin (f (stream-first s)) (stream-for-each f (stream-rest s)))",
    Collect("s") => "(for/list ([element s]) element)",

    Prompt("f args") => "(within-prompt (call-with-continuation-prompt (lambda () (f args ...))))",
    TaggedPrompt("f args tag") => "(within-prompt (call-with-continuation-prompt (lambda () (f args ...)) tag))",
    HandledPrompt("f args tag handler") => "(within-prompt (call-with-continuation-prompt (lambda () (f args ...)) tag handler))",
    Reset("") => "(reset (void))",
    AbortWith("tag f k") => "(abort-current-continuation tag (lambda () (f k)))",
    Escape("k f") => "(within-escape (let/ec k (f k)))",
    Barrier("f") => "(within-barrier (call-with-continuation-barrier (lambda () (f))))",
    Wind("pre f post") => "(begin (pre) (within-wind (winding pre (f) post)))",
    Unwind("value post") => "(begin0 value (post))",
    First("thunk f args") => "(begin (thunk) (f args ...))",
    Handler("handler f") => "(within-handler (call-with-exception-handler handler (lambda () (f))))",
    Handling("handler e distance barrier") => "(within-handling e distance barrier (raise (handler e)))",
    Uncaught("handler e distance barrier") => "(within-uncaught e distance barrier (did-not-escape (handler e)))",
    LeaveModule("thunk") => "(begin (thunk) (exit 1))",
    Parameterized("bindings f") => "(within-parameterization (call-with-parameterization bindings (lambda () (f))))",
    AwaitWill("executor") => "(will-execute (sync executor))",
    OnResult("self thunk args") => "(self (thunk) args ...)",
    UntilSigned("self holds? whole first size") => "(let ([x (self first size)]) (if (holds? whole x) x (self whole size)))",
    MarksOf("self key") => "(self (current-continuation-marks) key)",
    Guarded("parameter guard value") => "(set-parameter! parameter (guard value))",
    OutputToString("f") => "(let ([port (open-output-string)]) (parameterize ([current-output-port port]) (f)) (get-output-string port))",
    CallWithString("f") => "(let ([port (open-output-string)]) (f port) (get-output-string port))",
    WithSemaphore("s f") => "(dynamic-wind (lambda () (semaphore-wait s)) f (lambda () (semaphore-post s)))",
    Handled("handlers value") => "((compose handlers ...) value)",
    GuardFields("guard fields name make") => "(within-receive (call-with-values (lambda () (guard fields ... name)) make))",
    NewProperty("key") => "(values key (lambda (v) (has-property? key v)) (lambda (v) (property-of key v)))",
    OwnText("write v mode") => "(let ([port (open-output-string)]) (write v port mode) (get-output-string port))",
ReplaceEach("f first matches gaps") =>
        "(apply string-append first (map (lambda (groups gap) (string-append (apply f groups) gap)) matches gaps))",
WithInput("port f") => "(parameterize ([current-input-port port]) (f))",
    ListOf("each") => "(lambda (items) (and (list? items) (andmap each items) #t))",
    Maybe("is?") => "(lambda (x) (or (is? x) (not x)))",
    ReadEvalPrint("prompt evaluate parse") =>
        "(lambda () (let again () (display prompt) (let ([line (read-line)])
           (or (eof-object? line) (begin (write (evaluate (parse line))) (newline) (again))))))",
    Traced("name f") => "(lambda args (apply trace-call name f args))",
    TraceResult("f args") => "(trace-result (f args ...))",
    Generator("tag f") =>
        "(let ([resume f] [results #f])
           (named generator (lambda args
             (if results
                 (apply values results)
                 (call-with-continuation-prompt
                  (lambda () (set! results (call-with-values (lambda () (apply resume args)) list)) (apply values results))
                  tag
                  (lambda (k yielded) (set! resume k) (apply values yielded)))))))",
    Yield("tag yielded") => "(call-with-composable-continuation (lambda (k) (abort-current-continuation tag k yielded)) tag)",
    CheckMessage("pattern thunk") => "(check-exn (lambda (e) (and (exn:fail? e) (regexp-match? pattern (exn-message e)))) thunk)",
    CheckWorld("self f w clauses") => "(if? (f w) (run-world w clauses ...) (reject-world w))",
    DrawWorld("draw w clauses") => "(begin (show-scene (draw w)) (next-event w clauses ...))",
    StopOrDraw("draw w clauses self f") =>
        "(if? (f w) (close-world w) (begin (show-scene (draw w)) (next-event w clauses ...)))",
    LastScene("last w") => "(begin (show-scene (last w)) (close-world w))",
    LastSceneOrDraw("draw w clauses self f last") =>
        "(if? (f w) (begin (show-scene (last w)) (close-world w)) (begin (show-scene (draw w)) (next-event w clauses ...)))",
    HandleEvent("f w details clauses") => "(big-bang (f w details ...) clauses ...)",
    Check("f args why") => "(unless (f args ...) (fail-check why))",
    CheckRaises("f thunk") =>
        "(with-handlers ([f void] [void (lambda (e) (fail-check \"Wrong exception raised\"))]) (thunk) (fail-check \"No exception raised\"))",
    CheckReturns("thunk") => "(with-handlers ([exn:fail? (lambda (e) (fail-check \"Exception raised\"))]) (void (thunk)))",
    Suite("name tests") => "(within-suite (test-suite name (tests)))",
    RunTests("name tests verbosity") => "(within-run (run-tests (within-suite (test-suite name (tests))) verbosity ...))",
}
