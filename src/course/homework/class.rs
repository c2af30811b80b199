//! Whose files are whose.

use std::collections::BTreeMap;
use std::sync::Arc;

use yaml_rust2::{Yaml, YamlLoader};

use super::archive::{Content, Entry};
use super::document;
use super::naming::{GRADESCOPE_INDEX, Id, IdKind, Label, Owner, Receipt, Time};
use crate::engine::source::Diagnostic;

#[derive(Clone, Default)]
pub struct Student {
    pub name: String,
    pub ids: Vec<Id>,
    pub work: Work,
    /// A reason to think that the work is not theirs, or that theirs is elsewhere.
    pub doubt: Option<String>,
}

#[derive(Clone, Default)]
pub struct Work {
    /// Those of the latest attempt.
    pub files: Vec<File>,
    pub earlier_files: Vec<File>,
    pub is_late: bool,
}

#[derive(Clone)]
pub struct File {
    /// As the student named it.
    pub name: String,
    pub text: Result<Arc<str>, Diagnostic>,
}

impl Entry {
    /// `None` for a folder.
    pub fn into_file(self, name: String) -> Option<File> {
        match self.content {
            Content::Folder => None,
            Content::Readable(text) => Some(File { name, text: Ok(text) }),
            Content::Unreadable(problem) => Some(File { name, text: Err(problem) }),
        }
    }
}

/// The submitters of each of Gradescope's folders.
fn gradescope_teams(index: &str) -> BTreeMap<String, Vec<Student>> {
    let text = |value: &Yaml| match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        Yaml::Integer(number) => Some(number.to_string()),
        _ => None,
    };
    let member = |person: &Yaml| {
        let id = |(field, kind)| Some(Id { kind, text: text(&person[field])? });
        let ids = [(":sid", IdKind::StudentNumber), (":email", IdKind::Email)].into_iter().filter_map(id);
        Some(Student { name: text(&person[":name"])?, ids: ids.collect(), ..Student::default() })
    };
    let team = |(folder, facts): (&Yaml, &Yaml)| {
        let members: Vec<_> = facts[":submitters"].as_vec()?.iter().filter_map(member).collect();
        Some((text(folder)?, members)).filter(|(_, members)| !members.is_empty())
    };
    let documents = YamlLoader::load_from_str(index).unwrap_or_default();
    documents.iter().filter_map(Yaml::as_hash).flatten().filter_map(team).collect()
}

/// Without the folders that everything is in, unless such a folder is one student's.
pub fn unwrapped(mut entries: Vec<Entry>, names_question: &dyn Fn(&str) -> bool) -> Vec<Entry> {
    while let Some(top) = entries.first().map(|entry| entry.path[0].clone()) {
        let inside: Vec<_> = entries.iter().filter_map(|entry| entry.path.get(1)).collect();
        let holds_download = inside.iter().any(|name| Label::of_download(name).is_some());
        let is_students = Label::of_download(&top).is_some()
            || !holds_download && (inside.len() < 2 || inside.iter().any(|name| names_question(name)));
        if is_students || entries.iter().any(|entry| entry.path[0] != top) {
            break;
        }
        entries.retain(|entry| entry.path.len() > 1);
        for entry in &mut entries {
            entry.path.remove(0);
        }
    }
    entries
}

/// All that has one owner, as it is gathered.
#[derive(Default)]
struct Submission {
    /// Who it is by, if something besides its name says so.
    authors: Vec<Student>,
    files: Vec<(Option<Time>, File)>,
    latest: Option<Time>,
    is_late: bool,
}

impl Submission {
    fn add(&mut self, label: &Label, entry: Entry) {
        self.is_late |= label.is_late;
        self.latest = self.latest.max(label.time);
        let name: Vec<_> = label.file.into_iter().chain(entry.path[1..].iter().map(String::as_str)).collect();
        let name = if name.is_empty() { entry.path[0].clone() } else { name.join("/") };
        let file = match &entry.content {
            Content::Readable(text)
                if label.is_receipt
                    && let Some(receipt) = Receipt::read(text) =>
            {
                self.take_receipt(&receipt)
            }
            _ => entry.into_file(name),
        };
        self.files.extend(file.map(|file| (label.time, file)));
    }

    /// Gives what was typed into the page, if anything was.
    fn take_receipt(&mut self, receipt: &Receipt) -> Option<File> {
        let ids = vec![Id::new(IdKind::Login, receipt.login)];
        self.authors = vec![Student { name: receipt.name.to_owned(), ids, ..Student::default() }];
        let typed = receipt.typed?;
        let name = if typed.starts_with('<') && typed.ends_with('>') { "text.html" } else { "text.txt" };
        Some(File { name: name.to_owned(), text: document::read(name, typed.as_bytes()).map(Into::into) })
    }

    /// Each member of a team has all its work.
    fn into_students(self, owner: Owner) -> Vec<Student> {
        let mut work = Work { is_late: self.is_late, ..Work::default() };
        for (time, file) in self.files {
            let is_earlier = time.is_some() && time < self.latest;
            if is_earlier { work.earlier_files.push(file) } else { work.files.push(file) }
        }
        let name = match &owner.id {
            Some(Id { kind: IdKind::Login, text }) => text.clone(),
            _ => owner.name,
        };
        let named = Student { name, ids: Vec::from_iter(owner.id), ..Student::default() };
        let authors = if self.authors.is_empty() { vec![named] } else { self.authors };
        authors.into_iter().map(|author| Student { work: work.clone(), ..author }).collect()
    }
}

/// Each entry at the top is one student's, or one team's. They come in the order of their names.
pub fn students(mut entries: Vec<Entry>) -> Vec<Student> {
    let index = entries.extract_if(.., |entry| entry.path == [GRADESCOPE_INDEX]).last();
    let mut teams = match index.map(|entry| entry.content) {
        Some(Content::Readable(index)) => gradescope_teams(&index),
        _ => BTreeMap::new(),
    };
    // Brightspace lists the submissions in a page of its own.
    if entries.iter().any(|entry| Label::of_download(&entry.path[0]).is_some()) {
        entries.retain(|entry| entry.path != ["index.html"]);
    }
    let mut by_owner = BTreeMap::<Owner, Submission>::new();
    for entry in entries {
        let top = entry.path[0].clone();
        let is_file = entry.path.len() == 1 && !matches!(entry.content, Content::Folder);
        let label = if is_file { Label::of_file(&top) } else { Label::of_folder(&top) };
        let submission = by_owner.entry(label.owner.clone()).or_default();
        submission
            .authors
            .extend(teams.remove(&top).or_else(|| teams.remove(&label.owner.name)).unwrap_or_default());
        submission.add(&label, entry);
    }
    let mut students: Vec<_> =
        by_owner.into_iter().flat_map(|(owner, submission)| submission.into_students(owner)).collect();
    students.sort_by_cached_key(|student| (student.name.to_lowercase(), student.name.clone()));
    students
}

/// Students of one name each get their number after it.
pub fn tell_apart(students: &mut [Student]) {
    let mut namesakes = BTreeMap::<String, Vec<usize>>::new();
    for (row, student) in students.iter().enumerate() {
        namesakes.entry(student.name.clone()).or_default().push(row);
    }
    for rows in namesakes.values().filter(|rows| rows.len() > 1) {
        for (row, position) in rows.iter().zip(1..) {
            let student = &mut students[*row];
            let id = student.ids.first().map_or(format!("{position}"), |id| id.text.clone());
            student.name = format!("{} ({id})", student.name);
        }
    }
}
