//! Text as LaTeX sets it, with nothing that TeX would act on.

use std::collections::BTreeSet;

use crate::debugger::render::printable;

/// Characters that only mathematics has, each with its command.
const MATHEMATICS: &str = r"⊢\vdash ↓\downarrow ⇓\Downarrow ↦\mapsto ⟨\langle ⟩\rangle …\ldots ✗\times
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu ν\nu ξ\xi οo
    π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv →\to ←\gets ⇒\Rightarrow ∞\infty ∈\in ∅\emptyset ∪\cup ∩\cap ∘\circ
    ∀\forall ∃\exists ∧\land ∨\lor ⊥\bot ⊤\top √\surd ′'";

/// TeX cannot hold a much longer box.
const MOST_CHARACTERS: usize = 1500;

/// In typewriter type.
pub fn typeset(text: &str) -> String {
    let mut code = String::new();
    let mut previous = None;
    for c in printable(&text.replace('\n', " ")).chars().take(MOST_CHARACTERS) {
        // The fonts that have accented letters also make one sign of `--`, `<<`, `>>` and `,,`.
        if previous.replace(c) == Some(c) && "-<>,".contains(c) {
            code.push_str("{}");
        }
        if r"\{}$&#^_%~`".contains(c) {
            code += &format!("\\symbol{{{}}}", u32::from(c));
        } else if let Some(command) = as_mathematics(c) {
            code += &format!("${command}$");
        } else {
            code.push(c);
        }
    }
    format!("\\texttt{{{code}}}")
}

fn as_mathematics(c: char) -> Option<&'static str> {
    if c.is_ascii() { None } else { MATHEMATICS.split_whitespace().find_map(|entry| entry.strip_prefix(c)) }
}

/// What the preamble needs for the letters in `body`. One that LaTeX has no font for is shown by its number.
pub fn declarations(body: &str) -> String {
    let letters: BTreeSet<char> = body.chars().filter(|c| !c.is_ascii()).collect();
    if letters.is_empty() {
        return String::new();
    }
    let fallback = |c: char| {
        let number = format!("{:04X}", u32::from(c));
        format!(
            "\\ifcsname u8:\\detokenize{{{c}}}\\endcsname\\else\\DeclareUnicodeCharacter{{{number}}}{{[U+{number}]}}\\fi\n"
        )
    };
    let fallbacks: String = letters.into_iter().map(fallback).collect();
    format!(
        "\\ifdefined\\Umathchar\\else\n\\usepackage[T1]{{fontenc}}\n\\usepackage[utf8]{{inputenc}}\n{fallbacks}\\fi\n"
    )
}
