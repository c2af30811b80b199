//! Whose work is whose, in each system's download and against each way of saving a roster.

use crate::assignments::{ASSIGNMENT, FIRST, HEADER, SECOND, checked, gradebook};
use crate::common::Ran;
use crate::documents::zipped;

fn against(roster: &str, files: &[(&str, &str)]) -> Ran {
    let files = [("class.zip", &zipped(files)[..]), ("roster.csv", roster.as_bytes())];
    checked(ASSIGNMENT, &files, &["class.zip", "--roster", "roster.csv", "--format", "csv"])
}

fn rows(roster: &str, files: &[(&str, &str)]) -> String {
    let ran = against(roster, files);
    ran.out.strip_prefix(HEADER).unwrap_or_else(|| panic!("{}", ran.err)).to_owned()
}

const BOTH: &str = "Ann One,6,0,6,10\nBo Two,0,4,4,10\n";

#[test]
fn a_roster_is_read_however_it_was_saved() {
    let table =
        "First name,Last name,ID number,Email address\nAnn,One,501,a@example.org\nBo,Two,502,b@example.org\n";
    let quoted: String =
        table.lines().map(|line| format!("\"{}\"\r\n", line.replace(',', "\";\""))).collect();
    let rosters = [
        table.to_owned(),
        table.replace(',', ";"),
        table.replace(',', "\t"),
        table.replace(',', ", "),
        table.replace('\n', "\r"),
        quoted,
        format!("\u{feff}sep=;\n{}", table.replace(',', ";")),
        format!("Class list, autumn\n\n{table}"),
        format!("Class list;;;\n{}", table.replace(',', ";")),
        "Student,ID\nAnn One,1\nBo Two,2\n".to_owned(),
        "Ann One;501\nBo Two;502\n".to_owned(),
        "Ann One\nBo Two\n".to_owned(),
    ];
    for roster in rosters {
        assert_eq!(rows(&roster, &[("Ann One.txt", FIRST), ("Two, Bo.txt", SECOND)]), BOTH, "{roster}");
    }
}

#[test]
fn a_participant_s_number_is_not_a_student_s_number() {
    let files = [
        ("Ann One_2_assignsubmission_file_/a.txt", FIRST),
        ("Bo Two_1_assignsubmission_file_/a.txt", SECOND),
    ];
    assert_eq!(rows("First name,Last name,ID number\nAnn,One,1\nBo,Two,2\n", &files), BOTH);
    assert_eq!(rows("Identifier,Full name\nParticipant 2,Ann One\nParticipant 1,Bo Two\n", &files), BOTH);
}

#[test]
fn a_name_and_a_number_that_disagree_get_review() {
    let ran = against(
        "Student,ID\nAnn One,11\nBo Two,12\n",
        &[("oneann_12_5_a.txt", FIRST), ("nobody_13_6_a.txt", FIRST)],
    );
    assert!(ran.out.lines().skip(1).all(|row| row.ends_with("review,review,review,10")), "{}", ran.out);
    assert_eq!((ran.code, ran.out.lines().count()), (2, 5));
    assert!(
        ran.err.contains("the roster gives to Bo Two") && ran.err.contains("matches nobody"),
        "{}",
        ran.err
    );
}

#[test]
fn a_whole_team_is_credited() {
    let index = "submission_5:\n  :submitters:\n  - :name: Ann One\n    :sid: '1'\n  - :name: Bo Two\n    :sid: '2'\n";
    let files = [("x/submission_5/q1.txt", FIRST), ("x/submission_metadata.yml", index)];
    assert_eq!(rows("Name,SID\nAnn One,1\nBo Two,2\n", &files), "Ann One,6,0,6,10\nBo Two,6,0,6,10\n");
}

#[test]
fn the_latest_attempt_counts_in_blackboard_and_brightspace() {
    let blackboard = [
        ("HW_1_aone_attempt_2026-10-05-09-00-00_a.txt", "Question 1\n(double 9)"),
        ("HW_1_aone_attempt_2026-10-05-13-00-00_a.txt", FIRST),
        ("HW_1_aone_attempt_2026-10-05-13-00-00.txt", "Name: Ann One (aone)\nAssignment: HW_1\n"),
        ("HW_1_btwo_attempt_2026-10-04-13-00-00_b.txt", SECOND),
    ];
    assert_eq!(rows("Last Name,First Name,Username\nOne,Ann,aone\nTwo,Bo,btwo\n", &blackboard), BOTH);
    let brightspace = [
        ("71-9 - Ann One - Oct 5, 2026 1130 AM - a.txt", "Question 1\n(double 9)"),
        ("71-9 - Ann One - Oct 5, 2026 115 PM - a.txt", FIRST),
        ("72-9 - Bo Two - Sep 30, 2026 900 AM/b.txt", SECOND),
        ("index.html", "<p>Submissions</p>"),
    ];
    assert_eq!(rows("OrgDefinedId,Last Name,First Name\n#501,One,Ann\n#502,Two,Bo\n", &brightspace), BOTH);
}

#[test]
fn an_anonymous_student_s_files_stay_together() {
    let files = [("anon_aB3_1_q1.txt", FIRST.as_bytes()), ("LATE_anon_aB3_2_q2.txt", SECOND.as_bytes())];
    assert_eq!(gradebook(&files), "anon_aB3,6,4,10,10\n");
}

#[test]
fn a_cut_zip_is_refused_wherever_it_is_cut() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for name in ["a.zip", "b.zip"] {
        archive.start_file(name, stored).unwrap();
        std::io::Write::write_all(&mut archive, &zipped(&[("q1.txt", FIRST), ("q2.txt", SECOND)])).unwrap();
    }
    let whole = archive.finish().unwrap().into_inner();
    for length in (10..whole.len() - 2).step_by(61) {
        let ran = checked(ASSIGNMENT, &[("class.zip", &whole[..length])], &["class.zip", "--format", "csv"]);
        assert!(ran.code == 2 && ran.out.is_empty(), "{length}: {}", ran.out);
    }
}

#[test]
fn two_entries_of_one_name_are_both_seen() {
    let mut class = zipped(&[("s/a.txt", FIRST), ("s/b.txt", SECOND), ("t/a.txt", FIRST)]);
    for at in 0..class.len() {
        if class[at..].starts_with(b"s/b.txt") {
            class[at + 2] = b'a';
        }
    }
    let ran = checked(ASSIGNMENT, &[("class.zip", &class)], &["class.zip", "--format", "csv"]);
    assert_eq!(ran.out, format!("{HEADER}s,6,4,10,10\nt,6,0,6,10\n"));
}

#[test]
fn one_student_s_flood_of_files_costs_nobody_else() {
    let mut files: Vec<_> = (0..1100).map(|number| (format!("a/{number}.dat"), "")).collect();
    files.push(("b/q1.txt".to_owned(), FIRST));
    let ran = checked(ASSIGNMENT, &[("class.zip", &zipped(&files))], &["class.zip", "--format", "csv"]);
    assert_eq!(ran.out, format!("{HEADER}a,review,review,review,10\nb,6,0,6,10\n"));
}
