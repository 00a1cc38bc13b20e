//! A hand-written behaviour has no schema to name a wire, so on its own it has the native bytes.

use super::Native;
use crate::descriptor::info;
use crate::encoding::error;
use crate::state::{AsBehaviour, Bits, Component, Fields, Input, Mask, Output, Report};
use crate::{BehaviourInfo, CustomBehaviour, SyncState};
use core::convert::Infallible;
use core::mem;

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

    fn as_component(this: &mut Self) -> Option<&mut dyn Component> {
        B::wrapped_component(this)
    }

    fn user_bits(&self) -> u64 {
        self.dirty_mask().bits()
    }

    fn mark_user_bits(&mut self, mask: u64) {
        self.dirty_mask_mut().mark(mask);
    }
}
