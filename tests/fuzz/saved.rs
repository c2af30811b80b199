//! Any file is a trace whose states can be shown, or is refused.
//!
//! Checksums would stop nearly every change. So the payloads of a file's chunks, with `FF FF` between them, are
//! also made into a file that has the right ones.
#![no_main]

use rktstep::internals::{Saved, Trace, View, layout};

fn packed(bytes: &[u8]) -> Option<Vec<u8>> {
    let (count, bytes) = bytes.split_first()?;
    let mut file = b"\x89RKTRACE\r\n\x1a\n\x01\0\0\0".to_vec();
    let mut heads = file.clone(); let mut rest = bytes;
    for kind in *b"HNSE" {
        let end = rest.windows(2).position(|pair| pair == [0xff, 0xff]).unwrap_or(rest.len());
        let stored = miniz_oxide::deflate::compress_to_vec(&rest[..end], 0);
        let sizes = [(*count).into(), stored.len() as u32, end as u32, crc32fast::hash(&stored)];
        let head = [&[kind][..], &[0; 8], sizes.map(u32::to_le_bytes).as_flattened()].concat();
        heads.extend(&head);
        file.extend([head, crc32fast::hash(&heads).to_le_bytes().into(), stored].concat());
        rest = rest.get(end + 2..).unwrap_or_default();
    }
    Some(file)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for mut saved in [bytes.to_vec()].into_iter().chain(packed(bytes)).flat_map(Saved::open) {
        let small = View { layers: 2, value: 4, code: 4, budget: None, entries: 1, garbage: true };
        for (number, view) in (saved.extent().first..=saved.extent().last).take(300).zip([View::WHOLE, small].iter().cycle()) {
            let state = saved.moment(number, *view).state;
            let entries = state.snapshot.objects.shown.iter().chain(&state.snapshot.defined.shown);
            entries.map(|entry| entry.value()).chain(state.evaluate()).for_each(|term| assert!(!layout(&term, 20).is_empty()));
        }
    }
});
