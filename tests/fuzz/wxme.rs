//! Anything after the magic of DrRacket's editor format is text, or gets an error.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = rktstep::internals::decode(&[b"#reader(lib\"read.ss\"\"wxme\")WXME01", bytes].concat());
});
