//! The TOML file that lists an assignment's questions.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::course::check::heading;
use crate::engine::source::{Blame, Diagnostic, FileId, Span};

pub struct Assignment {
    /// The file that lists the class.
    pub roster: Option<String>,
    /// Or the list itself.
    pub students: Vec<String>,
    pub questions: Vec<Question>,
}

pub struct Question {
    pub name: String,
    pub program: Program,
    pub points: Option<f64>,
    /// Those at the top of the file, and then its own.
    pub settings: Vec<Setting>,
    pub span: Span,
}

pub enum Program {
    File(String),
    Text(String),
}

/// What stands for one of `check`'s flags.
#[derive(Clone)]
pub struct Setting {
    /// With hyphens, and without the `--`.
    pub flag: String,
    pub value: SettingValue,
    pub span: Span,
}

#[derive(Clone)]
pub enum SettingValue {
    Switch(bool),
    Words(Vec<String>),
}

type Value<'t> = Spanned<DeValue<'t>>;

fn span_of(bytes: Range<usize>) -> Span {
    Span { file: FileId::MAIN, start: bytes.start as u32, end: bytes.end as u32 }
}

pub fn fault(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Blame::Input, span, message)
}

/// A string, or a number as it is written.
fn word(value: &Value) -> Result<String, Diagnostic> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().to_owned()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        _ => Err(fault(span_of(value.span()), "this has to be a string or a number")),
    }
}

fn words(value: &Value) -> Result<Vec<String>, Diagnostic> {
    match value.get_ref() {
        DeValue::Array(values) => values.iter().map(word).collect(),
        _ => Ok(vec![word(value)?]),
    }
}

fn points(value: &Value) -> Result<f64, Diagnostic> {
    let points = word(value)?.parse().ok().filter(|points| (0.0..=1e6).contains(points));
    points.ok_or_else(|| fault(span_of(value.span()), "points have to be a number from 0 to a million"))
}

fn setting(key: &Spanned<DeString>, value: &Value) -> Result<Setting, Diagnostic> {
    let value = match value.get_ref() {
        DeValue::Boolean(is_on) => SettingValue::Switch(*is_on),
        _ => SettingValue::Words(words(value)?),
    };
    Ok(Setting { flag: key.get_ref().replace('_', "-"), value, span: span_of(key.span()) })
}

/// What the top of the file says of every question.
#[derive(Default)]
struct Shared {
    points: Option<f64>,
    settings: Vec<Setting>,
}

fn question(table: &Value, position: usize, shared: &Shared) -> Result<Question, Diagnostic> {
    let span = span_of(table.span());
    let fields =
        table.get_ref().as_table().ok_or_else(|| fault(span, "a question begins with [[question]]"))?;
    let mut name = position.to_string();
    let mut worth = shared.points;
    let mut settings = shared.settings.clone();
    let mut programs = Vec::new();
    for (key, value) in fields {
        match &**key.get_ref() {
            "name" => name = word(value)?,
            "points" => worth = Some(points(value)?),
            "text" | "eval" => programs.push(Program::Text(word(value)?)),
            "program" => programs.push(match word(value)? {
                text if text.contains('\n') || text.trim_start().starts_with(['(', '#']) => {
                    Program::Text(text)
                }
                path => Program::File(path),
            }),
            _ => settings.push(setting(key, value)?),
        }
    }
    if heading::label(&name).is_empty() {
        return Err(fault(span, "a question's name needs a letter or a digit"));
    }
    match programs.pop().filter(|_| programs.is_empty()) {
        Some(program) => Ok(Question { name, program, points: worth, settings, span }),
        None => Err(fault(
            span,
            "a question needs either `program`, a file's name, or `text`, the program itself",
        )),
    }
}

impl Assignment {
    pub fn read(text: &str) -> Result<Assignment, Diagnostic> {
        let table =
            DeTable::parse(text).map_err(|error| fault(error.span().map(span_of), error.message()))?;
        let mut assignment = Assignment { roster: None, students: Vec::new(), questions: Vec::new() };
        let mut shared = Shared::default();
        let mut tables: &[Value] = &[];
        for (key, value) in table.get_ref() {
            match (&**key.get_ref(), value.get_ref()) {
                ("question", DeValue::Array(questions)) => tables = questions,
                ("question", _) => {
                    return Err(fault(span_of(key.span()), "a question begins with [[question]]"));
                }
                ("roster", DeValue::String(path)) => assignment.roster = Some(path.to_string()),
                ("roster" | "students", _) => assignment.students = words(value)?,
                ("points", _) => shared.points = Some(points(value)?),
                // A title is for those who read the file.
                ("title" | "name", _) => {}
                _ => shared.settings.push(setting(key, value)?),
            }
        }
        for (table, position) in tables.iter().zip(1..) {
            let question = question(table, position, &shared)?;
            let label = heading::label(&question.name);
            if assignment.questions.iter().any(|other| heading::label(&other.name) == label) {
                return Err(fault(
                    question.span,
                    format!("another question is called {} too", question.name),
                ));
            }
            assignment.questions.push(question);
        }
        if assignment.questions.is_empty() {
            return Err(fault(None, "the assignment has no [[question]]"));
        }
        Ok(assignment)
    }
}
