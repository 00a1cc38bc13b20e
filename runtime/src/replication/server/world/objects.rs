//! A server's objects, whose types are not known.

use super::Place;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::replication::common::DynPool;
use crate::replication::motion::SenderLane;
use crate::replication::owner_writes::WriteDecoder;
use crate::{NetId, Vec3, Writer};
use alloc::vec::Vec;

/// Where an object is. One that is despawned has no id here.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub id: NetId,
    pub place: Place,
    pub position: Vec3,
}

/// All the pools.
pub trait ServerObjects {
    fn pool(&mut self, kind: u32) -> &mut dyn DynPool;

    /// Runs the wire's loop for this kind, if it has one. What that leaves stays touched.
    fn write_run(&mut self, kind: u32, previous: &mut NetId, shared: &mut Writer);

    /// Writes a touched object's update, if the wire has a fast way. Returns whether nothing is left.
    fn write_one(&mut self, place: Place, view: ViewSet, writer: &mut Writer) -> bool;

    /// Applies an owner's write, or nothing of it. Returns how many changes its hooks reported.
    fn take_write(&mut self, place: Place, write: &mut WriteDecoder<'_>) -> Result<usize>;

    /// Takes the motion of the touched objects of this kind into its `lanes`.
    fn gather(&mut self, kind: u32, lanes: &mut [SenderLane]);

    /// Adds the touched objects that have a position.
    fn locate(&self, locations: &mut Vec<Location>);
}
