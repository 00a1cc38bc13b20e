//! A stranger's packets into a server on Mirror's wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::mirror::server(data));
