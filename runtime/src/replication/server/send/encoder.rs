//! Encodes the views of an object's members. A failure is noted, and stops nothing else.

use crate::descriptor::{View, ViewMasks};
use crate::encoding::{Mode, Result};
use crate::replication::common::{DynBehaviour, DynObject, DynPool, ObjectLayout};
use crate::replication::protocol::{EncodedObject, Pieces, ServerComponents, ServerProtocol};
use crate::replication::server::world::Place;
use crate::state::Pose;
use crate::{Error, NetId, Writer};
use alloc::vec::Vec;

/// One object, whatever its type.
pub struct ObjectState<'a> {
    pub id: NetId,
    pub place: Place,
    pub layout: &'a ObjectLayout,
    pub pool: &'a mut dyn DynPool,
}

impl ObjectState<'_> {
    pub fn dyn_object(&mut self) -> DynObject<'_> {
        DynObject { id: self.id, slot: self.place.slot, layout: self.layout, pool: self.pool }
    }
}

/// Which fields are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EncodeFor {
    /// All of them.
    Remote,
    /// Only those that the host has copies of.
    Host,
}

/// One view of one member.
#[derive(Clone, Copy)]
pub struct MemberView<'a> {
    pub id: NetId,
    pub layout: &'a ObjectLayout,
    pub member: usize,
    pub view: View,
    pub behaviour: &'a dyn DynBehaviour,
}

#[derive(Debug, Default)]
pub struct EncodeBuffers {
    /// By [`EncodeFor`].
    pub encoded: [EncodedObject; 2],
    /// The components' part of the last spawn, and where they say that the object is.
    components: EncodedObject,
    pub pose: Option<Pose>,
    pub failures: Vec<(usize, View, Error)>,
}

pub struct StateEncoder<'a> {
    pub wire: &'a dyn ServerProtocol,
    pub buffers: &'a mut EncodeBuffers,
    pub components: Option<&'a mut (dyn ServerComponents + 'static)>,
}

impl StateEncoder<'_> {
    #[inline]
    pub fn encoded(&mut self, target: EncodeFor) -> &mut EncodedObject {
        &mut self.buffers.encoded[target as usize]
    }

    /// What has been encoded of the `chosen` members.
    #[inline]
    pub fn pieces(&self, target: EncodeFor, chosen: ViewMasks) -> Pieces<'_> {
        self.buffers.encoded[target as usize].pieces(chosen)
    }

    /// Encodes the `chosen` fields. Returns whether there was anything to write, or `None` if it failed.
    #[inline]
    pub fn add(
        &mut self,
        target: EncodeFor,
        part: MemberView<'_>,
        chosen: u64,
        mode: Mode,
    ) -> Option<bool> {
        let MemberView { id, layout, member, view, behaviour } = part;
        let encoded = &mut self.buffers.encoded[target as usize];
        let mut fields = layout.members[member].fields_in(mode)[view] & chosen;
        if target == EncodeFor::Host {
            fields &= layout.members[member].copied;
        } else if layout.is_component(member) {
            return Some(mode == Mode::Initial && encoded.copy(&self.buffers.components, member));
        }
        let written = encoded.add(member, view, |writer| behaviour.write(fields, mode, writer));
        let checked = written.and_then(|len| match len {
            Some(len) if target == EncodeFor::Remote && mode != Mode::Initial => {
                self.wire.check_piece(id, member, len).map(|()| true)
            }
            _ => Ok(len.is_some()),
        });
        checked.map_err(|error| self.fail(target, part, error)).ok()
    }

    #[cold]
    fn fail(&mut self, target: EncodeFor, part: MemberView<'_>, error: Error) {
        self.encoded(target).withdraw(part.member, part.view);
        self.buffers.failures.push((part.member, part.view, error.at(part.layout.name, None)));
    }

    /// Encodes what is dirty, and leaves it dirty.
    pub fn changes(&mut self, object: &mut ObjectState<'_>, target: EncodeFor, chosen: ViewMasks) {
        self.each_view(object, target, (chosen, Mode::Delta), |encoder, part| {
            if part.behaviour.pending() & part.layout.members[part.member].fields[part.view] != 0 {
                encoder.add(target, part, u64::MAX, Mode::Delta);
            }
        });
    }

    /// Encodes the whole state of the `chosen` members, but for those that are `left_out`. Returns the
    /// members that are missing from it. In a remote client's initial state, their defaults stand in.
    ///
    /// # Errors
    /// If those defaults cannot be encoded either.
    pub fn whole(
        &mut self,
        object: &mut ObjectState<'_>,
        target: EncodeFor,
        chosen: ViewMasks,
        left_out: ViewMasks,
        mode: Mode,
    ) -> Result<ViewMasks> {
        let mut missing = ViewMasks::NONE;
        let mut result = Ok(());
        if let Some(components) = self.components.as_mut().filter(|_| mode == Mode::Initial) {
            self.buffers.pose =
                components.encode_spawn(&mut object.dyn_object(), &mut self.buffers.components);
        }
        self.each_view(object, target, (chosen, mode), |encoder, part| {
            let MemberView { member, view, behaviour, .. } = part;
            let layout = &part.layout.members[member];
            let fields = layout.fields[view];
            // A collection's pending operations come again with the next delta. Only initial state can tell
            // the receiver to skip them, and not on every wire.
            let blocking =
                if mode == Mode::Initial { layout.blocks_snapshot } else { layout.collections };
            let is_blocked = fields & blocking != 0 && behaviour.pending() & fields & blocking != 0;
            let must_wait = left_out.has(view, member) || is_blocked;
            if must_wait || encoder.add(target, part, u64::MAX, mode) != Some(true) {
                missing.add(view, member);
                if target == EncodeFor::Remote && mode == Mode::Initial {
                    let write = |writer: &mut Writer| behaviour.write_default(fields, writer);
                    let added = encoder.encoded(target).add(member, view, write);
                    result = result.clone().and(added.map(drop));
                }
            }
        });
        result.map(|()| missing)
    }

    /// Starts afresh, and calls `encode` for each chosen view that has anything for `target`.
    fn each_view(
        &mut self,
        object: &mut ObjectState<'_>,
        target: EncodeFor,
        (chosen, mode): (ViewMasks, Mode),
        mut encode: impl FnMut(&mut Self, MemberView<'_>),
    ) {
        let ObjectState { id, layout, .. } = *object;
        let chosen = chosen & layout.views;
        self.encoded(target).clear();
        if chosen.is_empty() || target == EncodeFor::Host && !layout.is_copied {
            return;
        }
        object.pool.visit(object.place.slot, chosen.union(), &mut |member, behaviour| {
            let own = &layout.members[member];
            for view in chosen.views_with(member) {
                if target == EncodeFor::Remote || own.fields_in(mode)[view] & own.copied != 0 {
                    encode(self, MemberView { id, layout, member, view, behaviour });
                }
            }
        });
    }
}
