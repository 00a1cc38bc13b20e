//! Saves, with a correct checksum, into the schema that wrote the seeds and into a changed one.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::saves(data));
