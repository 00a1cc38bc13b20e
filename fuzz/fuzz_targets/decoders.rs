//! Any bytes into generated decoders of both wires.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::decoders(data));
