//! A `DisconnectReason` as a close code and a text, for the transports that close with those.

use syncgen_runtime::DisconnectReason;
use syncgen_runtime::DisconnectReason::*;

pub fn encode(reason: &DisconnectReason, max_text: usize) -> (u16, &str) {
    let (code, text) = match reason {
        Kicked(text) => (1, text.as_str()),
        VersionMismatch => (2, ""),
        SchemaMismatch(text) => (3, text.as_str()),
        BadBytes(text) => (4, text.as_str()),
        Flood => (5, ""),
        JoinTimeout => (6, ""),
        ServerFull => (7, ""),
        TooSlow => (8, ""),
        // A client of release 2 takes this for `Closed`.
        Network(text) => (9, text.as_str()),
        _ => (0, ""),
    };
    (code, (0..=max_text).rev().find_map(|len| text.get(..len.min(text.len()))).unwrap_or_default())
}

pub fn decode(code: u64, text: &[u8]) -> DisconnectReason {
    let text = String::from_utf8_lossy(text).into_owned();
    match code {
        1 => Kicked(text),
        2 => VersionMismatch,
        3 => SchemaMismatch(text),
        4 => BadBytes(text),
        5 => Flood,
        6 => JoinTimeout,
        7 => ServerFull,
        8 => TooSlow,
        9 => Network(text),
        _ => Closed,
    }
}

/// The connection is gone, and nobody said goodbye.
pub fn failure(what: impl std::fmt::Display) -> DisconnectReason {
    Network(what.to_string())
}
