//! Making programs from the grammars in `tests/grammar/`.
//!
//! A line such as `N` or `N leaf` names a sort, and the indented lines under it are ways to write one. Leaves end the
//! recursion. The ways under `Any` suit every sort of value. In a way:
//!
//! - `{N}` is something of that sort, and `{N@3}` one of that depth. `{=N}` is a variable.
//! - `{T}` is of the sort that is being made, and `{U}` of one that is drawn once for the whole line.
//! - `$x` is a name, which is drawn once too. `{N x:L}` has it in scope with that sort, and `{N x:-}` must not use it.
//! - `⏎` ends a top-level form.
//!
//! `values` lists the sorts that variables may have, `names` what they may be called, and `before` a form that every
//! program starts with. A way is passed over wherever one of its words is shadowed.

use std::collections::BTreeMap;

use crate::common::root;

const ANY: &str = "Any";

#[derive(Default)]
pub struct Grammar {
    values: Vec<String>,
    names: Vec<String>,
    before: Vec<String>,
    /// By their heading.
    ways: BTreeMap<String, Vec<Way>>,
}

struct Way {
    pieces: Vec<Piece>,
    words: Vec<String>,
}

enum Piece {
    Text(String),
    Name(char),
    Variable { sort: String },
    Hole { sort: String, depth: Option<usize>, bound: Vec<Binding> },
}

#[derive(Clone)]
struct Binding {
    name: String,
    sort: String,
}

impl Piece {
    /// From what is between the braces.
    fn hole(text: &str) -> Piece {
        if let Some(sort) = text.strip_prefix('=') {
            return Piece::Variable { sort: sort.to_owned() };
        }
        let mut words = text.split(' ');
        let mut head = words.next().unwrap().split('@');
        let binding = |word: &str| {
            let (name, sort) = word.split_once(':').unwrap();
            Binding { name: name.to_owned(), sort: sort.to_owned() }
        };
        Piece::Hole {
            sort: head.next().unwrap().to_owned(),
            depth: head.next().map(|depth| depth.parse().unwrap()),
            bound: words.map(binding).collect(),
        }
    }
}

impl Way {
    fn parse(mut line: &str) -> Way {
        let mut way = Way { pieces: Vec::new(), words: Vec::new() };
        while let Some(start) = line.find(['{', '$']) {
            way.add_text(&line[..start]);
            let (piece, rest) = match line[start..].strip_prefix('$') {
                Some(rest) => (Piece::Name(rest.chars().next().unwrap()), &rest[1..]),
                None => {
                    line[start + 1..].split_once('}').map(|(hole, rest)| (Piece::hole(hole), rest)).unwrap()
                }
            };
            way.pieces.push(piece);
            line = rest;
        }
        way.add_text(line);
        way
    }

    fn add_text(&mut self, text: &str) {
        let spelled_out = text.replace('\'', " quote ");
        self.words.extend(spelled_out.split(|c| "()[] `,⏎".contains(c)).map(str::to_owned));
        self.pieces.push(Piece::Text(text.replace('⏎', "\n")));
    }

    fn has_word(&self, name: &str) -> bool {
        self.words.iter().any(|word| word == name)
    }
}

impl Grammar {
    /// `files` are their names, with spaces between.
    pub fn of(files: &str) -> Grammar {
        let mut grammar = Grammar::default();
        let read = |file| std::fs::read_to_string(root().join(format!("tests/grammar/{file}.txt"))).unwrap();
        let text: String = files.split(' ').map(read).collect();
        let mut heading = "";
        for line in text.lines().filter(|line| !line.is_empty() && !line.trim_start().starts_with("# ")) {
            match line.split_once(' ') {
                Some(("", way)) => {
                    grammar.ways.entry(heading.to_owned()).or_default().push(Way::parse(way.trim()))
                }
                Some(("values", sorts)) => grammar.values.extend(sorts.split(' ').map(str::to_owned)),
                Some(("names", names)) => grammar.names.extend(names.split(' ').map(str::to_owned)),
                Some(("before", form)) => grammar.before.push(form.to_owned()),
                _ => heading = line,
            }
        }
        grammar
    }

    pub fn program(&self, choices: &[u8]) -> String {
        let mut maker = Maker { grammar: self, choices: choices.iter(), scope: Vec::new() };
        let heading = if maker.pick(5) == 4 { "Program" } else { "Program leaf" };
        let own = maker.make_under(heading, "Program", 1);
        [&self.before[..], &[own]].concat().join("\n")
    }
}

struct Maker<'g> {
    grammar: &'g Grammar,
    choices: std::slice::Iter<'g, u8>,
    scope: Vec<Binding>,
}

impl<'g> Maker<'g> {
    fn pick(&mut self, options: usize) -> usize {
        self.choices.next().map_or(0, |choice| usize::from(*choice) % options)
    }

    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.pick(options.len())].clone()
    }

    /// Innermost first.
    fn variables(&self, sort: &str) -> Vec<String> {
        let is_visible =
            |index: usize| self.scope[index + 1..].iter().all(|inner| inner.name != self.scope[index].name);
        let of_sort =
            (0..self.scope.len()).rev().filter(|index| self.scope[*index].sort == sort && is_visible(*index));
        of_sort.map(|index| self.scope[index].name.clone()).collect()
    }

    fn ways(&self, heading: &str) -> Vec<&'g Way> {
        let has_variable =
            |piece: &Piece| !matches!(piece, Piece::Variable { sort } if self.variables(sort).is_empty());
        let is_possible = |way: &&Way| {
            way.pieces.iter().all(has_variable) && !self.scope.iter().any(|bound| way.has_word(&bound.name))
        };
        self.grammar.ways.get(heading).into_iter().flatten().filter(is_possible).collect()
    }

    fn is_value(&self, sort: &str) -> bool {
        self.grammar.values.iter().any(|value| value == sort)
    }

    fn make(&mut self, sort: &str, depth: usize) -> String {
        let variables = self.variables(sort);
        match if depth == 0 { 0 } else { self.pick(10) } {
            0 | 1 if !variables.is_empty() && self.pick(4) < 3 => self.one_of(&variables),
            0 | 1 => self.make_under(&format!("{sort} leaf"), sort, depth),
            6.. if self.is_value(sort) => self.make_under(ANY, sort, depth),
            _ => self.make_under(sort, sort, depth),
        }
    }

    fn make_under(&mut self, heading: &str, sort: &str, depth: usize) -> String {
        let mut ways = self.ways(heading);
        if ways.is_empty() {
            ways = self.ways(&format!("{sort} leaf"));
        }
        if ways.is_empty() && !self.is_value(sort) {
            ways = self.ways(sort);
        }
        if ways.is_empty() {
            // Every way to write one is shadowed, so the program may fail here.
            return "0".to_owned();
        }
        let way = self.one_of(&ways);
        self.fill(way, sort, depth.saturating_sub(1))
    }

    fn draw_names(&mut self, way: &Way) -> BTreeMap<String, String> {
        let mut names = BTreeMap::<String, String>::new();
        for piece in &way.pieces {
            if let Piece::Name(letter) = piece
                && !names.contains_key(&letter.to_string())
            {
                let is_free =
                    |name: &&String| !way.has_word(name) && names.values().all(|drawn| drawn != *name);
                let free: Vec<_> = self.grammar.names.iter().filter(is_free).cloned().collect();
                names.insert(letter.to_string(), self.one_of(&free));
            }
        }
        names
    }

    fn fill(&mut self, way: &Way, wanted: &str, depth: usize) -> String {
        let names = self.draw_names(way);
        let mut drawn = None;
        let mut sort_for = |maker: &mut Self, written: &str| match written {
            "T" => wanted.to_owned(),
            "U" => drawn.get_or_insert_with(|| maker.one_of(&maker.grammar.values)).clone(),
            _ => written.to_owned(),
        };
        let mut text = String::new();
        for piece in &way.pieces {
            text += &match piece {
                Piece::Text(text) => text.clone(),
                Piece::Name(letter) => names[&letter.to_string()].clone(),
                Piece::Variable { sort } => self.one_of(&self.variables(sort)),
                Piece::Hole { sort, depth: own_depth, bound } => {
                    let outer = self.scope.len();
                    for Binding { name, sort } in bound {
                        let sort = sort_for(self, sort);
                        self.scope.push(Binding { name: names.get(name).unwrap_or(name).clone(), sort });
                    }
                    let sort = sort_for(self, sort);
                    let made = self.make(&sort, own_depth.unwrap_or(depth));
                    self.scope.truncate(outer);
                    made
                }
            };
        }
        text
    }
}
