//! References to one behaviour of an object.

use crate::encoding::{Codec, Fixed, Result};
use crate::objects::impl_by_key;
use crate::{NetId, Reader, Value, Writer};
use core::fmt;
use core::marker::PhantomData;

/// What C# has as a field of a `NetworkBehaviour`'s type: an object, and which of its behaviours.
///
/// `reference` on a `Server` or a `Client` makes one, and `resolve` finds the behaviour.
pub struct BehaviourRef<B> {
    id: NetId,
    pub(crate) member: u8,
    behaviour: PhantomData<fn() -> B>,
}

impl<B> BehaviourRef<B> {
    /// C#'s `null`.
    pub const NONE: Self = Self::new(NetId::NONE, 0);

    /// The behaviour with this place in its object, counted from 0. If that is not a `B`, resolving it
    /// gives `None`.
    #[must_use]
    pub const fn new(id: NetId, member: u8) -> Self {
        Self { id, member: if id.0 == 0 { 0 } else { member }, behaviour: PhantomData }
    }

    /// The object's id.
    #[must_use]
    pub fn id(self) -> NetId {
        self.id
    }

    fn key(&self) -> (NetId, u8) {
        (self.id, self.member)
    }
}

impl<B> From<BehaviourRef<B>> for NetId {
    fn from(reference: BehaviourRef<B>) -> Self {
        reference.id
    }
}

impl_by_key!(BehaviourRef, |reference| reference.key());

impl<B> fmt::Debug for BehaviourRef<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BehaviourRef({}, {})", self.id, self.member)
    }
}

impl<B: 'static> Value for BehaviourRef<B> {
    fn write(&self, writer: &mut Writer) -> Result {
        Fixed.write(&self.id, writer)?;
        writer.write_bytes((self.id != NetId::NONE).then_some(self.member).as_slice());
        Ok(())
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let id = Fixed.read(reader)?;
        Ok(Self::new(id, if id == NetId::NONE { 0 } else { reader.read()? }))
    }
}

#[cfg(feature = "serde")]
impl<B> serde::Serialize for BehaviourRef<B> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.key().serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, B> serde::Deserialize<'de> for BehaviourRef<B> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <(NetId, u8)>::deserialize(deserializer).map(|(id, member)| Self::new(id, member))
    }
}
