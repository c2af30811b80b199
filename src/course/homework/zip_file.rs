//! Two things that the zip library lets pass: a file that is cut short, and entries that share a name.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use rustc_hash::FxHashSet;
use zip::ZipArchive;
use zip::result::ZipError;

use super::document::MOST_BYTES;

const RECORD_SIGNATURE: &[u8] = b"PK\x01\x02";
const RECORD_LENGTH: usize = 46;
/// Where a record of the directory says that its entry starts.
const OFFSET_FIELD: usize = 42;

/// A zip file's directory is at its end. If that is cut off, the last one found is that of a zip file inside it.
pub fn open<R: Read + Seek>(file: R) -> Result<ZipArchive<R>, ZipError> {
    let archive = ZipArchive::new(file)?;
    if archive.offset() > 0 { Err(ZipError::InvalidArchive("it is cut short".into())) } else { Ok(archive) }
}

/// A record of the directory, as it is in the file.
pub struct Record(Vec<u8>);

impl Record {
    fn read(file: &mut impl Read) -> Option<Record> {
        let mut record = Record(vec![0; RECORD_LENGTH]);
        file.read_exact(&mut record.0).ok().filter(|()| record.0.starts_with(RECORD_SIGNATURE))?;
        let rest = [28, 30, 32].map(|at| record.field(at, 2)).iter().sum();
        file.take(rest).read_to_end(&mut record.0).ok()?;
        Some(record)
    }

    fn field(&self, at: usize, length: usize) -> u64 {
        self.0[at..at + length].iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
    }

    /// An archive that holds this entry alone. One that is too large is cut, and so cannot be unpacked.
    pub fn alone(mut self, file: &mut (impl Read + Seek)) -> io::Result<ZipArchive<Cursor<Vec<u8>>>> {
        const LONGEST_HEADER: u64 = 30 + (2 << 16);
        file.seek(SeekFrom::Start(self.field(OFFSET_FIELD, 4)))?;
        let mut bytes = Vec::new();
        file.take(LONGEST_HEADER + self.field(20, 4).min(MOST_BYTES)).read_to_end(&mut bytes)?;
        self.0[OFFSET_FIELD..RECORD_LENGTH].fill(0);
        let [length, start] = [self.0.len(), bytes.len()].map(|number| (number as u32).to_le_bytes());
        bytes.extend([&self.0[..], b"PK\x05\x06\0\0\0\0\x01\0\x01\0", &length, &start, b"\0\0"].concat());
        Ok(ZipArchive::new(Cursor::new(bytes))?)
    }
}

/// The file, and the records that the archive has left out because a later one has their name.
pub fn shadowed<R: Read + Seek>(mut archive: ZipArchive<R>) -> io::Result<(R, Vec<Record>)> {
    let start_of = |index| Some(archive.by_index_raw(index).ok()?.central_header_start());
    let listed: FxHashSet<_> = (0..).map_while(start_of).collect();
    let is_whole = listed.len() == archive.len();
    let mut position = archive.central_directory_start();
    let mut file = archive.into_inner();
    file.seek(SeekFrom::Start(position))?;
    let mut records = Vec::new();
    while is_whole && let Some(record) = Record::read(&mut file) {
        let next = position + record.0.len() as u64;
        if !listed.contains(&position) {
            records.push(record);
        }
        position = next;
    }
    Ok((file, records))
}
