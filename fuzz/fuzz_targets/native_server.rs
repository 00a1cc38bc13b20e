//! A stranger's packets into a server on the native wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::native::server(data));
