//! `extern behaviour`: state whose serializers the user writes.

use super::{Component, DirtyMask, Mode};
use crate::encoding::error;
use crate::{Error, Reader, Writer};
use core::fmt::Debug;

/// A behaviour with hand-written serializers. It gets [`SyncState`](crate::SyncState) and
/// [`Behaviour`](crate::Behaviour) from this, and can be in an object or the base of a schema's
/// behaviour.
///
/// A client may get the initial state at any moment and then every later delta, so a delta must do
/// no harm to a receiver that already has part of it. Reads go to a clone, which is kept if they
/// succeed.
pub trait CustomBehaviour: Clone + Debug + Default + PartialEq {
    /// Its name in errors.
    const NAME: &'static str;

    /// The mask that your setters [`mark`](DirtyMask::mark). The bits mean what you like.
    fn dirty_mask(&self) -> &DirtyMask;

    /// The same mask.
    fn dirty_mask_mut(&mut self) -> &mut DirtyMask;

    /// Writes the full state.
    fn write_initial(&self, writer: &mut Writer) -> Result<(), Error>;

    /// Writes the parts named by `dirty`. Returning false sends nothing and keeps the bits, so that
    /// changes add up. It may be called more than once before [`sent`](Self::sent).
    fn write_delta(&self, dirty: u64, writer: &mut Writer) -> Result<bool, Error>;

    /// Reads what `write_initial` wrote.
    fn read_initial(&mut self, reader: &mut Reader<'_>) -> Result<(), Error>;

    /// Reads what `write_delta` wrote.
    fn read_delta(&mut self, reader: &mut Reader<'_>) -> Result<(), Error>;

    /// Called when the dirty bits are cleared.
    fn sent(&mut self) {}

    #[doc(hidden)]
    fn wrapped_component(_this: &mut Self) -> Option<&mut dyn Component> {
        None
    }
}

/// Writes a delta, and remembers whether the behaviour held it back.
pub(crate) fn write_delta(
    custom: &impl CustomBehaviour,
    dirty: u64,
    writer: &mut Writer,
) -> error::Result<bool> {
    let written = custom.write_delta(dirty, writer)?;
    custom.dirty_mask().hold(!written);
    Ok(written)
}

/// Reads into a clone.
pub(crate) fn stage<B: CustomBehaviour>(
    custom: &B,
    mode: Mode,
    reader: &mut Reader<'_>,
) -> error::Result<B> {
    let mut staged = custom.clone();
    if mode == Mode::Initial { staged.read_initial(reader) } else { staged.read_delta(reader) }?;
    Ok(staged)
}
