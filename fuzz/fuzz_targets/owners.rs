//! Writes, requests and answers, into a server or a client on either wire.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::owners(data));
