//! Blocks of motion into a client, and games under any budgets.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fixtures::hostile::motion(data));
