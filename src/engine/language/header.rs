//! The start of a file, which says what language the rest is in.

use super::annotations::as_shown;
use super::{Feature, Language};
use crate::engine::source::{Case, Datum, Diagnostic, FileId, Form, Reader, Sources, Span};
use crate::engine::value::Value;

/// A file that has been read.
pub struct Parsed {
    pub language: Language,
    /// Whether the file names its language. One that does not is a transcript of a REPL.
    pub is_module: bool,
    /// The module paths that DrRacket's header has the program require.
    pub teachpacks: Vec<Datum>,
    /// Whether that header has names read in small letters.
    pub folds_case: bool,
    pub forms: Vec<Datum>,
}

/// As [`parse`], with the pictures that were pasted into it.
pub fn parse_file(sources: &Sources, file: FileId, default: Language) -> Result<Parsed, Diagnostic> {
    let text = sources.get(file).map_or("", |source| &source.text);
    let mut parsed = parse(text, file, default)?;
    if text.contains('\u{fffc}') {
        sources.paste_into(&mut parsed.forms)?;
    }
    Ok(parsed)
}

/// Reads a whole file, in the language `default` if it names none.
pub fn parse(text: &str, file: FileId, default: Language) -> Result<Parsed, Diagnostic> {
    let mut reader = Reader::new(text, file);
    reader.skip_comments()?;
    let start = reader.position();
    let (named, teachpacks) = if reader.eat("#lang") || reader.eat("#!") {
        (Some(lang_line(&mut reader, start)?), Vec::new())
    } else if reader.eat("#reader") {
        drracket_header(&mut reader, start).map(|(language, teachpacks)| (Some(language), teachpacks))?
    } else {
        (None, Vec::new())
    };
    let language = named.unwrap_or(default);
    reader.decimals = language.decimals;
    reader.allows_dots = !language.has(Feature::NoDots);
    if language.has(Feature::FoldsCase) {
        reader.case = Case::Folded;
    }
    let folds_case = reader.case == Case::Folded;
    let forms = reader.read_all().map_err(|error| match text.contains("\x1b[") {
        true => {
            error.with_help("the file has a terminal's colour codes in it: save it as plain text".to_owned())
        }
        false => error,
    })?;
    if let (None, [only]) = (named, &forms[..])
        && let (Some("module"), [_, _, language, body @ ..]) = (only.head(), only.children())
        && let Some(language) = module_language(language)
    {
        let forms = without_options(language, body.to_vec())?;
        return Ok(Parsed { language, is_module: true, teachpacks, folds_case, forms });
    }
    let forms = without_options(language, forms)?;
    Ok(Parsed { language, is_module: named.is_some(), teachpacks, folds_case, forms })
}

/// A typed language takes keywords before the first form.
fn without_options(language: Language, mut forms: Vec<Datum>) -> Result<Vec<Datum>, Diagnostic> {
    while let Some(first) = forms.first().filter(|_| language.has(Feature::UncheckedTypes))
        && let Some(keyword) = first.keyword()
    {
        let known = language
            .idle_options
            .iter()
            .find(|option| option.keyword == keyword && option.values < forms.len());
        let lacking =
            || Diagnostic::unsupported(first.span, format_args!("the language's option #:{keyword}"));
        let values = known.ok_or_else(lacking)?.values;
        forms.drain(..=values);
    }
    Ok(forms)
}

impl Parsed {
    /// Without their types.
    pub fn shown_forms(self) -> Vec<Datum> {
        as_shown(self.language, self.forms)
    }
}

/// `name`, or `(lib "name.ss" "collection")`.
fn module_language(written: &Datum) -> Option<Language> {
    let file = || written.list().filter(|_| written.head() == Some("lib"))?.get(1)?.string();
    written.name().map(str::to_owned).or_else(file)?.split('.').next()?.parse().ok()
}

fn lang_line(reader: &mut Reader, start: usize) -> Result<Language, Diagnostic> {
    reader.take_while(|c| c != '\n' && c.is_whitespace());
    let name = reader.take_while(|c| !c.is_whitespace());
    if name.is_empty() {
        return Err(reader.error(reader.since(start), "expected the name of a language after `#lang`"));
    }
    let package = reader.rest().strip_prefix(' ').and_then(|rest| rest.split_whitespace().next());
    if let Some(package) = package.filter(|_| name == "planet")
        && let Some(language) = Language::of_planet(package)
    {
        reader.eat(&format!(" {package}"));
        return Ok(language);
    }
    name.parse().map_err(|unknown| {
        Diagnostic::unsupported(reader.since(start), format_args!("#lang {name}"))
            .with_help(format!("{unknown}"))
    })
}

/// `(lib "htdp-beginner-reader.ss" "lang")((modname m) (teachpacks (...)) ...)`
fn drracket_header(reader: &mut Reader, start: usize) -> Result<(Language, Vec<Datum>), Diagnostic> {
    let path = reader.read()?;
    let span: Span = reader.since(start);
    let file = path.as_ref().and_then(|path| path.list()?.get(1)?.string()).unwrap_or_default();
    let stem = file.split('.').next();
    let Some(language) = Language::described().find(|language| language.reader == stem) else {
        return Err(Diagnostic::unsupported(span, "this reader extension"));
    };
    let settings = reader.read()?.ok_or_else(|| reader.error(span, "DrRacket's header is cut short"))?;
    let setting =
        |name| settings.children().iter().find(|setting| setting.head() == Some(name))?.children().get(1);
    if setting("read-case-sensitive")
        .is_some_and(|value| matches!(value.form, Form::Atom(Value::Bool(false))))
    {
        reader.case = Case::Folded;
    }
    let paths = setting("teachpacks").map(Datum::children);
    Ok((language, paths.unwrap_or_default().to_vec()))
}
