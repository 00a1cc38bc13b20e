//! What a client is told, and in which order. Remote and local clients share this queue.

use super::DisconnectReason;
use crate::encoding::error::Result;
use crate::state::fields::Fields;
use crate::state::members::{MemberInput, MemberReport, Members, VisitorMut, apply_member};
use crate::state::{Mode, View, local};
use crate::{Handle, Holds, NetId, Replicated};
use alloc::{collections::VecDeque, vec::Vec};

/// Something that happened to a client. A tick's events come after all its state is applied, in
/// the order of these variants, and within a variant by object and then by field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClientEvent<S: Replicated> {
    /// The server let this client in. Mirror has no such message.
    Admitted,
    /// A message that is not part of replication, such as an authenticator's.
    #[cfg(feature = "mirror")]
    Message(crate::mirror::Message),
    /// An object came into view.
    Spawned(S::Handle),
    /// A hooked field changed.
    Changed(S::Change),
    /// This client now owns the object, and has its owner-only data.
    OwnershipGained(S::Handle),
    /// This client no longer owns the object, whose owner-only data is back at its defaults.
    OwnershipLost(S::Handle),
    /// The server called an rpc. Calls keep the order in which they were made.
    Rpc(S::Rpc),
    /// An object was despawned or hidden. It can be read until the waiting events are all polled.
    Despawned(S::Handle),
    /// The server stopped sending state. Call `ready` to get it again.
    NotReady,
    /// The server wants another scene loaded.
    #[cfg(feature = "mirror")]
    Scene(crate::mirror::Scene),
    /// The connection is over. Nothing follows.
    Disconnected(DisconnectReason),
}

/// The place of an event within its tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    Opening,
    Spawn(NetId),
    Change { id: NetId, member: u8, field: u8 },
    Ownership(NetId),
    Call,
    Despawn(NetId),
    Closing,
    Unreliable,
}

/// The most events that may wait for a client to poll them.
pub(crate) const MAX_EVENTS: usize = 1 << 22;

/// Holds a tick's events back until it is complete, and sorts them, so that their order does not
/// depend on how the tick was split into packets.
#[derive(Debug)]
pub(crate) struct EventQueue<S: Replicated> {
    staged: Vec<(Order, usize, ClientEvent<S>)>,
    released: VecDeque<ClientEvent<S>>,
}

impl<S: Replicated> Default for EventQueue<S> {
    fn default() -> Self {
        Self { staged: Vec::new(), released: VecDeque::new() }
    }
}

impl<S: Replicated> EventQueue<S> {
    pub fn stage(&mut self, order: Order, event: ClientEvent<S>) {
        self.staged.push((order, self.staged.len(), event));
    }

    pub fn stage_ownership(&mut self, id: NetId, handle: S::Handle, owned: bool) {
        let event = if owned { ClientEvent::OwnershipGained } else { ClientEvent::OwnershipLost };
        self.stage(Order::Ownership(id), event(handle));
    }

    /// Applies a patch, and stages its hooks' changes.
    #[inline(always)]
    pub fn apply<T: Members>(
        &mut self,
        handle: Handle<T>,
        object: &mut T,
        patch: T::Patch,
        mode: Mode,
    ) where
        S: Holds<T>,
    {
        object.apply(patch, &mut Changes { queue: self, handle, mode });
    }

    /// Reads and applies one member after another, which is faster than staging them all. A failure
    /// leaves the earlier ones changed, and must end the connection.
    #[inline(always)]
    pub fn apply_from<T: Members>(
        &mut self,
        handle: Handle<T>,
        object: &mut T,
        input: impl MemberInput,
    ) -> Result
    where
        S: Holds<T>,
    {
        object.visit_mut(&mut Streamed(input, Changes { queue: self, handle, mode: Mode::Delta }))
    }

    /// Returns the owner-only fields to their defaults, and stages the changes.
    pub fn reset_private<T: Members>(&mut self, handle: Handle<T>, object: &mut T)
    where
        S: Holds<T>,
    {
        let (view, mode) = (View::Private, Mode::Initial);
        let selection =
            local::Selection { view, mode, members: T::PARTLY_PRIVATE, for_hooks: false };
        if let Ok(patch) = local::patch_from(&T::default(), selection) {
            self.apply(handle, object, patch, mode);
        }
    }

    pub fn release(&mut self) {
        self.staged.sort_unstable_by_key(|&(order, arrival, _)| (order, arrival));
        self.released.extend(self.staged.drain(..).map(|(.., event)| event));
    }

    /// Releases what is staged, and then `event`.
    pub fn release_with(&mut self, event: ClientEvent<S>) {
        self.release();
        self.released.push_back(event);
    }

    pub fn pop(&mut self) -> Option<ClientEvent<S>> {
        self.released.pop_front()
    }

    pub fn len(&self) -> usize {
        self.staged.len() + self.released.len()
    }
}

struct Streamed<I, R>(I, R);

impl<C, I: MemberInput, R: MemberReport<C>> VisitorMut<C> for Streamed<I, R> {
    #[inline(always)]
    fn member<B: Fields>(
        &mut self,
        index: usize,
        member: &mut B,
        lift: impl Fn(B::Change) -> C,
    ) -> Result {
        let patch = self.0.member(index, member)?;
        apply_member(index, member, patch, &mut self.1, lift);
        Ok(())
    }
}

struct Changes<'a, S: Replicated, T> {
    queue: &'a mut EventQueue<S>,
    handle: Handle<T>,
    mode: Mode,
}

impl<S: Holds<T>, T: Members> MemberReport<T::Change> for Changes<'_, S, T> {
    #[inline]
    fn mode(&self) -> Mode {
        self.mode
    }

    fn report(&mut self, index: usize, bit: u64, change: T::Change) {
        let (id, member, field) = (self.handle.id(), index as u8, bit.trailing_zeros() as u8);
        let event = ClientEvent::Changed(S::any_change(self.handle, change));
        self.queue.stage(Order::Change { id, member, field }, event);
    }
}
