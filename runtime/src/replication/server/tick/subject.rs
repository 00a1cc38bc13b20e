//! One object, whatever its type, and the drafts that are made of it.

use crate::encoding::Mode;
use crate::encoding::error::Result;
use crate::replication::common::holder::Holder;
use crate::replication::common::layout::{Layout, Side, Sides};
use crate::replication::common::served::{Part, Served};
use crate::replication::protocol::components::Components;
use crate::replication::protocol::{Rules, ServerProtocol, draft::Draft};
use crate::replication::server::world::record::Place;
use crate::state::component::Pose;
use crate::{Error, NetId};
use alloc::vec::Vec;

pub(super) struct Subject<'a> {
    pub id: NetId,
    pub place: Place,
    pub layout: &'a Layout,
    pub pool: &'a mut dyn Served,
}

impl Subject<'_> {
    pub fn holder(&mut self) -> Holder<'_> {
        Holder { id: self.id, slot: self.place.slot, layout: self.layout, pool: self.pool }
    }
}

/// Writes pieces. A failure is noted, and stops nothing else.
pub(super) struct Scribe<'a> {
    pub wire: &'a dyn ServerProtocol,
    pub rules: &'a Rules,
    pub drafts: &'a mut Drafts,
    pub components: Option<&'a mut (dyn Components + 'static)>,
}

#[derive(Debug, Default)]
pub struct Drafts {
    /// For remote clients.
    pub(super) remote: Draft,
    /// The fields alone of which the host has copies.
    pub(super) local: Draft,
    /// The components' part of the last spawn, and where they say that the object is.
    components: Draft,
    pub(super) pose: Option<Pose>,
    pub(super) failures: Vec<(usize, Side, Error)>,
}

impl Drafts {
    pub fn new(rules: &Rules) -> Self {
        let remote = if rules.whole_ticks { Draft::default() } else { Draft::with_references() };
        Self { remote, ..Self::default() }
    }
}

/// Who a draft is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reader {
    Remote,
    Host,
}

/// One side of one member.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub id: NetId,
    pub layout: &'a Layout,
    pub member: usize,
    pub side: Side,
    pub part: &'a dyn Part,
}

impl Scribe<'_> {
    #[inline]
    pub fn draft(&mut self, reader: Reader) -> &mut Draft {
        if reader == Reader::Host { &mut self.drafts.local } else { &mut self.drafts.remote }
    }

    /// Returns whether there was something to write, or `None` if it failed.
    #[inline]
    pub fn add(&mut self, reader: Reader, piece: Piece<'_>, mode: Mode) -> Option<bool> {
        self.add_fields(reader, piece, u64::MAX, mode)
    }

    /// [`add`](Self::add), for those of the piece's fields that are `chosen`.
    #[inline]
    pub fn add_fields(
        &mut self,
        reader: Reader,
        piece: Piece<'_>,
        chosen: u64,
        mode: Mode,
    ) -> Option<bool> {
        let Piece { id, layout, member, side, part } = piece;
        let mut fields = layout.members[member].fields[side] & chosen;
        if reader == Reader::Host {
            fields &= layout.members[member].copied;
        } else if layout.is_component(member) {
            return Some(
                mode == Mode::Initial && self.drafts.remote.copy(&self.drafts.components, member),
            );
        }
        let written =
            self.draft(reader).add(member, side, |writer| part.write(fields, mode, writer));
        let checked = written.and_then(|len| match len {
            Some(len) if reader == Reader::Remote && mode != Mode::Initial => {
                self.wire.check_piece(id, member, len).map(|()| true)
            }
            _ => Ok(len.is_some()),
        });
        checked.map_err(|error| self.fail(reader, piece, error)).ok()
    }

    #[cold]
    fn fail(&mut self, reader: Reader, piece: Piece<'_>, error: Error) {
        self.draft(reader).withdraw(piece.member, piece.side);
        self.drafts.failures.push((piece.member, piece.side, error.at(piece.layout.name, None)));
    }

    /// Drafts what is pending, and clears nothing.
    pub fn changes(&mut self, subject: &mut Subject<'_>, reader: Reader, chosen: Sides) {
        self.each(subject, reader, chosen, |scribe, piece| {
            if piece.part.pending() & piece.layout.members[piece.member].fields[piece.side] != 0 {
                scribe.add(reader, piece, Mode::Delta);
            }
        });
    }

    /// Drafts whole state, and returns what is missing from it. A remote client's initial state has
    /// the defaults in place of those members, and of any that are `left_out`.
    ///
    /// # Errors
    /// If those defaults fail too.
    pub fn whole(
        &mut self,
        subject: &mut Subject<'_>,
        reader: Reader,
        (chosen, left_out): (Sides, Sides),
        mode: Mode,
    ) -> Result<Sides> {
        let (mut missing, mut result) = (Sides::NONE, Ok(()));
        if let Some(components) = self.components.as_mut().filter(|_| mode == Mode::Initial) {
            self.drafts.pose =
                components.draft_spawn(&mut subject.holder(), &mut self.drafts.components);
        }
        self.each(subject, reader, chosen, |scribe, piece| {
            let Piece { layout, member, side, part, .. } = piece;
            let (fields, collections) =
                (layout.members[member].fields[side], layout.members[member].collections);
            // Pending operations come again with the next delta, so the receiver must skip them.
            let may_skip = mode == Mode::Initial && !scribe.rules.binding_skips;
            let is_held = left_out.has(side, member)
                || !may_skip
                    && fields & collections != 0
                    && part.pending() & fields & collections != 0;
            if is_held || scribe.add(reader, piece, mode) != Some(true) {
                missing.add(side, member);
                if (reader, mode) == (Reader::Remote, Mode::Initial) {
                    let added = scribe
                        .drafts
                        .remote
                        .add(member, side, |writer| part.write_default(fields, writer));
                    result = result.clone().and(added.map(drop));
                }
            }
        });
        result.map(|()| missing)
    }

    fn each(
        &mut self,
        subject: &mut Subject<'_>,
        reader: Reader,
        chosen: Sides,
        mut draft: impl FnMut(&mut Self, Piece<'_>),
    ) {
        let (id, layout, chosen) = (subject.id, subject.layout, chosen & subject.layout.sides);
        self.draft(reader).clear();
        if chosen.is_empty() || reader == Reader::Host && !layout.is_copied {
            return;
        }
        subject.pool.visit(subject.place.slot, chosen.either(), &mut |member, part| {
            let own = &layout.members[member];
            for side in Side::BOTH.into_iter().filter(|&side| chosen.has(side, member)) {
                if reader == Reader::Remote || own.fields[side] & own.copied != 0 {
                    draft(self, Piece { id, layout, member, side, part });
                }
            }
        });
    }
}
