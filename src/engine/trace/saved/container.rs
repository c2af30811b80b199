//! The outside of a `.rktrace` file: a signature, a version, and checksummed, compressed chunks.

use std::ops::Range;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

pub const SIGNATURE: &[u8] = b"\x89RKTRACE\r\n\x1a\n";
/// Each version only adds to the one before, so one decoder reads them all.
pub const VERSION: u32 = 3;
/// The most that one chunk may hold once it is decompressed.
pub const MOST_RAW: usize = 128 << 20;
const HEAD: usize = 29;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("this is not a saved trace")]
    NotATrace,
    #[error(
        "this trace has format version {0}, which is newer than this rktstep knows (version {VERSION}): get a newer rktstep"
    )]
    Newer(u64),
    #[error("the file is cut short before its first whole block of steps")]
    CutShort,
    #[error("the file is damaged: {what} at byte {at}")]
    Damaged { at: usize, what: &'static str },
    #[error("the file claims a block of {0} bytes, which is more than a trace may have")]
    Oversized(u64),
    #[error("line {line} of the dump cannot be used: {why}")]
    Line { line: usize, why: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Header = b'H',
    Notes = b'N',
    Output = b'O',
    States = b'S',
    End = b'E',
}

/// A chunk without its payload.
#[derive(Clone, Copy)]
pub struct Label {
    pub kind: Kind,
    /// The states that it is about.
    pub first: u64,
    pub count: u32,
    raw: u32,
}

pub struct Packed(Label, Vec<u8>);

pub fn pack(kind: Kind, first: u64, count: u32, raw: &[u8]) -> Packed {
    Packed(Label { kind, first, count, raw: raw.len() as u32 }, compress_to_vec(raw, 3))
}

pub struct ChunkWriter {
    /// What has been written and not yet taken.
    pub bytes: Vec<u8>,
    /// Each head's checksum goes on from the one before, so chunks cannot be moved or dropped unnoticed.
    chain: u32,
}

fn checksum(chain: u32, head: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(chain);
    hasher.update(head);
    hasher.finalize()
}

impl ChunkWriter {
    pub fn new() -> ChunkWriter {
        let bytes = [SIGNATURE, &VERSION.to_le_bytes()].concat();
        ChunkWriter { chain: checksum(0, &bytes), bytes }
    }

    pub fn add(&mut self, Packed(label, stored): &Packed) {
        let start = self.bytes.len();
        self.bytes.push(label.kind as u8);
        self.bytes.extend(label.first.to_le_bytes());
        self.bytes.extend(
            [label.count, stored.len() as u32, label.raw, crc32fast::hash(stored)]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        self.chain = checksum(self.chain, &self.bytes[start..]);
        self.bytes.extend(self.chain.to_le_bytes());
        self.bytes.extend(stored);
    }
}

pub struct Chunk {
    pub label: Label,
    pub stored: Range<usize>,
}

impl Chunk {
    pub fn damaged(&self, what: &'static str) -> Fault {
        Fault::Damaged { at: self.stored.start - HEAD, what }
    }

    pub fn unpack(&self, file: &[u8]) -> Result<Vec<u8>, Fault> {
        let raw = decompress_to_vec_with_limit(&file[self.stored.clone()], self.label.raw as usize).ok();
        raw.filter(|raw| raw.len() == self.label.raw as usize)
            .ok_or(self.damaged("a block cannot be decompressed"))
    }

    pub fn copy(&self, file: &[u8]) -> Packed {
        Packed(self.label, file[self.stored.clone()].to_vec())
    }
}

/// The whole chunks of a file, each checked. One that is cut short is left out.
pub fn chunks(file: &[u8]) -> Result<Vec<Chunk>, Fault> {
    let word = |at: usize| file.get(at..)?.first_chunk().copied().map(u32::from_le_bytes);
    match (file.starts_with(SIGNATURE), word(SIGNATURE.len())) {
        (true, Some(1..=VERSION)) => {}
        (true, Some(0)) => return Err(Fault::Damaged { at: SIGNATURE.len(), what: "there is no version 0" }),
        (true, Some(version)) => return Err(Fault::Newer(version.into())),
        _ if file.starts_with(SIGNATURE) || SIGNATURE.starts_with(file) => return Err(Fault::CutShort),
        _ if file.get(1..8) == SIGNATURE.get(1..8) => {
            return Err(Fault::Damaged {
                at: 0,
                what: "the signature is altered, as if the file had been sent as text,",
            });
        }
        _ => return Err(Fault::NotATrace),
    }
    let mut at = SIGNATURE.len() + 4;
    let mut found = Vec::new();
    let mut chain = checksum(0, &file[..at]);
    while let Some(head) = file.get(at..at + HEAD) {
        let [low, high, count, stored, raw, payload_sum, head_sum] =
            [1, 5, 9, 13, 17, 21, 25].map(|offset| word(at + offset).unwrap_or(0));
        chain = checksum(chain, &head[..HEAD - 4]);
        let kind = [Kind::Header, Kind::Notes, Kind::Output, Kind::States, Kind::End]
            .into_iter()
            .find(|kind| *kind as u8 == head[0]);
        let kind = kind
            .filter(|_| chain == head_sum)
            .ok_or(Fault::Damaged { at, what: "a block's head fails its checksum" })?;
        if raw.max(stored) as usize > MOST_RAW {
            return Err(Fault::Oversized(raw.max(stored).into()));
        }
        let range = at + HEAD..at + HEAD + stored as usize;
        match file.get(range.clone()) {
            Some(payload) if crc32fast::hash(payload) == payload_sum => at = range.end,
            Some(_) => return Err(Fault::Damaged { at, what: "a block fails its checksum" }),
            None => break,
        }
        found.push(Chunk {
            label: Label { kind, first: u64::from(high) << 32 | u64::from(low), count, raw },
            stored: range,
        });
    }
    Ok(found)
}
