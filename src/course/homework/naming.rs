//! What the name of an entry at the top of a download says, as each learning system writes it.

pub const GRADESCOPE_INDEX: &str = "submission_metadata.yml";

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// What sort of thing a student is known by. Two of different sorts say nothing about each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum IdKind {
    CanvasUser,
    /// Moodle gives a student another of these for each assignment.
    MoodleParticipant,
    BrightspaceUser,
    /// Canvas's stand-in for a student, when marking is anonymous.
    Anonymous,
    /// The school's own.
    StudentNumber,
    Login,
    Email,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id {
    pub kind: IdKind,
    pub text: String,
}

impl Id {
    pub fn new(kind: IdKind, text: &str) -> Id {
        Id { kind, text: text.to_owned() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Owner {
    pub name: String,
    pub id: Option<Id>,
}

/// When something was handed in: the year, month, day, hour, minute and second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time([u32; 6]);

#[derive(Default)]
pub struct Label<'n> {
    pub owner: Owner,
    /// As the student named it.
    pub file: Option<&'n str>,
    pub time: Option<Time>,
    pub is_late: bool,
    /// Whether it is Blackboard's note of an attempt, and no file of the student's.
    pub is_receipt: bool,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit())
}

fn owner(name: &str, kind: IdKind, id: &str) -> Owner {
    Owner { name: name.to_owned(), id: Some(Id::new(kind, id)) }
}

impl<'n> Label<'n> {
    /// `None` unless a learning system has made the name.
    pub fn of_download(entry: &'n str) -> Option<Label<'n>> {
        [from_moodle, from_blackboard, from_brightspace, from_anonymous_canvas, from_canvas]
            .iter()
            .find_map(|read| read(entry))
    }

    pub fn of_file(entry: &'n str) -> Label<'n> {
        let stem = entry.rsplit_once('.').map_or(entry, |(stem, _)| stem);
        Label::of_download(entry).unwrap_or_else(|| Label { file: Some(entry), ..Label::of_folder(stem) })
    }

    pub fn of_folder(entry: &'n str) -> Label<'n> {
        let name = entry.strip_suffix(".zip").unwrap_or(entry).to_owned();
        Label::of_download(entry)
            .unwrap_or_else(|| Label { owner: Owner { name, id: None }, ..Label::default() })
    }
}

/// `Ada Byron_1234_assignsubmission_file_hw.txt`, or a folder with nothing after `file_`
fn from_moodle(entry: &str) -> Option<Label<'_>> {
    let (who, what) = entry.split_once("_assignsubmission_")?;
    let (name, id) = who.rsplit_once('_')?;
    let file = what.split_once('_').map(|(_, file)| file).filter(|file| !file.is_empty());
    Some(Label { owner: owner(name, IdKind::MoodleParticipant, id), file, ..Label::default() })
}

/// What follows the student in a name of Canvas's: `5678_hw.txt`, or `text.html` for what was typed into the page.
fn canvas_file(rest: &str) -> Option<&str> {
    match rest.split_once('_') {
        Some((attachment, file)) if is_number(attachment) => Some(file),
        _ => ["text.html", "link.html"].contains(&rest).then_some(rest),
    }
}

fn without_late(name: &str) -> &str {
    name.trim_end_matches("_LATE").trim_end_matches("_late")
}

/// `byronada_LATE_1234_5678_hw.txt`
fn from_canvas(entry: &str) -> Option<Label<'_>> {
    entry.match_indices('_').find_map(|(at, _)| {
        let (id, rest) = entry[at + 1..].split_once('_').filter(|(id, _)| is_number(id))?;
        let name = without_late(&entry[..at]);
        let owner = owner(name, IdKind::CanvasUser, id);
        Some(Label { owner, file: Some(canvas_file(rest)?), is_late: name.len() < at, ..Label::default() })
    })
}

/// `LATE_anon_aB3xZ_5678_hw.txt`
fn from_anonymous_canvas(entry: &str) -> Option<Label<'_>> {
    let after_late = entry.strip_prefix("LATE_").or(entry.strip_prefix("late_"));
    let (id, rest) = after_late.unwrap_or(entry).strip_prefix("anon_")?.split_once('_')?;
    let owner = owner(&format!("anon_{id}"), IdKind::Anonymous, id);
    Some(Label { owner, file: Some(canvas_file(rest)?), is_late: after_late.is_some(), ..Label::default() })
}

/// `HW3_abyron_attempt_2026-10-05-13-02-03_hw.txt`. The name has the assignment's in front, since either of
/// the two may have a `_` in it.
fn from_blackboard(entry: &str) -> Option<Label<'_>> {
    let (who, after) = entry.split_once("_attempt_")?;
    let (time, rest) = after.split_at_checked("2026-10-05-13-02-03".len())?;
    let parts: Vec<u32> = time.split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    Some(Label {
        owner: owner(who, IdKind::Login, who.rsplit('_').next()?),
        file: rest.strip_prefix('_'),
        time: Some(Time(parts.try_into().ok()?)),
        is_receipt: rest == ".txt",
        ..Label::default()
    })
}

/// `1234-5678 - Ada Byron - Oct 5, 2026 315 PM - hw.txt`, or a folder with nothing after the time
fn from_brightspace(entry: &str) -> Option<Label<'_>> {
    let mut parts = entry.splitn(4, " - ");
    let (user, _) =
        parts.next()?.split_once('-').filter(|(user, folder)| is_number(user) && is_number(folder))?;
    let owner = owner(parts.next()?.trim(), IdKind::BrightspaceUser, user);
    Some(Label { owner, time: brightspace_time(parts.next()?), file: parts.next(), ..Label::default() })
}

/// `Oct 5, 2026 315 PM` or `5 October 2026 1515`
fn brightspace_time(text: &str) -> Option<Time> {
    let text = text.to_lowercase().replace([':', '.'], "");
    let month = MONTHS.iter().position(|month| text.contains(month))? as u32 + 1;
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let [day, year, clock]: [u32; 3] = numbers.collect::<Vec<_>>().try_into().ok()?;
    let hour = match text.trim_end() {
        text if text.ends_with("pm") => clock / 100 % 12 + 12,
        text if text.ends_with("am") => clock / 100 % 12,
        _ => clock / 100,
    };
    Some(Time([year, month, day, hour, clock % 100, 0]))
}

/// What Blackboard notes of an attempt.
pub struct Receipt<'t> {
    pub name: &'t str,
    pub login: &'t str,
    /// What the student typed into the page.
    pub typed: Option<&'t str>,
}

impl Receipt<'_> {
    pub fn read(text: &str) -> Option<Receipt<'_>> {
        let (_, who) = text.lines().next()?.split_once(':')?;
        let (name, login) = who.trim().strip_suffix(')')?.rsplit_once(" (")?;
        let field = text.split_once("\nSubmission Field:").map(|(_, rest)| rest);
        let typed = field.map(|rest| rest.rsplit_once("\nComments:").map_or(rest, |(typed, _)| typed).trim());
        Some(Receipt { name, login, typed: typed.filter(|typed| !typed.starts_with("There is no student")) })
    }
}
