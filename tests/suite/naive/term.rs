//! Terms as trees, with substitution.

use rktstep::internals::{Term as Tokens, Token};

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A keyword, a constant, or a variable that is still bound.
    Atom(String),
    Form(Vec<Term>),
    /// A list, as a value.
    Data(Vec<Term>),
    BuiltIn(String),
    /// The name of a definition or of an object.
    Entry(String),
}

use Term::{Atom, BuiltIn, Data, Entry, Form};

const BUILT_INS: &str = "+ - * / < add1 zero? positive? not null? equal? eq? length car cdr cons list append map filter foldl foldr \
    apply box unbox set-box! vector vector-ref vector-set! display void";
const KEYWORDS: &str = "define lambda λ* let let* letrec local if cond else and or when begin set!";

pub fn atom(text: &str) -> Term {
    Atom(text.to_owned())
}

pub fn form(keyword: &str, parts: impl IntoIterator<Item = Term>) -> Term {
    Form([atom(keyword)].into_iter().chain(parts).collect())
}

pub fn call(built_in: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
    Form([BuiltIn(built_in.to_owned())].into_iter().chain(arguments).collect())
}

fn read(tokens: &mut std::slice::Iter<Token>) -> Option<Term> {
    Some(match tokens.next()? {
        Token::Close(_) => return None,
        Token::Prefix(_) => Data(read(tokens)?.parts().to_vec()),
        Token::Atom(_, text) => atom(text),
        // `λ*` is a `lambda` that takes no step of its own, since it was written as a function's header.
        _ => match &std::iter::from_fn(|| read(tokens)).collect::<Vec<_>>()[..] {
            [define, Form(header), body] if *define == atom("define") => {
                form("define", [header[0].clone(), form("λ*", [Form(header[1..].to_vec()), body.clone()])])
            }
            parts => Form(parts.to_vec()),
        },
    })
}

impl Term {
    /// A free name is a built-in or an entry. Being no longer a variable, it can never be captured.
    pub fn parse(text: &str) -> Term {
        read(&mut Tokens::parse(text).unwrap().0.iter()).unwrap().map_free(
            &mut Vec::new(),
            &|name| match name {
                _ if BUILT_INS.split(' ').any(|known| known == name) => BuiltIn(name.to_owned()),
                _ if KEYWORDS.split(' ').any(|known| known == name)
                    || name.starts_with(['#', '-'])
                    || name.starts_with(char::is_numeric) =>
                {
                    atom(name)
                }
                _ => Entry(name.to_owned()),
            },
        )
    }

    pub fn parts(&self) -> &[Term] {
        if let Form(parts) | Data(parts) = self { parts } else { &[] }
    }

    pub fn name(&self) -> &str {
        if let Atom(name) | BuiltIn(name) | Entry(name) = self { name } else { "" }
    }

    pub fn keyword(&self) -> &str {
        if let (Form(_), Some(Atom(keyword))) = (self, self.parts().first()) { keyword } else { "" }
    }

    pub fn substitute(&self, variable: &str, replacement: &Term) -> Term {
        self.map_free(&mut Vec::new(), &|name| {
            if name == variable { replacement.clone() } else { atom(name) }
        })
    }

    fn map_free(&self, bound: &mut Vec<String>, free: &dyn Fn(&str) -> Term) -> Term {
        self.rename(bound, &|name, place| if place.is_some() { atom(name) } else { free(name) })
    }

    /// With each bound variable named by the place of its binder, so that only the binding structure is left.
    pub fn canonical(&self) -> Term {
        self.rename(&mut Vec::new(), &|name, place| {
            place
                .map_or(atom(if name == "λ*" { "lambda" } else { name }), |place| atom(&format!("#{place}")))
        })
    }

    /// Replaces each atom, given its place in `bound` if it is there.
    fn rename(&self, bound: &mut Vec<String>, each: &dyn Fn(&str, Option<usize>) -> Term) -> Term {
        let Form(parts) = self else {
            return if let Atom(name) = self {
                each(name, bound.iter().rposition(|known| known == name))
            } else {
                self.clone()
            };
        };
        let outer = bound.len();
        let keyword = self.keyword();
        let binders =
            |at: usize| parts[1].parts().iter().map(move |binding| binding.parts()[at].name().to_owned());
        let mut renamed = Vec::new();
        match keyword {
            "lambda" | "λ*" => bound.extend(parts[1].parts().iter().map(|name| name.name().to_owned())),
            "letrec" => bound.extend(binders(0)),
            "local" => bound.extend(binders(1)),
            "let" | "let*" => {
                let mut bindings = Vec::new();
                for (binding, name) in parts[1].parts().iter().zip(binders(0)) {
                    let value = binding.parts()[1].rename(
                        &mut bound[..if keyword == "let" { outer } else { bound.len() }].to_vec(),
                        each,
                    );
                    bound.push(name);
                    bindings.push(Form(vec![binding.parts()[0].rename(bound, each), value]));
                }
                renamed = vec![parts[0].clone(), Form(bindings)];
            }
            _ => {}
        }
        let rest: Vec<_> = parts[renamed.len()..].iter().map(|part| part.rename(bound, each)).collect();
        bound.truncate(outer);
        Form([renamed, rest].concat())
    }

    pub fn any(&self, holds: &dyn Fn(&Term) -> bool) -> bool {
        holds(self) || self.parts().iter().any(|part| part.any(holds))
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let parts = self.parts().iter().map(Term::to_string).collect::<Vec<_>>().join(" ");
        match self {
            Form(_) => write!(f, "({parts})"),
            Data(_) => write!(f, "'({parts})"),
            _ => f.write_str(self.name()),
        }
    }
}
