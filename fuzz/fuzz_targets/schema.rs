//! Any text through every stage of the generator, and through the formatter.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| syncgen::fuzzing::schema(data));
