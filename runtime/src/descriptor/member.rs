//! What replication needs to know of one behaviour in an object. It is worked out from the descriptor at
//! compile time, so that a program need not hold the names and types of all fields.

use super::{RequestInfo, ViewMasks, mask_where};
use crate::encoding::Mode;
use crate::{BehaviourInfo, Hook};
use core::time::Duration;

/// One behaviour of an object. The masks are of its fields.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "replication"), allow(dead_code))]
pub struct MemberLayout {
    /// The name of its field in the object, and of its type.
    pub(crate) label: &'static str,
    pub(crate) name: &'static str,
    /// All but those that go as motion, which are in no update and no spawn.
    pub(crate) fields: ViewMasks,
    pub(crate) motion: ViewMasks,
    /// The other fields that a sample has as they were. A schema with motion sets this.
    pub(crate) sampled: ViewMasks,
    pub(crate) hooked: u64,
    pub(crate) hooked_initial: u64,
    pub(crate) collections: u64,
    /// The collections that must have no pending operations when a snapshot is taken. The wire sets this.
    pub(crate) blocks_snapshot: u64,
    /// The dictionaries and sets that the owner writes. Its edits and the server's are merged by key.
    pub(crate) merged: u64,
    /// The fields of which a host keeps a copy: for their hooks, to draw them, or to write them.
    pub(crate) copied: u64,
    /// The least time between two updates from the server, and between two writes of the owner.
    pub(crate) interval: Duration,
    pub(crate) write_interval: Duration,
    /// With motion and an interval: when all objects of its type are next sampled. A server sets this.
    pub(crate) next_sample_at: Option<Duration>,
    pub(crate) requests: &'static [RequestInfo],
    pub(crate) from_owner: bool,
    /// It has hand-written serializers, which may hold changes back.
    pub(crate) is_custom: bool,
    pub(crate) is_component: bool,
}

impl MemberLayout {
    /// The fields that can be in state of this mode. An owner's motion goes as plain fields in its writes,
    /// and in the corrections of those.
    #[cfg_attr(not(feature = "replication"), allow(dead_code))]
    #[inline]
    pub(crate) fn fields_in(&self, mode: Mode) -> ViewMasks {
        self.fields | self.motion.when(self.from_owner && mode != Mode::Initial)
    }
}

const fn is_list(type_name: &str) -> bool {
    matches!(type_name.as_bytes(), [b'S', b'y', b'n', b'c', b'L', b'i', b's', b't', ..])
}

/// Works out the layout of one of an object's members.
#[must_use]
pub const fn outline((label, info): &(&'static str, BehaviourInfo)) -> MemberLayout {
    let motion = mask_where!(info.fields, |field| field.motion);
    let hooked = mask_where!(info.fields, |field| !matches!(field.hook, Hook::None));
    let keyed = mask_where!(info.fields, |field| field.collection && !is_list(field.type_name));
    // The owner has waited for the interval already, and a component keeps its own time.
    let is_sent_at_once = info.from_owner || info.component;
    MemberLayout {
        label,
        name: info.name,
        fields: info.views(!motion),
        motion: info.views(motion),
        sampled: ViewMasks::NONE,
        hooked,
        hooked_initial: mask_where!(info.fields, |field| matches!(field.hook, Hook::Initial)),
        collections: mask_where!(info.fields, |field| field.collection),
        blocks_snapshot: 0,
        merged: if info.from_owner { keyed } else { 0 },
        copied: if info.from_owner { info.views(u64::MAX).union() } else { hooked | motion },
        interval: if is_sent_at_once { Duration::ZERO } else { info.interval },
        write_interval: info.interval,
        next_sample_at: None,
        requests: info.requests,
        from_owner: info.from_owner,
        is_custom: info.custom,
        is_component: info.component,
    }
}
