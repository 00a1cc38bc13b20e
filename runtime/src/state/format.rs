//! What a wire says about the bytes of behaviours and objects.

use crate::collections::format::CollectionFormat;
use crate::state::{Mode, View, fields::Fields, members::Members};
use crate::{Reader, Writer, encoding::error::Result};

#[cfg(feature = "replication")]
use crate::replication::protocol::Protocol;

/// Without replication a wire has no messages.
#[cfg(not(feature = "replication"))]
pub trait Protocol {}
#[cfg(not(feature = "replication"))]
impl<W> Protocol for W {}

/// A byte format. The writers return whether there was anything to send, and may leave bytes
/// behind when they fail.
pub trait Wire: CollectionFormat + Protocol + Sized + 'static {
    /// Whether each member of a masked object starts with its length modulo 256.
    const SAFETY_BYTE: bool;

    /// Writes the fields in `bits`: all of them, or in a delta the dirty ones.
    fn write<B: Fields>(behaviour: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool>;

    /// Stages what [`write`](Self::write) wrote.
    fn read<B: Fields>(
        behaviour: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        patch: &mut B::Patch,
    ) -> Result;

    /// Writes an object's payload.
    fn write_object<T: Members>(
        object: &T,
        view: View,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool>;

    /// Stages what [`write_object`](Self::write_object) wrote.
    fn read_object<T: Members>(
        object: &T,
        view: View,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch>;
}
