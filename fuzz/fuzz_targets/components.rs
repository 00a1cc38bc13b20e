//! Transforms and animators, into a server or a client on Mirror's wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::components(data));
