//! Finds a behaviour among an object's members and their ancestors. The compiler knows every type,
//! so only the offset of a field is left of the search.

use super::Fields;
use core::any::{Any, TypeId};

/// Takes members in order, and may keep them.
pub trait Taker<'a> {
    /// Takes the next.
    fn take<M: Fields + 'static>(&mut self, member: &'a M);
}

/// [`Taker`], to edit.
pub trait TakerMut<'a> {
    /// Takes the next.
    fn take<M: Fields + 'static>(&mut self, member: &'a mut M);
}

/// `member`, or the ancestor of it, that is a `B`.
#[inline]
pub fn view_as<M: Fields + 'static, B: 'static>(member: &M) -> Option<&B> {
    <dyn Any>::downcast_ref(member).or_else(|| M::base_as(member))
}

/// [`view_as`], to edit.
#[inline]
pub fn view_as_mut<M: Fields + 'static, B: 'static>(member: &mut M) -> Option<&mut B> {
    if TypeId::of::<M>() == TypeId::of::<B>() {
        <dyn Any>::downcast_mut(member)
    } else {
        M::base_as_mut(member)
    }
}
