//! Taking many steps at once reaches the same states as taking them singly.

use std::collections::BTreeSet;

use proptest::prelude::*;
use rktstep::internals::{Collection, Live, Machine, Observer, Options, State, States, View};

use crate::common::{MODELS, every_short_case, files, in_model, program, seeded};
use crate::generate::{CONTROL, MACROS, MUTATING, programs};

/// The states with these numbers, in full: their garbage and the step that leaves them too. Between them the
/// machine goes at most `stride` steps at a time.
fn states_at(text: &str, options: &Options, numbers: &[u64], stride: u64) -> Vec<Result<State, String>> {
    let mut live = Live::new(program(text, options), options);
    let mut reached = 0;
    let mut states = Vec::new();
    for &number in numbers {
        while reached < number {
            reached = number.min(reached.saturating_add(stride));
            if let Err(ending) = live.skip_to(reached) {
                states.push(Err(format!("{ending:?}")));
                return states;
            }
        }
        states.extend(live.next().map(Ok));
        reached += 1;
    }
    states
}

fn assert_same(text: &str, options: &Options, gaps: impl IntoIterator<Item = u64>) {
    let numbers: Vec<_> = gaps
        .into_iter()
        .scan(0, |number, gap| {
            *number += gap + 1;
            Some(*number)
        })
        .collect();
    let singly = states_at(text, options, &numbers, 1);
    let at_once = states_at(text, options, &numbers, u64::MAX);
    assert_eq!(at_once.len(), singly.len(), "{text}");
    for ((ours, theirs), number) in at_once.iter().zip(&singly).zip(numbers) {
        assert_eq!(ours, theirs, "state {number} of\n{text}");
    }
}

/// A run whose store nobody sees has other garbage, and nothing else is different.
fn assert_same_unseen(text: &str, options: &Options, gaps: impl IntoIterator<Item = u64>) {
    let program = program(text, options);
    let observer = Observer::new(&program);
    let live_state = |machine: &mut Machine| {
        let snapshot = observer.snapshot(machine, View { garbage: true, ..View::WHOLE }, &[]);
        let entries = snapshot.objects.shown.iter().chain(&snapshot.defined.shown);
        let live: BTreeSet<_> =
            entries.filter(|entry| !entry.garbage).map(|entry| entry.term.to_string()).collect();
        (snapshot.number, snapshot.expression.assemble(true), live, machine.take_output())
    };
    let mut singly = Machine::new(program.clone(), options);
    let mut unseen = singly.clone();
    unseen.collect_seldom();
    for gap in gaps {
        let ending = unseen.run_to(unseen.steps() + gap);
        let true_ending = (0..gap).try_for_each(|_| singly.run_to(singly.steps() + 1));
        assert_eq!(ending, true_ending, "{text}");
        assert_eq!(live_state(&mut unseen), live_state(&mut singly), "{text}");
    }
}

/// Gaps of many lengths, so that sprints begin and end at every kind of redex.
fn gaps(first: u64) -> impl Iterator<Item = u64> {
    (0..40).map(move |index| first + index * index % 53 + index * index * index / 40)
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The program runs several times over, so that garbage is collected on the way.
    #[test]
    fn generated_programs_agree(
        text in prop_oneof![programs(MUTATING), programs(CONTROL), programs(MACROS)],
        gaps in prop::collection::vec(8..120u64, 30),
    ) {
        let repeated = format!(
            "(define (main)\n{text})
             (for/list ([turn (in-range 1 12)]) (with-handlers ([exn:fail? exn-message]) (main)))"
        );
        for model in MODELS {
            assert_same(&text, &in_model(model), gaps.iter().map(|gap| 8 + gap % 16));
            assert_same(&repeated, &in_model(model), gaps.iter().copied());
            assert_same_unseen(&repeated, &in_model(model), gaps.iter().copied());
        }
    }
}

#[test]
fn every_example_and_case_agrees() {
    let examples = files("programs", "rkt").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    for text in examples.chain(every_short_case()) {
        for model in MODELS {
            assert_same(&text, &in_model(model), gaps(8).take(12));
        }
    }
}

#[test]
fn long_runs_agree_under_each_collector() {
    let texts = [
        "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 17)",
        "(define v (make-vector 900 #f)) (define count 0)
         (for ([i (in-range 2 900)])
           (unless (vector-ref v i)
             (set! count (add1 count))
             (let loop ([j (* i i)]) (when (< j 900) (vector-set! v j (box i)) (loop (+ j i))))))",
        "#lang htdp/isl+
         (define-struct node (key left right))
         (define (add k t)
           (cond [(not (node? t)) (make-node k #false #false)]
                 [(and (< k (node-key t)) (>= k 0)) (make-node (node-key t) (add k (node-left t)) (node-right t))]
                 [else (local [(define r (add k (node-right t)))] (make-node (node-key t) (node-left t) r))]))
         (foldl add #false (build-list 150 (lambda (n) (modulo (* n n 7) 101))))",
        "#lang sicp
         (define (build n) (if (= n 0) nil (cons (lambda () n) (build (dec n)))))
         (define (total l) (let ((f (and (pair? l) (car l)))) (if f (+ (f) (total (cdr l))) 0)))
         (total (build 900))",
        "(struct leaf ()) (struct node (left key right)) (struct heavy node (weight) #:mutable)
         (define (grow n) (case n [(0) (leaf)] [(3) (heavy (grow 2) n (leaf) 1)] [else (node (grow (- n 1)) n (grow (- n 1)))]))
         (define (total t)
           (match t [(heavy _ k _ w) (* k w)] [(node l k r) (+ (total l) k (total r))] [(leaf) 0]))
         (for/list ([t (list (grow 8) 'none)]) (with-handlers ([exn:fail? exn-message]) (total t)))",
        "(define seen (make-hash))
         (define (round k)
           (define (even n) (or (zero? n) (and (> n 0) (even (- n 2)))))
           (define (deep n) (cond [(hash-ref seen n #f)] [(= n 0) 0] [else (hash-set! seen n (+ 1 (deep (- n 1)))) n]))
           (let-values ([(low high) (partition even (range k))])
             (foldr cons (map deep low) (filter-map (lambda (n m) (and (odd? n) (lambda () m))) high high))))
         (for/sum ([k 30]) (length (round k)))",
        // Only some of these definitions take a step.
        "#lang htdp/isl+
         (define-struct pair (left right))
         (define (twice n) (* 2 n))
         (define (f n make)
           (local [(define same n) (define less (- n 1)) (define made (make n same)) (define (g x) (+ x less))
                   (define double (twice less)) (define chosen (if (odd? n) made g)) (define both (list same chosen))]
             (g (+ double (length both)))))
         (build-list 200 (lambda (n) (f n (if (even? n) make-pair +))))",
        "(define again #f)
         (define (f n)
           (define less (- n 1))
           (define (g) (+ less kept))
           (define kept (let/cc k (set! again k) n))
           (define odd (if (= n 7) (values 1 2) (list kept)))
           (if (< kept 20) (again (+ kept 9)) (cons (g) odd)))
         (for/list ([n 150]) (with-handlers ([exn:fail? exn-message]) (f n)))",
        // Each continuation keeps the locations of its own round.
        "(define kept '())
         (define total (let loop ([i 0] [sum 0]) (if (= i 40) sum (loop (+ i 1) (+ (let/cc k (set! kept (cons k kept)) i) sum i)))))
         (unless (null? kept) (let ([k (car kept)]) (set! kept (cdr kept)) (k total)))",
    ];
    for (text, model) in texts.into_iter().flat_map(|text| MODELS.map(|model| (text, model))) {
        assert_same_unseen(text, &in_model(model), gaps(30));
        for collection in [Collection::Auto, Collection::Always, Collection::Never] {
            let count = if collection == Collection::Auto { 40 } else { 15 };
            assert_same(text, &Options { collection, ..in_model(model) }, gaps(30).take(count));
        }
    }
}

/// Each built-in that has a shortcut, on each pair of these values. What it gives or raises is in the last state.
#[test]
fn each_shortcut_agrees_with_its_built_in() {
    let values = "0 1 -7 3 9223372036854775807 -9223372036854775808 -1 #i0.0 #i-0.0 #i2.5 +nan.0 +inf.0 1/2 #t #f 'a 'b
        \"s\" '() (list 1) (list (list 1) 2 3) (vector 4 5) (box 6) 9007199254740993 #i9007199254740992.0";
    let unary = "add1 sub1 zero? positive? even? odd? null? pair? not number? symbol? abs negative? vector-length length unbox car cdr cadr cddr caar caddr";
    let binary = "+ - * / quotient remainder modulo max min = < > <= >= eq? eqv? equal? vector-ref";
    let calls = |names: &str, operands: &str| -> Vec<String> {
        names.split(' ').map(|name| format!("({name} {operands})")).collect()
    };
    let own = [
        ("racket", "first rest second false? empty? cons? add1 sub1", "(cons 1 2) #(1)"),
        ("htdp/asl", "first rest second false? empty? cons? add1 sub1", ""),
        ("sicp", "inc dec", "(cons 1 2)"),
    ];
    for (language, more, more_values) in own {
        let unary = unary
            .replace("add1 sub1", more)
            .replace(" pair?", if language == "htdp/asl" { "" } else { " pair?" });

        let others = ["(+ a b a)", "(- a b 1)", "(* a 2 b)", "(vector-set! a b 0)"].map(String::from);
        for call in [calls(&unary, "a"), calls(binary, "a b"), others.into()].concat() {
            let function = call[1..].split(' ').next().unwrap();
            let header = match language {
 "sicp" => "sicp (#%require (only racket with-handlers exn:fail? exn-message for*/list in-vector box unbox))".to_owned(),
 "racket" => "racket".to_owned(),
 _ => format!("racket (require (only-in lang/htdp-advanced {function}))"),
};
            let text = format!(
                "#lang {header}
                 (define all (vector {values} {more_values}))
                 (define (f a b) {call})
                 (define results (for*/list ([a (in-vector all)] [b (in-vector all)]) (with-handlers ([exn:fail? exn-message]) (f a b))))
                 0"
            );

            let options = in_model(MODELS[0]);
            let mut whole = Live::new(program(&text, &options), &options);
            let (outcome, steps) = whole.skip_to(u64::MAX).unwrap_err();
            assert!(outcome.problem.is_none(), "{text}: {outcome:?}");
            assert_same(&text, &options, [steps - 1]);
        }
    }
}
