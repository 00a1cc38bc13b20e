//! Packets and sums into a client, and acknowledgements into a server.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::repair(data));
