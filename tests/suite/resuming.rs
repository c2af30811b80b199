//! Every state is a program that means the same: printed, read back and run, it gives the rest of the output.

use std::collections::BTreeSet;

use fancy_regex::Regex;
use rktstep::internals::{
    Class, Collection, Diagnostic, Live, NoFiles, Options, Resolver, Source, State, Term, Token, load,
};

use crate::common::{MODELS, assert_no_faults, draw, in_model, transcript, transcript_with};
use crate::generate::{LANGUAGES, MACROS, MUTATING, RACKET, TRANSFORMERS, programs};

/// Of a longer run, the states that are tried are spread over it.
const MOST_STATES: usize = 40;

/// What `sort` steps to, as `docs/rules.md` defines it.
const MERGE: &str = "(define (merge a b less?) (cond [(null? a) b] [(null? b) a]
  [(less? (car b) (car a)) (cons (car b) (merge a (cdr b) less?))] [else (cons (car a) (merge (cdr a) b less?))]))";

/// The generated programs force no promise twice with an effect, so it need not keep the value.
const REMEMBER: &str = "(define (remember! promise value) value)";

/// The name of the form that it is, as Racket has it.
fn head(term: &Term) -> String {
    match &term.0[..] {
        [Token::Open(_), Token::Atom(Class::Keyword, name), ..] => name.replace("racket:", ""),
        _ => String::new(),
    }
}

fn is_declaration(form: &Term) -> bool {
    let word = head(form);
    ["struct", "define-struct", "define-type", "define-datatype"].contains(&word.as_str())
        || word.starts_with("define-syntax")
}

fn locations(term: &Term) -> impl Iterator<Item = &str> {
    term.0.iter().filter(|token| matches!(token, Token::Atom(Class::Location, _))).map(Token::text)
}

/// The Reference leaves the definition of a fresh location within the expression. As a program, that is a definition
/// that comes `earlier`, and an assignment.
fn with_assignments(term: &Term, earlier: &mut Vec<String>) -> String {
    let parts = term.parts();
    if let [Token::Prefix(prefix), rest @ ..] = &term.0[..] {
        return format!("{prefix}{}", with_assignments(&Term(rest.to_vec()), earlier));
    }
    // Only the body of a `lambda` with no parameters can be under way, as that in a `call-with-values` is.
    if parts.is_empty() || (head(term) == "lambda" && parts[1].to_string() != "()") {
        return term.to_string();
    }
    let mut written = Vec::new();
    for part in &parts {
        written.push(match (head(part).as_str(), &part.parts()[..]) {
            _ if head(term) == "begin" && is_declaration(part) => {
                earlier.push(part.to_string());
                "(racket:void)".to_owned()
            }
            (form @ ("define" | "define-values"), [keyword, header, body @ ..])
                if locations(header).next().is_some() =>
            {
                earlier.extend(locations(header).map(|name| format!("(racket:define {name} #f)")));
                let body: Vec<_> = body.iter().map(|part| with_assignments(part, earlier)).collect();
                match form {
                    "define" => assignment(header, body.join(" ")),
                    _ => assignments(keyword, header, body.join(" ")),
                }
            }
            _ => with_assignments(part, earlier),
        });
    }
    format!("{}{}{}", term.0[0].text(), written.join(" "), term.0[term.0.len() - 1].text())
}

/// In plait, it is the language's own `define-values` that takes a tuple apart.
fn assignments(keyword: &Term, names: &Term, value: String) -> String {
    let copies: Vec<_> = (0..names.parts().len()).map(|index| format!("part{index}")).collect();
    let copies = copies.join(" ");
    format!(
        "(racket:let () ({keyword} ({copies}) {value}) (racket:set!-values {names} (racket:values {copies})))"
    )
}

fn assignment(header: &Term, body: String) -> String {
    match &header.parts()[..] {
        [] => format!("(racket:set! {header} {body})"),
        [name, parameters @ ..] => {
            let parameters: Vec<_> = parameters.iter().map(Term::to_string).collect();
            assignment(name, format!("(racket:lambda ({}) {body})", parameters.join(" ")))
        }
    }
}

/// The definitions of `names`, each after those that it mentions.
fn in_order<'s>(
    state: &'s State,
    names: Vec<&'s str>,
    seen: &mut BTreeSet<&'s str>,
    lines: &mut Vec<String>,
) {
    let entries = || state.snapshot.objects.shown.iter().chain(&state.snapshot.defined.shown);
    for name in names {
        let entry = entries().find(|entry| entry.name.text == name && !is_declaration(&entry.term));
        if let Some(entry) = entry.filter(|_| seen.insert(name)) {
            in_order(state, entry.term.mentions().map(|name| name.as_str()).collect(), seen, lines);
            lines.push(entry.term.to_string());
        }
    }
}

fn without_marks(mut term: Term) -> Term {
    term.0.retain(|token| !matches!(token, Token::Begin(_) | Token::End(_)));
    term
}

/// The module that a resumed program requires, for the names of Racket's that its state uses.
struct Lender(String);

impl Lender {
    fn of(language: &str, program: &str) -> Lender {
        // As `docs/rules.md` lists them.
        let borrowed = match language {
            "htdp/isl+" => "begin void",
            "sicp" => "void define-values",
            // Its own `define` takes no quoted datum in a body, and a step may put one there.
            "eopl" => "void define",
            "plait" => "with-handlers exn:fail?",
            _ => "",
        };
        let words = program.split(|c| "()[] \n".contains(c));
        let prefixed: BTreeSet<_> = words.filter_map(|word| word.strip_prefix("racket:")).collect();
        let renamed: Vec<_> = prefixed.iter().map(|name| format!("[{name} racket:{name}]")).collect();
        Lender(format!(
            "#lang racket\n{REMEMBER} (provide remember! {borrowed} (rename-out {}))",
            renamed.join(" ")
        ))
    }
}

impl Resolver for Lender {
    fn read(&self, _: &Source, path: &str) -> Result<Source, Diagnostic> {
        Ok(Source::new(path, self.0.as_str()))
    }
}

/// The state as it is displayed, and then the forms that are still to come.
fn as_program(state: &State, text: &str, language: &str) -> String {
    let entries = state.snapshot.defined.shown.iter().chain(&state.snapshot.objects.shown);
    let declarations = entries.clone().filter(|entry| is_declaration(&entry.term));
    let mut lines: Vec<_> = declarations.map(|entry| entry.term.to_string()).collect();
    let forms: Vec<_> =
        state.evaluate().into_iter().map(|form| with_assignments(&without_marks(form), &mut lines)).collect();
    in_order(
        state,
        entries.map(|entry| entry.name.text.as_str()).collect(),
        &mut BTreeSet::new(),
        &mut lines,
    );
    lines.extend(forms);
    lines.extend(text.lines().skip(state.snapshot.form + 1).map(str::to_owned));
    if lines.iter().any(|line| line.contains("(merge ")) {
        lines.insert(0, MERGE.to_owned());
    }
    let require = if language == "sicp" { "#%require" } else { "require" };
    format!("({require} \"lender.rkt\")\n{}", lines.join("\n"))
}

/// A structure or a procedure prints with the name that it has in the state, and an error may name a variable. So only
/// whether there was an error counts.
fn without_names(transcript: &str) -> String {
    let (printed, ending) =
        transcript.split_once("error: ").map_or((transcript, ""), |(printed, _)| (printed, "error"));
    let names = Regex::new(r"[_~]\d+|(?<=#<procedure):(<p\d+>|=>|[^>])*").unwrap();
    names.replace_all(printed, "").into_owned() + ending
}

/// A use of the grammar's macro that defines locations cannot be made into assignments. The next state can.
fn awaits_definition_by_macro(state: &State) -> bool {
    let is_defining = |pair: &[Token]| {
        pair[0].text() == "define-both" && matches!(pair[1], Token::Atom(Class::Location, _))
    };
    state.evaluate().iter().any(|form| form.0.windows(2).any(is_defining))
}

/// The first state that does not give the rest of the output.
fn false_state(language: &str, text: &str) -> Option<String> {
    // The Reference's model defines every function as a `lambda`, which these languages cannot name or lack.
    let models = if ["htdp/bsl", "htdp/isl"].contains(&language) { &MODELS[1..] } else { &MODELS };
    models.iter().find_map(|&model| {
        let options =
            Options { collection: Collection::Always, language: language.parse().ok(), ..in_model(model) };
        let program = load(Source::new("test.rkt", text), &options, NoFiles).ok()?;
        let whole = transcript(text, &options);
        let states: Vec<_> = Live::new(program.into(), &options).collect();
        states.iter().step_by(states.len().div_ceil(MOST_STATES)).filter(|state| !awaits_definition_by_macro(state)).find_map(|state| {
            let resumed = as_program(state, text, language);
            let rest = transcript_with(&resumed, &options, Lender::of(language, &resumed));
            let number = state.snapshot.number;
            (without_names(&rest) != without_names(&whole[state.snapshot.written..])).then(|| {
                format!("{text}\nin {language} gives {whole:?}, but under {model:?} state {number} is\n{resumed}\nwhich gives {rest:?}")
            })
        })
    })
}

fn check(languages: &[(&str, &str)], cases: u32) {
    let mut faults = Vec::new();
    for (language, files) in languages {
        let texts = draw(programs(files), cases);
        let options = Options { language: language.parse().ok(), ..Options::default() };
        let valid =
            texts.iter().filter(|text| load(Source::new("test.rkt", *text), &options, NoFiles).is_ok());
        assert!(2 * valid.count() > texts.len(), "too few programs in {language} are valid");
        faults.extend(texts.iter().filter_map(|text| false_state(language, text)));
    }
    assert_no_faults(&format!("states of {}", languages[0].1), faults);
}

#[test]
fn in_the_core() {
    check(&[("racket", MUTATING)], 40);
}

#[test]
fn with_structures_patterns_and_loops() {
    check(&[("racket", RACKET)], 60);
}

#[test]
fn with_macros() {
    check(&[("racket", MACROS)], 30);
    check(&[("racket", TRANSFORMERS)], 10);
}

#[test]
fn in_the_other_languages() {
    check(&LANGUAGES, 15);
}

#[test]
fn where_names_would_be_confused() {
    for text in [
        "(define (f g) (lambda (else) (g else)))\n((f (lambda (a) (cond [a 1] [else 2]))) #f)",
        "(define (f g) (lambda (quote) (length g)))\n((f '(1 2)) 0)",
        "(define if 0)\n(filter even? '(1 2))",
        "(define (p-a x) 7)\n(let () (struct p (a)) (p-a (p 1)))\n(p-a 0)",
        "(struct p (a))\n(define (f x) (struct p (a)) (p? x))\n(f (p 1))",
        "(define (f) (struct p (a) #:transparent) (p 1))\n(equal? (f) (f))",
        "(struct p (a))\n(define (f g) (lambda (p) (g p)))\n((f (lambda (v) (match v [(p a) a]))) (p 1))",
        "(for*/list ([i 2] [j 2] #:break (= j 1)) i)",
        "(define-syntax m (syntax-rules () [(_ (a b)) 1] [(_ a) a]))\n(define (f x) (m x))\n(f '(2))",
        "(define-syntax-rule (m e) (list 'e e))\n(define (f x) (m x))\n(f 2)",
        "(with-handlers ([number? -]) (let ([x (raise 1)]) x))",
        "(define-syntax-rule (m) (when 1 2))\n(define when list)\n(m)",
        "(call-with-values (lambda () (list (let () (define x 1) x))) list)",
    ] {
        assert_eq!(false_state("racket", text), None);
    }
}
