//! Derivations as indented text, and as LaTeX proof trees.

use std::io::{self, Write};

use super::latex::{declarations, typeset};
use crate::course::derive::{Derivation, Judgment, Naming, Tree};
use crate::debugger::render::{printable, printable_lines};
use crate::engine::value::print::write_string;

/// Deeper premises are marked with their depth, so that the text stays linear in size.
const MOST_INDENTED: usize = 40;
/// A tree that is wider than this, in characters, or higher, is set in parts.
const WIDEST: usize = 150;
const HIGHEST: usize = 12;
const STUCK: &str = "✗";

fn statement(judgment: &Judgment) -> String {
    let Judgment { environment, subject, is_definition, result, .. } = judgment;
    format!(
        "E{environment} ⊢ {subject} {} {}",
        if *is_definition { "⇓" } else { "↓" },
        result.as_deref().unwrap_or(STUCK)
    )
}

fn naming(Naming { number, bindings, parent, shadows }: &Naming) -> String {
    let bindings: String = bindings.iter().map(|(name, value)| format!("{name} ↦ {value}, ")).collect();
    let shadows: Vec<_> = shadows.iter().map(|(name, older)| format!("{name} of E{older}")).collect();
    format!(
        "E{number} = {bindings}E{parent}{}{}",
        if shadows.is_empty() { "" } else { "   ; shadows " },
        shadows.join(", ")
    )
}

/// What follows a tree: its environments, its output and its error.
fn remarks(tree: &Tree) -> impl Iterator<Item = String> {
    let output = tree.output.iter().map(|output| format!("output: {}", write_string(output.text.chars())));
    tree.environments
        .iter()
        .map(naming)
        .chain(output)
        .chain(tree.error.iter().map(|message| format!("stuck: {message}")))
}

pub fn text(derivation: &Derivation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "E0 = the built-ins")?;
    for tree in derivation.trees.iter().filter(|tree| !tree.judgments.is_empty()) {
        writeln!(out)?;
        for judgment @ Judgment { depth, rule, folded, .. } in &tree.judgments {
            let indent = "  ".repeat(MOST_INDENTED.min(*depth))
                + &if *depth > MOST_INDENTED { format!("({depth}) ") } else { String::new() };
            writeln!(out, "{indent}{}  [{rule}]", printable(&statement(judgment)))?;
            if *folded > 0 {
                writeln!(out, "{indent}  … {folded} more")?;
            }
        }
        remarks(tree).try_for_each(|remark| writeln!(out, "{}", printable_lines(&remark)))?;
    }
    Ok(())
}

/// A tree that has been set, and the room that it takes.
struct Figure {
    code: String,
    width: usize,
    height: usize,
}

const PREAMBLE: &str = r"\documentclass{article}
\pagestyle{empty}
\paperwidth=42cm \paperheight=29.7cm \textwidth=39cm \textheight=26cm
\oddsidemargin=-1cm \topmargin=-2cm \parindent=0pt \parskip=1ex
\ifdefined\pdfpagewidth \pdfpagewidth=\paperwidth \pdfpageheight=\paperheight \fi
% \by{rule}{premises}{conclusion}
\newcommand{\by}[3]{\begin{array}[b]{@{}c@{}}#2\\\hline #3\end{array}\,\raisebox{1.5ex}{\scriptsize #1}}
";

pub fn latex(derivation: &Derivation, out: &mut dyn Write) -> io::Result<()> {
    let mut body = Vec::new();
    proof_trees(derivation, &mut body)?;
    let body = String::from_utf8_lossy(&body);
    let declarations = declarations(&body);
    writeln!(out, "{PREAMBLE}{declarations}\\begin{{document}}\\raggedright\n\n{body}\\end{{document}}")
}

fn proof_trees(derivation: &Derivation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", typeset("E0 = the built-ins"))?;
    let mut parts = 0;
    for tree in &derivation.trees {
        // Going backwards, a judgment's premises are finished before it is reached.
        let mut finished = Vec::<(usize, Figure)>::new();
        let mut apart = Vec::new();
        for judgment in tree.judgments.iter().rev() {
            let mut premises: Vec<_> =
                std::iter::from_fn(|| finished.pop_if(|(depth, _)| *depth > judgment.depth))
                    .map(|(_, premise)| premise)
                    .collect();
            let width = |premises: &[Figure]| premises.iter().map(|premise| premise.width + 3).sum::<usize>();
            let mut total = width(&premises);
            let mut widest_first = Vec::from_iter(&mut premises);
            widest_first.sort_by_key(|premise| std::cmp::Reverse(premise.width));
            for premise in widest_first {
                if total > WIDEST || premise.height >= HIGHEST {
                    parts += 1;
                    total = total + 4 - premise.width;
                    let name = format!("\\mathcal{{D}}_{{{parts}}}");
                    apart.push(format!(
                        "{name} = {}",
                        std::mem::replace(premise, Figure { code: name.clone(), width: 4, height: 0 }).code
                    ));
                }
            }
            let rows: Vec<_> = premises
                .chunks(20)
                .map(|row| {
                    row.iter().map(|premise| premise.code.as_str()).collect::<Vec<_>>().join("\\quad\n")
                })
                .collect();
            let above = if judgment.folded > 0 { r"\vdots".to_owned() } else { rows.join("\\\\\n") };
            let text = statement(judgment);
            let code = format!("\\by{{{}}}{{{above}}}{{{}}}", typeset(judgment.rule), typeset(&text));
            let height = 1 + premises.iter().map(|premise| premise.height).max().unwrap_or(0);
            finished.push((
                judgment.depth,
                Figure {
                    code,
                    width: width(&premises).max(text.chars().count()) + judgment.rule.len(),
                    height,
                },
            ));
        }
        for code in finished.into_iter().map(|(_, root)| root.code).chain(apart.into_iter().rev()) {
            writeln!(out, "\n\\bigskip ${code}$")?;
        }
        remarks(tree).try_for_each(|remark| writeln!(out, "\n{}", typeset(&remark)))?;
    }
    Ok(())
}
