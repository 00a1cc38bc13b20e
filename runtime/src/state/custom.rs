//! `extern behaviour`: state whose serializers the user writes.

use super::fields::{AsBehaviour, Fields, Input, Output, Report};
use super::mask::{Bits, Mask};
use super::{DirtyMask, Mode, SyncState};
use crate::native::Native;
use crate::{BehaviourInfo, Error, Reader, Writer, encoding::error, state::info};
use core::{convert::Infallible, fmt::Debug, mem};

/// A behaviour with hand-written serializers. It gets [`SyncState`] and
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

impl<B: CustomBehaviour> SyncState for B {
    type Change = Infallible;
    type Driver = AsBehaviour;
}

/// To the wires, a custom behaviour is one field with bit 0.
#[doc(hidden)]
impl<B: CustomBehaviour> Fields for B {
    type Wire = Native;
    type Patch = Option<Self>;
    const LAYOUT: BehaviourInfo = info::behaviour(B::NAME, 0, &[]).custom();
    const CUSTOM: bool = true;
    const ALL: u64 = 1;

    fn mask(&self) -> &Mask<impl Bits> {
        &self.dirty_mask().mask
    }

    fn mask_mut(&mut self) -> &mut Mask<impl Bits> {
        &mut self.dirty_mask_mut().mask
    }

    fn pending(&self) -> u64 {
        (self.user_bits() != 0).into()
    }

    fn mark(&mut self, mask: u64) {
        if mask & 1 != 0 {
            self.mark_user_bits(u64::MAX);
        }
    }

    fn clear(&mut self, mask: u64, force: bool) {
        if mask & self.pending() != 0 && (!self.dirty_mask_mut().take_held() || force) {
            self.mask_mut().clear(u64::MAX);
            self.sent();
        }
    }

    fn write(&self, output: &mut impl Output) -> error::Result {
        output.level(1);
        output.custom(self)
    }

    fn read(&self, input: &mut impl Input, patch: &mut Option<Self>) -> error::Result {
        input.level(1)?;
        input.custom(self, patch)
    }

    fn apply(&mut self, patch: Option<Self>, _: Report<'_, Infallible>) {
        if let Some(mut staged) = patch {
            mem::swap(staged.dirty_mask_mut(), self.dirty_mask_mut());
            *self = staged;
        }
    }

    fn user_bits(&self) -> u64 {
        self.dirty_mask().bits()
    }

    fn mark_user_bits(&mut self, mask: u64) {
        self.dirty_mask_mut().mark(mask);
    }
}
