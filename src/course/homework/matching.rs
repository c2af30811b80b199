//! Finding each submission's student on the roster. Where that is in doubt, nobody gets a mark for it.

use rustc_hash::FxHashMap;

use super::class::{Student, tell_apart};
use super::naming::{Id, IdKind};
use super::roster::{Roster, squeezed};

fn words(name: &str) -> Vec<String> {
    name.split([' ', ',', '_']).map(squeezed).filter(|word| !word.is_empty()).take(8).collect()
}

/// `Byron, Ada` is `Ada Byron`, and Canvas's `byronada`.
fn spellings(name: &str) -> Vec<String> {
    let words = words(name);
    (0..words.len()).map(|first| [&words[first..], &words[..first]].concat().concat()).collect()
}

/// A spreadsheet drops the zeros in front of a number.
fn plain(id: &Id) -> Id {
    let text = id.text.to_lowercase();
    Id::new(id.kind, if id.kind == IdKind::StudentNumber { text.trim_start_matches('0') } else { &text })
}

/// The rows of the roster, by all that they can be looked up by.
#[derive(Default)]
struct Index {
    by_name: FxHashMap<String, Vec<usize>>,
    by_id: FxHashMap<Id, Vec<usize>>,
}

impl Index {
    fn of(class: &[Student]) -> Index {
        let mut index = Index::default();
        for (row, student) in class.iter().enumerate() {
            // A file that a person has named may be called after a number, a login or an address.
            let ids =
                student.ids.iter().flat_map(|id| [&id.text, id.text.split('@').next().unwrap_or_default()]);
            for spelling in spellings(&student.name).into_iter().chain(ids.map(squeezed)) {
                let rows = index.by_name.entry(spelling).or_default();
                if rows.last() != Some(&row) {
                    rows.push(row);
                }
            }
            for id in &student.ids {
                index.by_id.entry(plain(id)).or_default().push(row);
            }
        }
        index
    }

    fn named(&self, student: &Student) -> Vec<usize> {
        let rows = |name: &str| self.by_name.get(&squeezed(name));
        let mut logins = student.ids.iter().filter(|id| [IdKind::Login, IdKind::Email].contains(&id.kind));
        // Brightspace may put a login in front of the name.
        let is_brightspace = student.ids.iter().any(|id| id.kind == IdKind::BrightspaceUser);
        let after_login = || rows(student.name.split_once(' ').filter(|_| is_brightspace)?.1);
        let found = rows(&student.name).or_else(after_login).or_else(|| logins.find_map(|id| rows(&id.text)));
        found.cloned().unwrap_or_default()
    }

    fn numbered(&self, student: &Student) -> Vec<usize> {
        let mut rows: Vec<_> =
            student.ids.iter().filter_map(|id| self.by_id.get(&plain(id))).flatten().copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

/// Whose a submission is.
enum Match {
    Sure(usize),
    /// The rows that it may belong to, and why it is not known.
    Unsure(Vec<usize>, String),
}

/// Whether two names may be one person's, as a short and a full one are.
fn may_be_same(written: &str, listed: &str) -> bool {
    let written = squeezed(written);
    written.is_empty() || words(listed).iter().any(|word| word.len() > 1 && written.contains(word))
}

fn find(student: &Student, class: &[Student], index: &Index) -> Match {
    let (named, numbered) = (index.named(student), index.numbered(student));
    let who = match student.ids.first() {
        Some(id) if !student.name.contains(&id.text) => format!("{} ({})", student.name, id.text),
        _ => student.name.clone(),
    };
    let has_other_id =
        |row: &Student| row.ids.iter().any(|own| student.ids.iter().any(|id| id.kind == own.kind));
    let is_only_id = student.ids.iter().any(|id| id.text == student.name);
    match (&numbered[..], &named[..]) {
        ([row], []) if is_only_id || may_be_same(&student.name, &class[*row].name) => Match::Sure(*row),
        ([row], named) if named.contains(row) => Match::Sure(*row),
        ([row, ..], _) => {
            let reason =
                format!("The work of {who} has a number that the roster gives to {}", class[*row].name);
            Match::Unsure([numbered, named].concat(), reason)
        }
        ([], [row]) if !has_other_id(&class[*row]) => Match::Sure(*row),
        ([], [_]) => Match::Unsure(
            named,
            format!("The work of {who} has another number than the roster gives that name"),
        ),
        ([], []) => Match::Unsure(named, format!("The work of {who} matches nobody on the roster")),
        ([], _) => Match::Unsure(named, format!("The work of {who} matches several names on the roster")),
    }
}

/// A column of numbers that is only called `ID` may hold those of the download. It does if most names bear that out.
fn adopt_download_ids(class: &mut [Student], handed_in: &[Student]) {
    let index = Index::of(class);
    for kind in [IdKind::CanvasUser, IdKind::MoodleParticipant, IdKind::BrightspaceUser] {
        let agrees = |student: &&Student| {
            let own = student.ids.iter().filter(|id| id.kind == kind);
            let as_number = Student {
                ids: own.map(|id| Id::new(IdKind::StudentNumber, &id.text)).collect(),
                ..Student::default()
            };
            index.numbered(&as_number).iter().any(|row| index.named(student).contains(row))
        };
        if 2 * handed_in.iter().filter(agrees).count() <= handed_in.len() {
            continue;
        }
        for student in class.iter_mut().filter(|student| student.ids.iter().all(|id| id.kind != kind)) {
            let number = student.ids.iter().find(|id| id.kind == IdKind::StudentNumber);
            student.ids.extend(number.map(|id| Id::new(kind, &id.text)));
        }
    }
}

impl Roster {
    /// Everyone on the roster, in its order and under its names, and then whoever else has handed work in.
    pub fn merged(self, mut handed_in: Vec<Student>) -> Vec<Student> {
        let Roster(mut class) = self;
        if class.is_empty() {
            tell_apart(&mut handed_in);
            return handed_in;
        }
        adopt_download_ids(&mut class, &handed_in);
        let index = Index::of(&class);
        let matches: Vec<_> = handed_in.iter().map(|student| find(student, &class, &index)).collect();
        let mut has_work = vec![false; class.len()];
        let mut unsure = Vec::new();
        for (student, found) in handed_in.into_iter().zip(matches) {
            match found {
                Match::Sure(row) if !has_work[row] => {
                    has_work[row] = true;
                    class[row].work = student.work;
                }
                Match::Sure(row) => {
                    let reason = format!("Two submissions match {} on the roster", class[row].name);
                    class[row].doubt = Some(reason.clone());
                    unsure.push((student, Vec::new(), reason));
                }
                Match::Unsure(rows, reason) => unsure.push((student, rows, reason)),
            }
        }
        for (student, rows, reason) in unsure {
            for row in rows.into_iter().filter(|row| !has_work[*row]) {
                class[row].doubt = Some(reason.clone());
            }
            class.push(Student { doubt: Some(reason), ..student });
        }
        tell_apart(&mut class);
        class
    }
}
