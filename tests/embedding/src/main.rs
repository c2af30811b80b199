//! Prints a program's steps and its last state as JSON, and marks two answers.

use rktstep::{Error, Program, Settings};

const QUESTION: &str = "(define (area r) (* 3 (sqr r))) (area 2)";
const ANSWERS: [&str; 2] =
    ["(area 2) => (* 3 (sqr 2)) => (* 3 4) => 12", "(area 2) => (* 3 (sqr 2)) => (* 3 2) => 6"];

fn main() -> Result<(), Error> {
    let program = Program::load(QUESTION, &Settings::new().language("bsl"))?;
    for state in program.states() {
        println!("{}: {}", state.number(), state.evaluate().join(" "));
    }
    println!("{}", program.history().last().to_json());

    let key = program.key()?;
    for answer in ANSWERS {
        let marking = key.mark(answer);
        println!("{:?}, {} of {}", marking.verdict(), marking.score(), marking.max_score());
        for mistake in marking.mistakes() {
            println!("  line {}: {}", mistake.line, mistake.message);
        }
    }
    Ok(())
}
