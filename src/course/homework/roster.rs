//! The list of a class, however a gradebook or a spreadsheet has saved it.

use super::class::Student;
use super::naming::{Id, IdKind};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How far down the header may be.
const MOST_TITLE_ROWS: usize = 10;

/// Headers, as [`squeezed`] spells them. Of the whole names, the first that is there is shown.
const WHOLE_NAMES: [&str; 9] = [
    "student",
    "name",
    "fullname",
    "studentname",
    "vollstandigername",
    "nomcomplet",
    "nombrecompleto",
    "students",
    "names",
];
const GIVEN_NAMES: [&str; 8] =
    ["firstname", "first", "givenname", "givennames", "forename", "vorname", "prenom", "nombre"];
const FAMILY_NAMES: [&str; 9] =
    ["lastname", "last", "surname", "familyname", "nachname", "nom", "nomdefamille", "apellidos", "name"];
const IDS: [(IdKind, &[&str]); 4] = [
    (IdKind::MoodleParticipant, &["identifier"]),
    (
        IdKind::StudentNumber,
        &[
            "id",
            "sid",
            "idnumber",
            "sisuserid",
            "studentid",
            "studentnumber",
            "orgdefinedid",
            "idnummer",
            "matrikelnummer",
        ],
    ),
    (IdKind::Login, &["username", "sisloginid", "login", "userid", "netid"]),
    (IdKind::Email, &["email", "emailaddress", "emailadresse", "adressedecourriel"]),
];

#[derive(Default)]
pub struct Roster(pub(super) Vec<Student>);

type Row = Vec<String>;

/// Only its letters and digits, small and without accents.
pub(super) fn squeezed(text: &str) -> String {
    deunicode::deunicode(text)
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

fn rows(text: &str, separator: u8) -> Result<Vec<Row>, csv::Error> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(separator);
    reader.from_reader(text.as_bytes()).deserialize().collect()
}

/// Which columns say who a row is about.
struct Columns {
    name: Vec<usize>,
    ids: Vec<(usize, IdKind)>,
}

impl Columns {
    fn of_header(row: &Row) -> Option<Columns> {
        let header: Vec<_> = row.iter().map(|title| squeezed(title)).collect();
        let column =
            |titles: &[&str]| titles.iter().find_map(|title| header.iter().position(|own| own == title));
        let kind_of = |title: &str| match title {
            "id" if header[0] == "student" => Some(IdKind::CanvasUser),
            _ => IDS.iter().find(|(_, titles)| titles.contains(&title)).map(|(kind, _)| *kind),
        };
        let ids: Vec<_> =
            header.iter().enumerate().filter_map(|(at, title)| Some((at, kind_of(title)?))).collect();
        let name = match column(&GIVEN_NAMES).zip(column(&FAMILY_NAMES)) {
            Some((given, family)) => vec![given, family],
            None => vec![column(&WHOLE_NAMES).or(ids.first().map(|(at, _)| *at))?],
        };
        Some(Columns { name, ids })
    }

    fn count(&self) -> usize {
        self.name.len() + self.ids.iter().filter(|(column, _)| !self.name.contains(column)).count()
    }

    fn student(&self, row: &Row) -> Student {
        let name: Vec<_> =
            self.name.iter().filter_map(|column| row.get(*column).map(String::as_str)).collect();
        let ids = self.ids.iter().filter_map(|(column, kind)| id_in(row.get(*column)?, *kind));
        let name = name.join(" ").trim().trim_start_matches('#').to_owned();
        Student { name, ids: ids.collect(), ..Student::default() }
    }
}

/// Moodle's worksheet says `Participant 12` in the user's language, and Brightspace puts a `#` in front.
fn id_in(cell: &str, kind: IdKind) -> Option<Id> {
    let (kind, text) = match cell.rsplit_once(' ') {
        Some((_, number)) if number.parse::<u64>().is_ok() && cell.starts_with(char::is_alphabetic) => {
            (IdKind::MoodleParticipant, number)
        }
        _ => (kind, cell.trim_start_matches('#')),
    };
    (!squeezed(text).is_empty()).then(|| Id::new(kind, text))
}

/// A row with no header to go by. Its numbers and addresses are told from its names by their look.
fn by_look(row: &Row) -> Student {
    let kind_of = |cell: &str| match cell {
        _ if cell.contains('@') => Some(IdKind::Email),
        _ => cell.contains(|c: char| c.is_ascii_digit()).then_some(IdKind::StudentNumber),
    };
    let cells = || row.iter().map(String::as_str).filter(|cell| !cell.is_empty());
    let names: Vec<_> = cells().filter(|cell| kind_of(cell).is_none()).take(2).collect();
    let name = if names.is_empty() { cells().next().unwrap_or_default().to_owned() } else { names.join(" ") };
    Student {
        name,
        ids: cells().filter_map(|cell| id_in(cell, kind_of(cell)?)).collect(),
        ..Student::default()
    }
}

/// The students under the header, and how many of its columns were known.
fn under_header(rows: &[Row]) -> Option<(usize, Vec<Student>)> {
    let headers = rows.iter().enumerate().take(MOST_TITLE_ROWS);
    let headers = headers.filter_map(|(at, row)| Some((at, Columns::of_header(row)?)));
    let (at, columns) = headers.rev().max_by_key(|(_, columns)| columns.count())?;
    Some((columns.count(), rows[at + 1..].iter().map(|row| columns.student(row)).collect()))
}

/// A comma may be a part of a name, so it separates cells only if some of them are no names.
fn without_header(rows: &[Row], separator: u8) -> Option<Vec<Student>> {
    let is_row = |row: &&Row| row.len() > 1;
    let mut students: Vec<_> = rows.iter().filter(is_row).map(by_look).collect();
    let with_ids = students.iter().filter(|student| !student.ids.is_empty()).count();
    let is_table = 2 * if separator == b',' { with_ids } else { students.len() } >= rows.len().max(1);
    // A header in words that are not known.
    if with_ids > 0 && students[0].ids.is_empty() && with_ids + 1 == students.len() {
        students.remove(0);
    }
    is_table.then_some(students)
}

impl Roster {
    pub fn of_names(names: impl IntoIterator<Item = String>) -> Roster {
        Roster(names.into_iter().map(|name| Student { name, ..Student::default() }).collect())
    }

    /// A name on each line, or a table.
    pub fn read(text: &str) -> Result<Roster, csv::Error> {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let (separators, text) = match first.trim_matches(['"', ' ']).as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] => (vec![*separator], rest),
            _ => (SEPARATORS.to_vec(), text),
        };
        let tables = separators.into_iter().map(|separator| Ok((separator, rows(text, separator)?)));
        let tables: Vec<_> = tables.collect::<Result<_, csv::Error>>()?;
        let headed = tables.iter().filter_map(|(_, rows)| under_header(rows));
        // With one column, a comma is a part of a name.
        let headed = headed.max_by_key(|(known, _)| *known).map(|(_, students)| students);
        let bare = || tables.iter().rev().find_map(|(separator, rows)| without_header(rows, *separator));
        let Roster(mut students) = headed.or_else(bare).map(Roster).unwrap_or_else(|| {
            Roster::of_names(text.lines().map(|line| line.trim().trim_matches([',', ';', '"']).to_owned()))
        });
        // Canvas puts the first among its students, and a spreadsheet the others under them.
        let others = ["pointspossible", "total", "average", "overallaverage"];
        students.retain(|student| {
            student.name.contains(char::is_alphanumeric)
                && !others.contains(&squeezed(&student.name).as_str())
        });
        Ok(Roster(students))
    }
}
