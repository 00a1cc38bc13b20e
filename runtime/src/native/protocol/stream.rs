//! The reliable channel is one stream of bytes, cut anywhere.

use crate::Reader;

/// The packed number at the start of `bytes` and what follows it, once all of it is there.
#[inline]
pub(super) fn split_header(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let len = match bytes.first()? {
        ..=240 => 1,
        241..=248 => 2,
        249 => 3,
        &first => usize::from(first) - 246,
    };
    let (header, rest) = bytes.split_at_checked(len)?;
    Some((Reader::new(header).read_packed().ok()?, rest))
}
