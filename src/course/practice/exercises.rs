//! Made-up exercises. A topic and a seed always give the same one.
//!
//! In a pattern, `$a` to `$e` are five different small numbers, `$+` is an arithmetic operator, `$<` a
//! comparison and `$&` a connective. Each of the last three is drawn afresh.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
pub enum Topic {
    /// The order in which operands are evaluated
    Arithmetic,
    /// Constants, and arguments in the place of parameters
    Functions,
    /// `cond` and `if`
    #[cfg_attr(feature = "terminal", value(alias = "cond"))]
    Conditionals,
    /// `and`, `or` and `not`
    Booleans,
    /// Constructors and selectors
    #[cfg_attr(feature = "terminal", value(alias = "structs"))]
    Structures,
    /// Recursion on a list
    Lists,
    /// Recursion on a number
    Recursion,
    /// Local definitions
    Local,
    /// Functions as values
    Lambda,
    /// `set!`
    Mutation,
    /// Two names for one object
    Aliasing,
}

impl Topic {
    /// A language line and then the patterns, with blank lines between them.
    fn patterns(self) -> &'static str {
        match self {
            Topic::Arithmetic => include_str!("patterns/arithmetic.txt"),
            Topic::Functions => include_str!("patterns/functions.txt"),
            Topic::Conditionals => include_str!("patterns/conditionals.txt"),
            Topic::Booleans => include_str!("patterns/booleans.txt"),
            Topic::Structures => include_str!("patterns/structures.txt"),
            Topic::Lists => include_str!("patterns/lists.txt"),
            Topic::Recursion => include_str!("patterns/recursion.txt"),
            Topic::Local => include_str!("patterns/local.txt"),
            Topic::Lambda => include_str!("patterns/lambda.txt"),
            Topic::Mutation => include_str!("patterns/mutation.txt"),
            Topic::Aliasing => include_str!("patterns/aliasing.txt"),
        }
    }

    pub fn exercise(self, seed: u32) -> String {
        let mut dice = Dice(u64::from(seed) << 8 | self as u64);
        let mut numbers: Vec<usize> = (1..=9).collect();
        let paragraphs: Vec<_> = self.patterns().trim_end().split("\n\n").collect();
        let mut text = dice.pick(&paragraphs[1..]).to_owned();
        for name in ["$a", "$b", "$c", "$d", "$e"] {
            text = text.replace(name, &numbers.remove(dice.roll(numbers.len())).to_string());
        }
        for (mark, choices) in
            [("$+", &["+", "-", "*"][..]), ("$<", &["<", ">", "<="]), ("$&", &["and", "or"])]
        {
            while text.contains(mark) {
                text = text.replacen(mark, dice.pick(choices), 1);
            }
        }
        format!("{}\n{text}\n", paragraphs[0])
    }
}

/// SplitMix64, written out so that a seed keeps its exercise whatever the libraries do.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % sides as u64) as usize
    }

    fn pick<'c>(&mut self, choices: &[&'c str]) -> &'c str {
        choices[self.roll(choices.len())]
    }
}
