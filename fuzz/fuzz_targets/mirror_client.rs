//! A hostile server's packets into a client on Mirror's wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::mirror::client(data));
