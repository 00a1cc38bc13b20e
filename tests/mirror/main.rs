//! `Server` and `Client` on Mirror's wire.

#[path = "../common/mod.rs"]
mod common;

mod capture;
mod csharp;
mod features;

use syncgen_runtime::Reader;

/// The messages of a batch, each starting with its id.
fn messages(batch: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = Reader::new(&batch[8..]);
    let mut all = Vec::new();
    while reader.remaining() > 0 {
        let len = reader.read_packed().unwrap();
        all.push(reader.read_bytes(len as usize).unwrap().to_vec());
    }
    all
}
