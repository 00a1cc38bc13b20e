//! An owner's timed writes, and the playback of a client that watches them.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::timeline(data));
