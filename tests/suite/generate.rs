//! Random programs that are well scoped, always end, and are rich in shadowing, closures, assignment,
//! aliasing and errors; and, if they are asked for, in promises, continuations, parameters and callbacks that mutate.
//!
//! A program is made from a list of choices, in which zero always picks the simplest option and a missing
//! choice is zero. Shrinking the list therefore shrinks the program.

use proptest::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Boolean,
    List,
    /// From a number to a number.
    Function,
    Box,
    Vector,
}

/// Few names, so that they shadow each other; and among them, names that built-ins, locations and the top
/// level have.
const NAMES: [&str; 8] = ["x", "y", "a", "f", "list", "xloc", "x_0", "g"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effects {
    None,
    Mutation,
    /// Mutation as well.
    Control,
}

const CONTROL_DEFINITIONS: &str =
    "(define p (make-parameter 0)) (define q (make-parameter 1)) (define tag (make-continuation-prompt-tag))";

/// Each gives a number. Their own variables are not among [`NAMES`], and each continuation is entered at most twice more.
const CONTROL: [&str; 30] = [
    "(let ([d (delay N)]) (+ (force d) N (force d)))",
    "(let ([d (delay (begin (display 8) (/ N N)))]) (+ (with-handlers ([exn:fail? (lambda (e) N)]) (force d)) (force d)))",
    "(letrec ([d (delay (if B (force d) N))]) (with-handlers ([exn:fail? (lambda (e) -1)]) (force d)))",
    "(let* ([out #f] [d (delay (if B (out 0) N))]) (let/ec k (set! out k) (force d)) (if (promise-forced? d) (force d) 9))",
    "(for/sum ([e (stream N (begin (display 7) N) (/ N 0))] [i 2]) e)",
    "(stream-first (stream-rest (stream-map F (stream-cons N (stream-cons N empty-stream)))))",
    "(+ N (let/ec k (* 2 (if B (k N) N))))",
    "(let ([k #f] [n 0]) (let ([r (+ N (let/cc c (set! k c) N))]) (set! n (+ n 1)) (if (< n 2) (k n) r)))",
    "(let ([k #f] [old #f]) (letrec ([r (let/cc c (set! k c) N)]) (unless old (set! old (lambda () r)) (k N)) (+ r (old))))",
    "(let ([k #f] [old #f]) (define r (let/cc c (set! k c) N)) (unless old (set! old (lambda () r)) (k N)) (+ r (old)))",
    "(dynamic-wind (lambda () (display (p))) (lambda () N) (lambda () (display (q))))",
    "(let/ec k (dynamic-wind (lambda () (display 6)) (lambda () (+ N (k N))) (lambda () (display N))))",
    "(with-handlers ([number? (lambda (e) (+ e (p)))]) (parameterize ([p N]) (+ N (if B (raise N) 0))))",
    "(let/ec k (call-with-exception-handler (lambda (e) (k (p))) (lambda () (parameterize ([p N]) (raise N)))))",
    "(call-with-continuation-prompt (lambda () (+ N (abort-current-continuation tag N))) tag F)",
    "(call-with-continuation-prompt (lambda () (+ N (call-with-composable-continuation (lambda (k) (k (k N))) tag))) tag)",
    "(let ([k (parameterize ([p N]) (call-with-continuation-prompt (lambda () (parameterize ([q N])
       ((call-with-composable-continuation (lambda (k) (abort-current-continuation tag k)) tag)))) tag values))])
       (parameterize ([p N]) (k (lambda () (+ (p) (q) N)))))",
    "(p)",
    "(+ (p) (q))",
    "(parameterize ([p N]) N)",
    "(parameterize ([q N] [p N]) (p N) (+ N (p)))",
    "(let ([z (parameterize ([p N]) (current-parameterization))]) (parameterize ([q N]) (call-with-parameterization z (lambda () (+ (q) N)))))",
    "(with-continuation-mark 'm N (+ N (apply + (continuation-mark-set->list (current-continuation-marks) 'm))))",
    "(with-continuation-mark 'm N (if B N (continuation-mark-set-first #f 'm)))",
    "(let ([v V]) (vector-ref (vector-map (lambda (e) (vector-set! v 1 N) (F e)) v) 1))",
    "(let ([v V]) (vector-count (lambda (e) (vector-set! v 1 N) (positive? e)) v))",
    "(let* ([v V] [poke (lambda (e) (vector-set! v 1 N) e)]) (vector-length (vector-filter (lambda (e) (zero? (poke e))) v)))",
    "(let ([t (make-hash '((1 . 1) (2 . 1)))] [n N]) (for/sum ([(key e) t]) (hash-set! t 1 n) (hash-set! t 2 n) e))",
    "(let ([t (make-hash '((1 . 1) (2 . 1)))] [n N]) (apply + (hash-map t (lambda (key e) (hash-remove! t (- 3 key)) n))))",
    "(let ([k #f] [old #f]) (let ([v (build-vector 2 (lambda (i) (let/cc c (set! k c) N)))]) (if old (vector-ref old 1) (begin (set! old v) (k N)))))",
];

struct Maker<'c> {
    choices: std::slice::Iter<'c, u8>,
    effects: Effects,
    /// `None` hides a name whose definition has yet to run.
    scope: Vec<(&'static str, Option<Type>)>,
}

pub fn choices() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 20..160)
}

pub fn programs(effects: Effects) -> impl Strategy<Value = String> {
    choices().prop_map(move |choices| make_program(&choices, effects))
}

/// The forms of a module's body.
pub fn make_program(choices: &[u8], effects: Effects) -> String {
    let mut maker = Maker { choices: choices.iter(), effects, scope: Vec::new() };
    let mut forms = Vec::from_iter((effects == Effects::Control).then(|| CONTROL_DEFINITIONS.to_owned()));
    for name in ["a", "b", "g", "h"].into_iter().take(maker.pick(5)) {
        let (kind, definition) = maker.definition(name, 3);
        forms.push(definition);
        maker.scope.push((name, Some(kind)));
    }
    for _ in 0..=maker.pick(2) {
        let kind = [Type::Number, Type::List, Type::Boolean][maker.pick(3)];
        forms.push(maker.expression(kind, 4));
    }
    forms.join("\n")
}

impl Maker<'_> {
    fn pick(&mut self, options: usize) -> usize {
        self.choices.next().map_or(0, |choice| usize::from(*choice) % options)
    }

    fn any_type(&mut self) -> Type {
        let types =
            [Type::Number, Type::Function, Type::Number, Type::List, Type::Boolean, Type::Box, Type::Vector];
        types[self.pick(if self.effects != Effects::None { 7 } else { 5 })]
    }

    fn name(&mut self) -> &'static str {
        NAMES[self.pick(NAMES.len())]
    }

    fn variable(&mut self, kind: Type) -> Option<&'static str> {
        let is_innermost =
            |index: usize| self.scope[index + 1..].iter().all(|(name, _)| *name != self.scope[index].0);
        let visible: Vec<_> = (0..self.scope.len())
            .rev()
            .filter(|index| self.scope[*index].1 == Some(kind) && is_innermost(*index))
            .collect();
        (!visible.is_empty()).then(|| self.pick(visible.len())).map(|choice| self.scope[visible[choice]].0)
    }

    fn with<T>(&mut self, bound: &[(&'static str, Option<Type>)], inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.extend(bound);
        let result = inside(self);
        self.scope.truncate(self.scope.len() - bound.len());
        result
    }

    fn definition(&mut self, name: &'static str, depth: usize) -> (Type, String) {
        let kind = self.any_type();
        let parameter = self.name();
        let text = match (kind, self.pick(2)) {
            (Type::Function, 0) => {
                format!(
                    "(define ({name} {parameter}) {})",
                    self.with(&[(name, None), (parameter, Some(Type::Number))], |maker| maker
                        .expression(Type::Number, depth))
                )
            }
            _ => format!(
                "(define {name} {})",
                self.with(&[(name, None)], |maker| maker.expression(kind, depth))
            ),
        };
        (kind, text)
    }

    /// `pattern`, with an expression for each of `N`, `B`, `L`, `F`, `X` (a box), `V` and `T` (of the type `kind`).
    fn fill(&mut self, pattern: &str, kind: Type, depth: usize) -> String {
        let piece = |c: char| match "NBLFXVT".find(c) {
            Some(index) => self.expression(
                [Type::Number, Type::Boolean, Type::List, Type::Function, Type::Box, Type::Vector, kind]
                    [index],
                depth,
            ),
            None => c.to_string(),
        };
        pattern.chars().map(piece).collect()
    }

    fn one_of(&mut self, patterns: &[&str], kind: Type, depth: usize) -> String {
        let pattern = patterns[self.pick(patterns.len())];
        self.fill(pattern, kind, depth)
    }

    fn expression(&mut self, kind: Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(kind) };
        match self.pick(10) {
            0 | 1 => self.leaf(kind),
            2..=5 => self.operation(kind, depth),
            6 => self.one_of(
                &[
                    "(if B T T)",
                    "(cond [B T] [else T])",
                    "(cond [B T] [B T] [#t T])",
                    "(or #f T)",
                    "(and N T)",
                ],
                kind,
                depth,
            ),
            7 if self.effects != Effects::None => {
                format!("(begin {} {})", self.effect(depth), self.expression(kind, depth))
            }
            _ => self.binding(kind, depth),
        }
    }

    fn leaf(&mut self, kind: Type) -> String {
        if let Some(name) = self.variable(kind).filter(|_| self.pick(4) < 3) {
            return name.to_owned();
        }
        let leaves: &[&str] = match kind {
            Type::Number => &["1", "0", "2", "3", "-4", "7", "1/2"],
            Type::Boolean => &["#t", "#f"],
            Type::List => &["'(1 2)", "'()", "'(3)", "'(5 0 2)"],
            Type::Function => &["add1", "-", "(lambda (x) x)"],
            Type::Box => &["(box 0)"],
            Type::Vector => &["(vector 1 2)"],
        };
        leaves[self.pick(leaves.len())].to_owned()
    }

    fn operation(&mut self, kind: Type, depth: usize) -> String {
        let pure = [
            "(+ N N)",
            "(F N)",
            "(- N N)",
            "(F N)",
            "(* N N)",
            "(length L)",
            "(car L)",
            "(foldl + N L)",
            "(/ N N)",
            "(apply + L)",
            "(foldr - N L)",
        ];
        match kind {
            Type::Number if self.effects == Effects::Control && self.pick(3) > 0 => {
                self.one_of(&CONTROL, kind, depth)
            }
            Type::Number if self.effects != Effects::None && self.pick(4) == 3 => {
                self.one_of(&["(unbox X)", "(vector-ref V 0)", "(vector-ref V 1)"], kind, depth)
            }
            Type::Number => self.one_of(&pure, kind, depth),
            Type::Boolean if self.effects != Effects::None && self.pick(4) == 3 => {
                self.one_of(&["(eq? X X)", "(equal? V V)"], kind, depth)
            }
            Type::Boolean => self.one_of(
                &["(< N N)", "(zero? N)", "(and B B)", "(or B B B)", "(not B)", "(null? L)", "(equal? L L)"],
                kind,
                depth,
            ),
            Type::List => self.one_of(
                &["(cons N L)", "(map F L)", "(cdr L)", "(append L L)", "(filter positive? L)"],
                kind,
                depth,
            ),
            Type::Box => self.fill("(box N)", kind, depth),
            Type::Vector => self.fill("(vector N N)", kind, depth),
            Type::Function => {
                let parameter = self.name();
                format!(
                    "(lambda ({parameter}) {})",
                    self.with(&[(parameter, Some(Type::Number))], |maker| maker
                        .expression(Type::Number, depth))
                )
            }
        }
    }

    /// A function is never assigned, since that could tie an endless loop.
    fn effect(&mut self, depth: usize) -> String {
        let kind = [Type::Number, Type::List, Type::Box, Type::Vector][self.pick(4)];
        match (self.pick(2), self.variable(kind)) {
            (0, Some(name)) => format!("(set! {name} {})", self.expression(kind, depth)),
            _ => self.one_of(
                &["(display N)", "(set-box! X N)", "(vector-set! V 0 N)", "(when B (display L))"],
                kind,
                depth,
            ),
        }
    }

    fn binding(&mut self, kind: Type, depth: usize) -> String {
        let name = self.name();
        let bound = self.any_type();
        let other =
            NAMES[(NAMES.iter().position(|known| *known == name).unwrap() + 1 + self.pick(NAMES.len() - 1))
                % NAMES.len()];
        let body = |maker: &mut Self, scope: &[_]| maker.with(scope, |maker| maker.expression(kind, depth));
        let first = [(name, Some(bound))];
        let both = [(name, Some(bound)), (other, Some(Type::Number))];
        match self.pick(7) {
            // A function that mentions a variable, on its way under a binder of the same name.
            6 if let Some(free) =
                self.variable(Type::Number).filter(|free| ![name, other].contains(free)) =>
            {
                let inner = body(self, &[(name, Some(Type::Function)), (free, Some(Type::Number))]);
                format!(
                    "((lambda ({name}) (let ([{free} 5]) (and ({name} {free}) {inner}))) \
                     (lambda ({other}) (+ {other} {free})))"
                )
            }
            0 => format!("(let ([{name} {}]) {})", self.expression(bound, depth), body(self, &first)),
            1 => format!(
                "(let ([{name} {}] [{other} {}]) {})",
                self.expression(bound, depth),
                self.expression(Type::Number, depth),
                body(self, &both)
            ),
            2 => {
                let value = self.expression(bound, depth);
                let second = self.with(&first, |maker| maker.expression(Type::Number, depth));
                format!("(let* ([{name} {value}] [{other} {second}]) {})", body(self, &both))
            }
            3 => format!(
                "((lambda ({name} {other}) {}) {} {})",
                body(self, &both),
                self.expression(bound, depth),
                self.expression(Type::Number, depth)
            ),
            4 => {
                let (defined, definition) = self.definition(name, depth);
                format!("(local [{definition}] {})", body(self, &[(name, Some(defined))]))
            }
            _ => {
                let base = self.with(&[(name, None), (other, Some(Type::Number))], |maker| {
                    maker.expression(kind, depth)
                });
                let rounds = self.pick(3);
                let again = if kind == Type::Number {
                    format!("(+ 1 ({name} (- {other} 1)))")
                } else {
                    format!("({name} (- {other} 1))")
                };
                format!(
                    "(letrec ([{name} (lambda ({other}) (if (< {other} 1) {base} {again}))]) ({name} {rounds}))"
                )
            }
        }
    }
}

/// What the expressions of [`questions`] may call.
pub const QUESTION_DEFINITIONS: &str = "#lang htdp/bsl
(define (f x) (* x (+ x 1)))
(define (g x y) (if (< x y) (- y x) (f y)))
(define (fact n) (cond [(<= n 1) 1] [else (* n (fact (- n 1)))]))";

/// Expressions such as a first course sets. Each takes a step or more, and gives a number.
pub fn questions() -> impl Strategy<Value = String> {
    let atom = prop_oneof![8 => (1..10u8).prop_map(|n| n.to_string()), 1 => (1..4).prop_map(|n| format!("(fact {n})"))];
    let combined = |part: BoxedStrategy<String>| {
        let shapes = vec!["(+ A B)", "(* A B)", "(- A B)", "(f A)", "(g A B)", "(if (< A 5) B 7)"];
        (prop::sample::select(shapes), part.clone(), part)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    };
    combined(atom.prop_recursive(2, 8, 2, combined).boxed())
}
