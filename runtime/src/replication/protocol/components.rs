//! The seam between replication and a wire's own components.
//!
//! Replication decides who has an object and who owns it, and serves the host. For remote peers it
//! leaves these members to the wire, which it tells of each change, spawn and change of owner.

use super::EncodedObject;
use crate::encoding::Result;
use crate::replication::clock::TickTimes;
use crate::replication::common::{Channel, DynObject};
use crate::state::Pose;
use crate::{NetId, Reader};
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::time::Duration;

/// Some of the remote clients that have an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    All,
    /// All but the owner.
    Others,
    /// What goes to it reliably comes before the rest, and before it hears of a change of owner.
    Owner,
    /// The one that loses the object in this tick, after it has heard of that.
    FormerOwner,
    /// Those that get its spawn in this tick, but for the owner.
    Newcomers,
}

/// Takes the messages about one object.
pub trait ComponentOutbox {
    fn send(&mut self, to: Recipient, channel: Channel, message: &[u8]);

    /// Repeats the object's spawn without any state, which puts it there.
    fn place(&mut self, _to: Recipient, _pose: Pose) {}
}

/// The state of an object in the tick that sends its changes.
#[derive(Clone, Copy, Debug)]
pub struct ObjectStatus {
    pub times: TickTimes,
    pub tick: u64,
    pub is_new: bool,
    /// It is despawned.
    pub is_last: bool,
    pub changes_hands: bool,
    /// A remote client owns it, and will go on doing so.
    pub has_remote_owner: bool,
    /// The members for which one of that client's messages was dropped.
    pub dropped: u64,
}

/// Which remote clients gain an object, or its ownership, in a tick.
#[derive(Clone, Copy, Debug)]
pub struct ObserverChange {
    pub now: Duration,
    pub tick: u64,
    pub is_new: bool,
    /// Clients do not make it from its spawn: they have it already.
    pub is_built_in: bool,
    pub has_newcomers: bool,
    pub has_former_owner: bool,
    pub new_owner: Option<NewOwner>,
}

#[derive(Clone, Copy, Debug)]
pub struct NewOwner {
    /// The slot of its connection.
    pub connection: usize,
    /// It gets the object's spawn in this tick.
    pub is_newcomer: bool,
}

/// What a client's message says of time.
#[derive(Clone, Copy, Debug)]
pub struct MessageTimes {
    /// When it was sent, on the client's clock.
    pub sent_at: f64,
    /// The client had heard of this time on the server's clock, and perhaps of more.
    pub heard: Duration,
}

/// The server's half of a wire's components.
pub trait ServerComponents: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Sends what is due to those who have the object. Returns when more will be.
    fn send_changes(
        &mut self,
        object: &mut DynObject<'_>,
        status: ObjectStatus,
        outbox: &mut dyn ComponentOutbox,
    ) -> Option<Duration>;

    /// Encodes the components' part of a spawn. Returns the object's pose, if they have one.
    fn encode_spawn(
        &mut self,
        object: &mut DynObject<'_>,
        encoded: &mut EncodedObject,
    ) -> Option<Pose>;

    /// Follows the tick's spawns, and precedes its change of owner.
    fn change_observers(
        &mut self,
        object: &mut DynObject<'_>,
        change: ObserverChange,
        outbox: &mut dyn ComponentOutbox,
    );

    /// Forgets what was read and not applied.
    fn begin_write(&mut self);

    /// Reads one member of the owner's update.
    fn read_member(&mut self, id: NetId, member: usize, reader: &mut Reader<'_>) -> Result;

    /// Applies those members, or the owner's `component_message`. Returns whether all its values were allowed.
    fn apply(
        &mut self,
        object: &mut DynObject<'_>,
        component_message: Option<(u16, &[u8])>,
        times: (MessageTimes, Duration),
    ) -> Result<bool>;

    /// The object is gone.
    fn forget(&mut self, id: NetId);
}
