//! The bytes of an object's behaviours, each written once, from which a wire makes messages.

use crate::descriptor::{View, ViewMasks};
use crate::encoding::Result;
use crate::replication::common::release;
use crate::{NetId, Writer};
use alloc::vec::Vec;
use core::ops::Range;

/// The bytes of one view of one member.
#[derive(Clone, Debug)]
struct Piece {
    member: usize,
    view: View,
    bytes: Range<usize>,
}

/// Pieces, in the order of their members.
#[derive(Debug, Default)]
pub struct EncodedObject {
    bytes: Writer,
    pieces: Vec<Piece>,
    present: ViewMasks,
}

impl EncodedObject {
    /// One that also notes which objects its values refer to.
    pub(crate) fn with_references() -> Self {
        let mut encoded = Self::default();
        encoded.bytes.references = Some(Default::default());
        encoded
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        release(&mut self.bytes.bytes);
        if let Some(references) = &mut self.bytes.references {
            release(references);
        }
        self.pieces.clear();
        self.present = ViewMasks::NONE;
    }

    /// Adds what `write` writes, unless it fails or returns false. Returns its length.
    #[inline]
    pub(crate) fn add(
        &mut self,
        member: usize,
        view: View,
        write: impl FnOnce(&mut Writer) -> Result<bool>,
    ) -> Result<Option<usize>> {
        let start = self.bytes.len();
        if !write(&mut self.bytes)? {
            return Ok(None);
        }
        self.pieces.push(Piece { member, view, bytes: start..self.bytes.len() });
        self.present.add(view, member);
        Ok(Some(self.bytes.len() - start))
    }

    /// Adds a member's piece from another object's, and returns whether that has one.
    #[cold]
    pub(crate) fn copy(&mut self, other: &Self, member: usize) -> bool {
        other.pieces(ViewMasks::ALL).iter().find(|piece| piece.0 == member).is_some_and(
            |(_, view, bytes)| {
                self.add(member, view, |writer| {
                    writer.write_bytes(bytes);
                    Ok(true)
                })
                .is_ok()
            },
        )
    }

    /// Takes a piece back, if it is there.
    pub(crate) fn withdraw(&mut self, member: usize, view: View) {
        self.pieces.retain(|piece| (piece.member, piece.view) != (member, view));
        self.present[view] &= !(1 << member);
    }

    #[inline]
    pub(crate) fn pieces(&self, chosen: ViewMasks) -> Pieces<'_> {
        Pieces { encoded: self, chosen: chosen & self.present }
    }

    pub(crate) fn references(&self) -> &[NetId] {
        self.bytes.references.as_deref().map_or(&[], Vec::as_slice)
    }
}

/// Some of an object's pieces. A piece is the bytes of one view of one member.
#[derive(Clone, Copy, Debug)]
pub struct Pieces<'a> {
    encoded: &'a EncodedObject,
    chosen: ViewMasks,
}

impl<'a> Pieces<'a> {
    #[inline]
    pub(crate) fn views(self) -> ViewMasks {
        self.chosen
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.chosen.is_empty()
    }

    /// The member, the view and the bytes of each.
    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = (usize, View, &'a [u8])> + Clone {
        let pieces = self.encoded.pieces.iter();
        let chosen = pieces.filter(move |piece| self.chosen.has(piece.view, piece.member));
        chosen.map(|piece| {
            (piece.member, piece.view, &self.encoded.bytes.as_bytes()[piece.bytes.clone()])
        })
    }

    pub(crate) fn only(self, chosen: ViewMasks) -> Self {
        Self { chosen: self.chosen & chosen, ..self }
    }
}
