//! A hostile server's packets into a client on the native wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::native::client(data));
