//! The little of an object's description that a running game needs. It is worked out at compile time,
//! so the description itself is left out of the program.

use super::info::{RequestInfo, mask_where};
use crate::{BehaviourInfo, Hook};
use core::time::Duration;

/// One behaviour of an object. The masks are of its fields.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "replication"), allow(dead_code))]
pub struct Outline {
    /// The name of its field in the object, and of its type.
    pub(crate) label: &'static str,
    pub(crate) name: &'static str,
    pub(crate) all: u64,
    pub(crate) private: u64,
    pub(crate) hooked: u64,
    pub(crate) hooked_initial: u64,
    pub(crate) collections: u64,
    pub(crate) keyed: u64,
    pub(crate) motion: u64,
    pub(crate) interval: Duration,
    pub(crate) requests: &'static [RequestInfo],
    pub(crate) owner_only: bool,
    pub(crate) from_owner: bool,
    pub(crate) custom: bool,
    pub(crate) component: bool,
}

const fn is_list(type_name: &str) -> bool {
    matches!(type_name.as_bytes(), [b'S', b'y', b'n', b'c', b'L', b'i', b's', b't', ..])
}

/// Outlines one of an object's members.
#[must_use]
pub const fn outline((label, info): &(&'static str, BehaviourInfo)) -> Outline {
    // A hand-written behaviour lists no field, and has bit 0.
    let all = mask_where!(info.fields, |_| true) | info.custom as u64;
    Outline {
        label,
        name: info.name,
        all,
        private: if info.owner_only {
            all
        } else {
            mask_where!(info.fields, |field| field.owner_only)
        },
        hooked: mask_where!(info.fields, |field| !matches!(field.hook, Hook::None)),
        hooked_initial: mask_where!(info.fields, |field| matches!(field.hook, Hook::Initial)),
        collections: mask_where!(info.fields, |field| field.collection),
        keyed: mask_where!(info.fields, |field| field.collection && !is_list(field.type_name)),
        motion: mask_where!(info.fields, |field| field.motion),
        interval: info.interval,
        requests: info.requests,
        owner_only: info.owner_only,
        from_owner: info.from_owner,
        custom: info.custom,
        component: info.component,
    }
}
