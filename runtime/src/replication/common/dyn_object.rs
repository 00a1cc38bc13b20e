//! An object's components, whatever its type.

use super::{DynPool, ObjectLayout};
use crate::NetId;
use crate::state::Component;
use core::any::Any;

/// An object that has components.
pub struct DynObject<'a> {
    pub id: NetId,
    pub slot: u32,
    pub layout: &'a ObjectLayout,
    pub pool: &'a mut dyn DynPool,
}

impl DynObject<'_> {
    pub fn get<C: Component>(&mut self, member: usize) -> Option<&mut C> {
        <dyn Any>::downcast_mut(self.pool.component(self.slot, member)?)
    }

    /// Has a server's next tick look at it.
    pub fn touch(&mut self) {
        let mut touched = core::mem::take(self.pool.touched());
        self.pool.head(self.slot).touch(self.slot, &mut touched);
        *self.pool.touched() = touched;
    }
}
