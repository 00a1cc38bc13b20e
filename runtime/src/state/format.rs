//! What a wire says about the bytes of behaviours and objects.

use super::{Fields, Members, Mode};
use crate::collections::{CollectionFormat, Deferral};
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::{Reader, Writer};

/// The bytes of state. The writers return whether there was anything to send, and may leave bytes
/// behind when they fail.
pub trait Format: CollectionFormat + Sized + 'static {
    /// Writes the fields in `bits`: all of them, or in a delta the dirty ones.
    fn write<B: Fields>(behaviour: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool>;

    /// Stages what [`write`](Self::write) wrote.
    fn read<B: Fields>(
        behaviour: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        deferral: &mut Deferral,
        patch: &mut B::Patch,
    ) -> Result;

    /// Writes an object that is serialized by hand.
    fn write_object<T: Members>(
        object: &T,
        view: ViewSet,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool>;

    /// Stages what [`write_object`](Self::write_object) wrote.
    fn read_object<T: Members>(
        object: &T,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch>;

    /// Runs `read` on one member of an object's update, within any framing that members have.
    fn read_framed(
        _name: &'static str,
        reader: &mut Reader<'_>,
        read: &mut dyn FnMut(&mut Reader<'_>) -> Result,
    ) -> Result {
        read(reader)
    }
}
