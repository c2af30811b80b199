//! The text of a web page, as a browser shows it. What is struck out or in a footnote is left out.

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::builder::TextBuilder;

const BLOCKS: [&str; 16] = [
    "p",
    "div",
    "li",
    "table",
    "pre",
    "blockquote",
    "dt",
    "dd",
    "hr",
    "section",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
];
const UNSEEN: [&str; 7] = ["script", "style", "title", "s", "strike", "del", "annotation"];
/// These have no end tag.
const VOID: [&str; 6] = ["br", "hr", "img", "meta", "link", "input"];

pub fn is_html(name: &str, text: &str) -> bool {
    let start = text.trim_start();
    let start = start[..start.floor_char_boundary(20)].to_lowercase();
    let name = name.to_lowercase();
    [".html", ".htm", ".xhtml"].iter().any(|extension| name.ends_with(extension))
        || ["<!doctype html", "<html"].iter().any(|tag| start.starts_with(tag))
}

/// An element whose text is left out.
struct Hidden {
    name: String,
    /// How many of that name are open.
    depth: usize,
}

#[derive(Default)]
struct Page {
    builder: TextBuilder,
    hidden: Option<Hidden>,
    /// Those that the page's style sheet strikes out.
    struck_classes: Vec<String>,
    is_preformatted: bool,
    is_raised: bool,
}

pub fn text(html: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut page = Page::default();
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) => page.start(&tag),
            Token::EndTag(tag) => page.end(&String::from_utf8_lossy(&tag.name)),
            Token::String(text) => page.content(&String::from_utf8_lossy(&text)),
            _ => {}
        }
    }
    page.builder.text
}

fn struck_classes(sheet: &str) -> impl Iterator<Item = String> {
    let rules = sheet.split('}').filter_map(|rule| rule.split_once('{'));
    let selectors =
        rules.filter(|(_, body)| body.contains("line-through")).flat_map(|(all, _)| all.split(','));
    selectors.filter_map(|selector| Some(selector.trim().rsplit_once('.')?.1.to_owned())).take(100)
}

impl Page {
    fn hides(&self, name: &str, tag: &StartTag<()>) -> bool {
        let attribute = |name: &str| {
            tag.attributes
                .get(name.as_bytes())
                .map(|value| String::from_utf8_lossy(value))
                .unwrap_or_default()
        };
        let is_unseen = |class: &str| {
            class.starts_with("footnote") || self.struck_classes.iter().any(|struck| struck == class)
        };
        UNSEEN.contains(&name)
            || attribute("style").contains("line-through")
            || attribute("class").split_whitespace().any(is_unseen)
    }

    fn start(&mut self, tag: &StartTag<()>) {
        let name = String::from_utf8_lossy(&tag.name).into_owned();
        if let Some(hidden) = &mut self.hidden {
            hidden.depth += usize::from(hidden.name == name);
            return;
        }
        match name.as_str() {
            "br" => self.builder.break_line(),
            "td" | "th" => {
                self.builder.end_cell();
                self.builder.begin_cell();
            }
            "tr" => self.builder.end_row(),
            "img" | "svg" => self.builder.push_object(),
            "pre" => self.is_preformatted = true,
            "sup" => self.is_raised = true,
            _ => {}
        }
        if BLOCKS.contains(&name.as_str()) {
            self.builder.end_line();
        }
        if !VOID.contains(&name.as_str()) && self.hides(&name, tag) {
            self.hidden = Some(Hidden { name, depth: 1 });
        }
    }

    fn end(&mut self, name: &str) {
        if let Some(hidden) = &mut self.hidden {
            hidden.depth -= usize::from(hidden.name == name);
            if hidden.depth > 0 {
                return;
            }
            self.hidden = None;
        }
        match name {
            "td" | "th" => self.builder.end_cell(),
            "table" => self.builder.end_row(),
            "math" => self.builder.push_object(),
            "pre" => self.is_preformatted = false,
            "sup" => self.is_raised = false,
            _ => {}
        }
        if BLOCKS.contains(&name) {
            self.builder.end_line();
        }
    }

    fn content(&mut self, text: &str) {
        match &self.hidden {
            Some(hidden) if hidden.name == "style" => self.struck_classes.extend(struck_classes(text)),
            Some(_) => {}
            None if self.is_raised => self.builder.push_raised(text.trim()),
            None if self.is_preformatted => self.builder.push(text),
            None => self.flowing(text),
        }
    }

    /// Outside `<pre>`, any run of white space is one space.
    fn flowing(&mut self, text: &str) {
        for (index, word) in text.split(|c: char| c.is_ascii_whitespace()).enumerate() {
            let so_far = &self.builder.text;
            if index > 0 && !so_far.is_empty() && !so_far.ends_with([' ', '\n', '\t']) {
                self.builder.push(" ");
            }
            self.builder.push(word);
        }
    }
}
