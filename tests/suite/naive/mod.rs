//! A deliberately naive stepper for the generated programs: it rewrites whole terms by literal substitution, as
//! docs/rules.md says. It has no frames and no environments, and none of the machine's code.

pub mod term;

use num::BigRational;

use term::Term::{self, Atom, BuiltIn, Data, Entry, Form};
use term::{atom, call, form};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub objects: Vec<Term>,
    pub defined: Vec<Term>,
    pub evaluate: Vec<Term>,
}

#[derive(Default)]
struct Rewriter {
    substitutes: bool,
    /// No generated name may be one of the program's.
    taken: Vec<String>,
    objects: Vec<(String, Term)>,
    /// A location has no value until its definition has run.
    defined: Vec<(String, Option<Term>)>,
    /// The definitions that the present step lifts.
    lifted: Vec<Term>,
}

fn number(term: &Term) -> BigRational {
    term.name().parse().unwrap()
}

fn boolean(truth: bool) -> Term {
    atom(if truth { "#t" } else { "#f" })
}

fn void() -> Term {
    call("void", [])
}

/// Every state of a program that has one form on each line.
pub fn states(text: &str, substitutes: bool) -> Vec<State> {
    let taken = text.split(|c: char| "()[]' \n".contains(c)).map(str::to_owned).collect();
    let mut rewriter = Rewriter { substitutes, taken, ..Rewriter::default() };
    let mut program = text.lines().map(Term::parse);
    let mut states = Vec::new();
    // Each with whether a step has been taken in it.
    let mut forms: Vec<(Term, bool)> = Vec::new();
    loop {
        while let Some((first, touched)) = forms
            .first()
            .cloned()
            .or_else(|| program.next().map(|next| forms.push_mut((next, false)).clone()))
            && !touched
            && first.keyword() == "define"
            && (rewriter.is_value(&first.parts()[2]) || is_lambda(&first.parts()[2]))
        {
            rewriter.define(&forms.remove(0).0);
        }
        let entry =
            |name: &String, value: &Term| form("define", [Entry(name.clone()), value.clone()]).canonical();
        states.push(State {
            objects: rewriter.objects.iter().map(|(name, value)| entry(name, value)).collect(),
            defined: rewriter
                .defined
                .iter()
                .filter_map(|(name, value)| Some(entry(name, value.as_ref()?)))
                .collect(),
            evaluate: forms.iter().map(|(form, _)| form.canonical()).collect(),
        });
        let (first, _) = forms.remove(0);
        if first.keyword() == "define" && rewriter.is_value(&first.parts()[2]) {
            rewriter.define(&first);
        } else if !rewriter.is_value(&first) {
            let Some(next) = rewriter.step(&first) else { return states };
            forms.splice(
                ..0,
                rewriter.lifted.drain(..).map(|definition| (definition, false)).chain([(next, true)]),
            );
        } else if program.clone().next().is_none() {
            return states;
        }
    }
}

fn is_lambda(term: &Term) -> bool {
    matches!(term.keyword(), "lambda" | "λ*")
}

impl Rewriter {
    fn is_value(&self, term: &Term) -> bool {
        match term {
            Entry(name) => name.starts_with('<'),
            Form(_) => *term == void() || (self.substitutes && is_lambda(term)),
            _ => true,
        }
    }

    fn allocate(&mut self, contents: Term) -> Term {
        let letter = if is_lambda(&contents) { "<p" } else { "<o" };
        let name = format!(
            "{letter}{}>",
            1 + self.objects.iter().filter(|(name, _)| name.starts_with(letter)).count()
        );
        self.objects.push((name.clone(), contents));
        Entry(name)
    }

    fn object(&mut self, reference: &Term) -> &mut Term {
        &mut self.objects.iter_mut().find(|(name, _)| name == reference.name()).unwrap().1
    }

    fn locate(&mut self, variable: &Term, value: Option<Term>) -> Term {
        let suffix = |n: usize| {
            if self.substitutes {
                format!("_{n}")
            } else if n == 0 {
                "loc".to_owned()
            } else {
                format!("loc{}", n + 1)
            }
        };
        let is_fresh =
            |name: &String| !self.taken.contains(name) && self.defined.iter().all(|(known, _)| known != name);
        let name = (0..).map(|n| format!("{}{}", variable.name(), suffix(n))).find(is_fresh).unwrap();
        self.defined.push((name.clone(), value));
        Entry(name)
    }

    fn assign(&mut self, name: &Term, value: Term) -> Term {
        match self.defined.iter_mut().find(|(known, _)| known == name.name()) {
            Some(entry) => entry.1 = Some(value),
            None => self.defined.push((name.name().to_owned(), Some(value))),
        }
        void()
    }

    fn define(&mut self, definition: &Term) -> Term {
        let value = definition.parts()[2].clone();
        let value = if self.is_value(&value) { value } else { self.allocate(value) };
        self.assign(&definition.parts()[1], value)
    }

    /// The term after one step, or `None` if that fails.
    fn step(&mut self, term: &Term) -> Option<Term> {
        let parts = term.parts();
        // The paths to the parts that are evaluated first.
        let operands: Vec<Vec<usize>> = match term.keyword() {
            "if" | "and" | "or" | "when" => vec![vec![1]],
            "begin" if parts.len() > 2 => vec![vec![1]],
            "cond" => vec![vec![1, 0]],
            "set!" | "define" if parts[2].keyword() != "λ*" => vec![vec![2]],
            "let" if !self.substitutes => {
                (0..parts[1].parts().len()).map(|index| vec![1, index, 1]).collect()
            }
            "let*" if !self.substitutes => vec![vec![1, 0, 1]],
            "" => (0..parts.len()).map(|index| vec![index]).collect(),
            _ => Vec::new(),
        };
        for path in operands {
            let mut whole = term.clone();
            let operand = path.iter().fold(&mut whole, |inside, index| {
                if let Form(parts) = inside { &mut parts[*index] } else { unreachable!() }
            });
            if !self.is_value(operand) {
                *operand = self.step(operand)?;
                return Some(whole);
            }
        }
        self.contract(term)
    }

    fn contract(&mut self, term: &Term) -> Option<Term> {
        let parts = term.parts();
        let keyword = term.keyword();
        let is_false = |test: &Term| *test == boolean(false);
        let without_first = || form(keyword, parts[2..].iter().cloned());
        Some(match (keyword, parts.get(1..).unwrap_or_default()) {
            _ if parts.is_empty() => self.defined.iter().find(|(name, _)| name == term.name())?.1.clone()?,
            ("lambda", _) => self.allocate(term.clone()),
            ("define", _) => self.define(term),
            ("set!", [name, value]) => self.assign(name, value.clone()),
            ("if", [test, yes, no]) => if is_false(test) { no } else { yes }.clone(),
            ("when", [test, body]) => {
                if is_false(test) {
                    void()
                } else {
                    body.clone()
                }
            }
            ("cond", [clause, ..]) => {
                if is_false(&clause.parts()[0]) {
                    without_first()
                } else {
                    clause.parts()[1].clone()
                }
            }
            ("and" | "or", [first, ..]) if is_false(first) == (keyword == "and") => first.clone(),
            ("and" | "or", [_, last]) | ("begin", [last]) => last.clone(),
            ("begin", [_, last]) if !self.substitutes => last.clone(),
            ("and" | "or" | "begin", _) => without_first(),
            ("let*", [bindings, body]) if bindings.parts().len() > 1 => {
                let rest = form("let*", [Form(bindings.parts()[1..].to_vec()), body.clone()]);
                self.bind(&bindings.parts()[..1], &rest)
            }
            ("let" | "let*", [bindings, body]) => self.bind(bindings.parts(), body),
            ("letrec" | "local", [group, body]) => {
                let written = group.parts()[0].parts();
                let variable = &written[written.len() - 2];
                let value = &written[written.len() - 1];
                let location = self.locate(variable, None);
                let [value, body] = [value, body].map(|inside| inside.substitute(variable.name(), &location));
                let definition = form("define", [location, value]);
                if !self.substitutes {
                    return Some(form("begin", [definition, body]));
                }
                self.lifted.push(definition);
                body
            }
            (_, arguments) => match &parts[0] {
                BuiltIn(name) => self.built_in(name, arguments)?,
                function => self.apply(function, arguments),
            },
        })
    }

    fn bind(&mut self, bindings: &[Term], body: &Term) -> Term {
        bindings.iter().fold(body.clone(), |body, binding| {
            let variable = &binding.parts()[0];
            let value = binding.parts()[1].clone();
            let location = self.locate(variable, (!self.substitutes).then(|| value.clone()));
            self.lifted.extend(self.substitutes.then(|| form("define", [location.clone(), value])));
            body.substitute(variable.name(), &location)
        })
    }

    fn apply(&mut self, function: &Term, arguments: &[Term]) -> Term {
        let lambda = if is_lambda(function) { function.clone() } else { self.object(function).clone() };
        lambda.parts()[1].parts().iter().zip(arguments).fold(
            lambda.parts()[2].clone(),
            |body, (parameter, argument)| {
                let marker = Entry("the parameter".to_owned());
                let is_assigned = body
                    .substitute(parameter.name(), &marker)
                    .any(&|part| part.keyword() == "set!" && part.parts()[1] == marker);
                let replacement = if self.substitutes && !is_assigned {
                    argument.clone()
                } else {
                    self.locate(parameter, Some(argument.clone()))
                };
                body.substitute(parameter.name(), &replacement)
            },
        )
    }

    fn built_in(&mut self, name: &str, arguments: &[Term]) -> Option<Term> {
        let numeral = |value: BigRational| Atom(value.to_string());
        let applied =
            |f: &Term, to: &[&Term]| Form([f].iter().chain(to).map(|part| (*part).clone()).collect());
        let rest = |items: &[Term]| Data(items[1..].to_vec());
        let index = |position: &Term| 1 + position.name().parse::<usize>().unwrap();
        Some(match (name, arguments) {
            ("+", _) => numeral(arguments.iter().map(number).sum()),
            ("-", [a]) => numeral(-number(a)),
            ("-", [a, b]) => numeral(number(a) - number(b)),
            ("*", [a, b]) => numeral(number(a) * number(b)),
            ("/", [a, b]) if b.name() != "0" => numeral(number(a) / number(b)),
            ("add1", [a]) => numeral(number(a) + number(&atom("1"))),
            ("<", [a, b]) => boolean(number(a) < number(b)),
            ("zero?", [a]) => boolean(a.name() == "0"),
            ("positive?", [a]) => boolean(number(a) > number(&atom("0"))),
            ("not", [a]) => boolean(*a == boolean(false)),
            ("equal?", [a @ Entry(_), b]) => boolean(self.object(a).clone() == *self.object(b)),
            ("equal?" | "eq?", [a, b]) => boolean(a == b),
            ("null?", [list]) => boolean(list.parts().is_empty()),
            ("length", [list]) => atom(&list.parts().len().to_string()),
            ("car", [list]) => list.parts().first()?.clone(),
            ("cdr", [list]) => Data(list.parts().get(1..)?.to_vec()),
            ("cons", [first, list]) => Data([std::slice::from_ref(first), list.parts()].concat()),
            ("list", items) => Data(items.to_vec()),
            ("append", [front, back]) => Data([front.parts(), back.parts()].concat()),
            ("apply", [f, list]) => applied(f, &list.parts().iter().collect::<Vec<_>>()),
            ("map" | "filter", [_, Data(items)]) if items.is_empty() => Data(Vec::new()),
            ("foldl" | "foldr", [_, base, Data(items)]) if items.is_empty() => base.clone(),
            ("map", [f, Data(items)]) => call("list", items.iter().map(|item| applied(f, &[item]))),
            ("filter", [f, Data(items)]) => {
                let others = call(name, [f.clone(), rest(items)]);
                form(
                    "if",
                    [applied(f, &[&items[0]]), call("cons", [items[0].clone(), others.clone()]), others],
                )
            }
            ("foldl", [f, base, Data(items)]) => {
                call(name, [f.clone(), applied(f, &[&items[0], base]), rest(items)])
            }
            ("foldr", [f, base, Data(items)]) => {
                applied(f, &[&items[0], &call(name, [f.clone(), base.clone(), rest(items)])])
            }
            ("box" | "vector", items) => self.allocate(call(name, items.to_vec())),
            ("unbox", [object]) => self.object(object).parts()[1].clone(),
            ("vector-ref", [object, position]) => self.object(object).parts()[index(position)].clone(),
            ("set-box!" | "vector-set!", [object, position @ .., value]) => {
                let mut contents = self.object(object).parts().to_vec();
                contents[position.first().map_or(1, index)] = value.clone();
                *self.object(object) = Form(contents);
                void()
            }
            ("display", _) => void(),
            _ => return None,
        })
    }
}
