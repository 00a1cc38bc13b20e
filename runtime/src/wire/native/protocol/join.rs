//! The request to join, and the reason that ends a connection. Their first bytes are the same in
//! every version of the protocol, so that any two versions can refuse each other clearly.

use crate::encoding::{Codec, Fixed, Result};
use crate::replication::common::small_sort;
use crate::replication::protocol::{Capabilities, ClientMessage, Types, prefixed, read_prefixed};
use crate::{DisconnectReason, Reader, Writer};
use alloc::string::String;

/// A client that asks for no capability sends the first.
const VERSIONS: [u64; 2] = [1, 2];
/// The most bytes of a peer's text that are kept.
const MAX_TEXT: usize = 1024;

fn write_text(text: &str, writer: &mut Writer) {
    prefixed(writer, 0, |writer| writer.write_bytes(text.as_bytes()));
}

fn lossy(text: &[u8]) -> String {
    String::from_utf8_lossy(&text[..text.len().min(MAX_TEXT)]).into_owned()
}

/// The most bytes that [`write`] takes for `types`.
pub(super) fn size(types: Types) -> usize {
    types.iter().map(|(name, _)| name.len() + 10).sum()
}

pub(super) fn write(
    types: Types,
    credentials: &[u8],
    capabilities: Capabilities,
    writer: &mut Writer,
) {
    let bits = u8::from(capabilities.clock)
        | u8::from(capabilities.repair) << 1
        | u8::from(capabilities.merge_keys) << 2;
    writer.write_packed(VERSIONS[usize::from(bits != 0)]);
    if bits != 0 {
        writer.write_byte(bits);
    }
    writer.write_packed(types.len() as u64);
    for (name, fingerprint) in types {
        write_text(name, writer);
        writer.write_bytes(&fingerprint.to_le_bytes());
    }
    writer.write_bytes(credentials);
}

/// Compares the client's types with `ours`.
pub(super) fn check<'a>(
    ours: Types,
    mut reader: Reader<'a>,
) -> Result<ClientMessage<'a>, DisconnectReason> {
    let version = reader.read_packed()?;
    if !VERSIONS.contains(&version) {
        return Err(DisconnectReason::VersionMismatch);
    }
    // A capability that this server does not know is ignored.
    let bits = if version == VERSIONS[0] { 0 } else { reader.read_byte()? };
    let count = reader.read_packed()?;
    let mut theirs = alloc::vec::Vec::new();
    for _ in 0..reader.check_count(count)? {
        let name = read_prefixed(&mut reader)?.bytes;
        theirs.push((name, Codec::<u64>::read(Fixed, &mut reader)?));
    }
    let ours = || ours.iter().map(|&(name, fingerprint)| (name.as_bytes(), fingerprint));
    if ours().eq(theirs.iter().copied()) {
        let capabilities =
            Capabilities { clock: bits & 1 != 0, repair: bits & 2 != 0, merge_keys: bits & 4 != 0 };
        return Ok(ClientMessage::Join { credentials: reader.bytes, capabilities });
    }
    // Parts come before their wholes, so the first difference is the cause of any others.
    small_sort(&mut theirs, PartialOrd::lt);
    let unmatched = || ours().filter(|entry| theirs.binary_search(entry).is_err());
    let changed =
        unmatched().find(|(name, _)| theirs.binary_search_by_key(name, |entry| entry.0).is_ok());
    let only_theirs = || theirs.iter().copied().find(|entry| !ours().any(|known| known == *entry));
    let first = changed.or_else(|| unmatched().next()).or_else(only_theirs);
    let name = first.map_or(&b"Schema"[..], |(name, _)| name);
    Err(DisconnectReason::SchemaMismatch(lossy(name)))
}

pub(super) fn write_reason(reason: &DisconnectReason, writer: &mut Writer) {
    let (code, text) = match reason {
        DisconnectReason::Closed | DisconnectReason::Network(_) => (0, ""),
        DisconnectReason::Kicked(text) => (1, text.as_str()),
        DisconnectReason::VersionMismatch => (2, ""),
        DisconnectReason::SchemaMismatch(text) => (3, text.as_str()),
        DisconnectReason::BadBytes(text) => (4, text.as_str()),
        DisconnectReason::Flood => (5, ""),
        DisconnectReason::JoinTimeout => (6, ""),
        // A client of release 1 takes these two for kicks.
        DisconnectReason::ServerFull => (7, "the server is full"),
        DisconnectReason::TooSlow => (8, "the connection is too slow"),
    };
    writer.write_byte(code);
    write_text(text, writer);
}

pub(super) fn read_reason(reader: &mut Reader<'_>) -> Result<DisconnectReason> {
    let code = reader.read_byte()?;
    let text = lossy(read_prefixed(reader)?.bytes);
    Ok(match code {
        0 => DisconnectReason::Closed,
        2 => DisconnectReason::VersionMismatch,
        3 => DisconnectReason::SchemaMismatch(text),
        4 => DisconnectReason::BadBytes(text),
        5 => DisconnectReason::Flood,
        6 => DisconnectReason::JoinTimeout,
        7 => DisconnectReason::ServerFull,
        8 => DisconnectReason::TooSlow,
        _ => DisconnectReason::Kicked(text),
    })
}
