//! Commands, rpcs and changes by their behaviour, whatever the type of their object.

use super::handle::Handle;
use crate::{Behaviour, NetId};
use core::any::Any;

/// The generated enum of one behaviour's commands, rpcs or changes, such as `CombatCommand`.
pub trait Payload: Clone + 'static {
    #[doc(hidden)]
    type Behaviour: Behaviour + 'static;
    #[doc(hidden)]
    type Kind;

    /// The same in the enum of an ancestor, if that has it.
    #[doc(hidden)]
    fn inherited<C: Payload>(_this: Self) -> Option<C> {
        None
    }
}

/// The kind of a `CombatCommand`.
#[derive(Debug)]
pub enum Commands {}
/// The kind of a `CombatRpc`.
#[derive(Debug)]
pub enum Rpcs {}
/// The kind of a `CombatChange`.
#[derive(Debug)]
pub enum Changes {}

/// Gives `AnyCommand`, `AnyRpc` and `AnyChange` the method [`of`](Self::of). It is in the prelude.
pub trait ByBehaviour {
    #[doc(hidden)]
    type Kind;

    /// The object's id and the `C`, if this is one. What a behaviour inherits counts as its base's
    /// too: a `BossCommand::Attack` is also a `CombatCommand::Attack`.
    fn of<C: Payload<Kind = Self::Kind>>(&self) -> Option<(NetId, C)>;
}

/// `payload` as a `C`: itself, or the same in an ancestor's enum.
#[inline]
pub fn cast<P: Payload, C: Payload>(payload: P) -> Option<C> {
    let mut payload = Some(payload);
    match <dyn Any>::downcast_mut::<Option<C>>(&mut payload) {
        Some(same) => same.take(),
        None => P::inherited(payload?),
    }
}

/// See [`ByBehaviour::of`].
#[inline]
pub fn of<T, P: Payload, C: Payload>(handle: Handle<T>, payload: &P) -> Option<(NetId, C)> {
    let same = <dyn Any>::downcast_ref(payload).cloned();
    let has_base = const { <P::Behaviour>::INFO.base.is_some() };
    Some((handle.id(), same.or_else(|| has_base.then(|| P::inherited(payload.clone()))?)?))
}
