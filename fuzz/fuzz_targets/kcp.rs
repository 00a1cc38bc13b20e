//! Datagrams, into either end of a kcp2k connection.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::kcp(data));
