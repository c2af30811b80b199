//! The text that LaTeX source stands for, line for line.

/// Environments in which nothing is a command.
const VERBATIM: [&str; 4] = ["verbatim", "Verbatim", "lstlisting", "minted"];

const TABLES: [&str; 3] = ["tabular", "tabularx", "longtable"];

/// What a command stands for, and how many of the arguments after it are no part of the text.
fn meaning(command: &str) -> Option<(&'static str, usize)> {
    Some(match command {
        "to" | "mapsto" | "longmapsto" | "implies" | "leadsto" | "equiv" | "rightarrow" | "Rightarrow"
        | "longrightarrow" | "Longrightarrow" | "hookrightarrow" | "rightsquigarrow" | "downarrow"
        | "Downarrow" => (" => ", 0),
        "xrightarrow" | "xRightarrow" => (" => ", 1),
        "leftarrow" | "gets" | "because" => (" <- ", 0),
        "item" => ("• ", 0),
        "lambda" => ("λ", 0),
        "times" | "cdot" | "ast" => ("*", 0),
        "div" => ("/", 0),
        "le" | "leq" => ("<=", 0),
        "ge" | "geq" => (">=", 0),
        "textless" | "lt" | "langle" => ("<", 0),
        "textgreater" | "gt" | "rangle" => (">", 0),
        "textquotesingle" | "prime" => ("'", 0),
        "textquotedbl" => ("\"", 0),
        "dots" | "ldots" | "cdots" | "vdots" => ("...", 0),
        "quad" | "qquad" | "hfill" | "newline" | "par" => (" ", 0),
        "texttt" | "mathtt" | "text" | "textbf" | "underline" | "section" | "subsection" | "verb" => ("", 0),
        "newcommand" | "renewcommand" | "setlength" | "setcounter" => ("", 2),
        "begin" | "end" | "documentclass" | "usepackage" | "title" | "author" | "date" | "label" | "tag"
        | "footnote" | "sout" | "st" | "cancel" | "hspace" | "vspace" | "color" | "textcolor"
        | "colorbox" | "stackrel" | "overset" | "underset" | "caption" | "lstset" | "pagestyle"
        | "mintinline" => ("", 1),
        _ => return None,
    })
}

fn command_name(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len())]
}

pub fn is_latex(text: &str) -> bool {
    let has_command = |(at, _): (usize, &str)| {
        let rest = &text[at + 1..];
        !text[..at].ends_with('#') && (meaning(command_name(rest)).is_some() || rest.starts_with('('))
    };
    let has_formula = |line: &str| line.matches('$').count() > 1 || line.trim_start().starts_with("\\[ ");
    text.match_indices('\\').any(has_command) || text.lines().any(has_formula)
}

struct Converter<'t> {
    rest: &'t str,
    plain: String,
    /// Of round brackets on this line. Outside them, `\[` begins a formula.
    depth: usize,
    /// In a table, the line breaks that have been put off until the end of the row.
    breaks_in_row: Option<usize>,
}

pub fn plain(text: &str) -> String {
    let mut converter = Converter { rest: text, plain: String::new(), depth: 0, breaks_in_row: None };
    while let Some(c) = converter.next_char() {
        converter.convert(c);
    }
    converter.plain
}

impl<'t> Converter<'t> {
    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn next_char(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.take(c.len_utf8());
        Some(c)
    }

    fn convert(&mut self, c: char) {
        match c {
            '\\' if !self.plain.ends_with('#') => self.command(),
            '`' | '\'' if self.rest.starts_with(c) => {
                self.take(1);
                self.plain.push('"');
            }
            // The label of a brace, and not the subscript of a name.
            '_' | '^' if self.rest.starts_with('{') && !self.plain.ends_with(char::is_alphabetic) => {
                self.group('{', '}');
            }
            '$' | '{' | '}' => {}
            '~' => self.plain.push(' '),
            '\n' if let Some(breaks) = &mut self.breaks_in_row => {
                *breaks += 1;
                self.plain.push(' ');
            }
            '&' => self.plain.push('\t'),
            _ => {
                self.depth = match c {
                    '(' => self.depth + 1,
                    ')' => self.depth.saturating_sub(1),
                    '\n' => 0,
                    _ => self.depth,
                };
                self.plain.push(c);
            }
        }
    }

    /// Takes the group that comes next, if one does. Only its line breaks are kept.
    fn group(&mut self, opener: char, closer: char) -> &'t str {
        if !self.rest.starts_with(opener) {
            return "";
        }
        let mut depth = 0;
        let end = self.rest.find(|c| {
            depth += i32::from(c == opener) - i32::from(c == closer);
            depth == 0
        });
        let group = self.take(end.map_or(self.rest.len(), |end| end + 1));
        self.plain.extend(group.matches('\n'));
        group[1..].trim_end_matches(closer)
    }

    fn command(&mut self) {
        let name = self.take(command_name(self.rest).len());
        if name.is_empty() {
            return self.symbol();
        }
        self.rest = self.rest.strip_prefix('*').unwrap_or(self.rest);
        match name {
            "verb" | "lstinline" => self.inline_code(),
            "begin" => self.environment(),
            "end" => {
                if TABLES.contains(&self.group('{', '}')) {
                    self.end_row();
                    self.breaks_in_row = None;
                }
            }
            "frac" | "dfrac" | "tfrac" => {
                let (above, below) = (self.group('{', '}'), self.group('{', '}'));
                self.plain.extend([above, "/", below].map(|part| part.replace('\n', "")));
            }
            _ => {
                let (text, unseen) = meaning(name).unwrap_or_default();
                for _ in 0..unseen {
                    self.group('[', ']');
                    self.group('{', '}');
                }
                self.plain.push_str(text);
            }
        }
    }

    /// After a backslash that no letter follows.
    fn symbol(&mut self) {
        match self.next_char() {
            Some('\\') => {
                // The row's own line break comes before the next row.
                let rest = self.rest.trim_start_matches(' ').strip_prefix('\n');
                if let Some((rest, breaks)) = rest.zip(self.breaks_in_row.as_mut()) {
                    self.rest = rest;
                    *breaks += 1;
                }
                self.end_row();
            }
            Some(',' | ';' | ':' | '(' | ')') => self.plain.push(' '),
            Some('[' | ']') if self.depth == 0 => self.plain.push(' '),
            Some('!') | None => {}
            Some(escaped) => self.plain.push(escaped),
        }
    }

    fn end_row(&mut self) {
        self.plain.push(' ');
        let breaks = self.breaks_in_row.as_mut().map_or(0, std::mem::take);
        self.plain.push_str(&"\n".repeat(breaks));
    }

    fn inline_code(&mut self) {
        let Some(opener) = self.next_char().filter(|opener| *opener != '\n') else {
            return self.plain.push('\n');
        };
        let closer = if opener == '{' { '}' } else { opener };
        let code = self.take(self.rest.find([closer, '\n']).unwrap_or(self.rest.len()));
        self.plain.push_str(code);
        self.rest = self.rest.strip_prefix(closer).unwrap_or(self.rest);
    }

    fn environment(&mut self) {
        let name = self.group('{', '}');
        self.group('[', ']');
        self.group('{', '}');
        if TABLES.contains(&name) {
            self.breaks_in_row.get_or_insert(0);
        }
        if VERBATIM.contains(&name) {
            let code = self.take(self.rest.find("\\end{").unwrap_or(self.rest.len()));
            self.plain.push_str(code);
        }
    }
}
