//! What only Mirror's wire has. `Server` and `Client` gain the methods that use these when the
//! schema says `wire mirror;`.

pub(crate) mod animator;
mod behaviour;
mod collection;
mod object;
#[cfg(feature = "replication")]
pub(crate) mod protocol;
mod reference;
pub(crate) mod transform;

pub use animator::{AnimatorLayer, animator_hash};
#[cfg(feature = "replication")]
pub use protocol::{
    telepathy,
    types::{Message, Placement, Scene, SceneOperation},
};
pub use reference::BehaviourRef;

use crate::collections::Deferral;
use crate::descriptor::ViewSet;
use crate::encoding::Result;
use crate::state::{Fields, Format, Members, Mode};
use crate::{Reader, Value, Writer};

/// A `message` of a schema, which in C# is a `NetworkMessage`.
pub trait NetworkMessage: Value {
    /// Its full name in C#, whose hash tells it from the others.
    const NAME: &'static str;
}

/// The wire of Mirror 96.11, for a schema that says `wire mirror;`.
#[doc(hidden)]
#[derive(Debug)]
pub enum Mirror {}

impl Format for Mirror {
    fn read_framed(
        name: &'static str,
        reader: &mut Reader<'_>,
        read: &mut dyn FnMut(&mut Reader<'_>) -> Result,
    ) -> Result {
        object::read_safely(name, reader, read)
    }

    fn write<B: Fields>(state: &B, bits: u64, mode: Mode, writer: &mut Writer) -> Result<bool> {
        behaviour::write(state, bits, mode, writer)
    }

    fn read<B: Fields>(
        state: &B,
        bits: u64,
        mode: Mode,
        reader: &mut Reader<'_>,
        deferral: &mut Deferral,
        patch: &mut B::Patch,
    ) -> Result {
        behaviour::read(state, bits, mode, reader, deferral, patch)
    }

    fn write_object<T: Members>(
        state: &T,
        view: ViewSet,
        mode: Mode,
        writer: &mut Writer,
    ) -> Result<bool> {
        object::write(state, view, mode, writer)
    }

    fn read_object<T: Members>(
        state: &T,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result<T::Patch> {
        object::read(state, view, mode, reader)
    }
}
