//! Typed references to objects.

use crate::NetId;
use core::{cmp::Ordering, fmt, hash, marker::PhantomData};

/// A [`NetId`] whose object is known to be a `T`.
///
/// It means the same object on the server and on its clients. Once that object is gone, looking
/// the handle up gives `None`.
pub struct Handle<T> {
    id: NetId,
    /// Where the object was last seen. Only a hint: the id decides.
    pub(crate) slot: u32,
    object: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    #[inline]
    pub(crate) fn new(id: NetId, slot: u32) -> Self {
        Self { id, slot, object: PhantomData }
    }

    /// The id, for storing in a SyncVar or passing to a call.
    #[inline]
    #[must_use]
    pub fn id(self) -> NetId {
        self.id
    }
}

impl<T> From<Handle<T>> for NetId {
    #[inline]
    fn from(handle: Handle<T>) -> Self {
        handle.id
    }
}

/// Guesses at the type. If the object is not a `T`, looking the handle up gives `None`.
impl<T> From<NetId> for Handle<T> {
    #[inline]
    fn from(id: NetId) -> Self {
        Self::new(id, u32::MAX)
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T> Eq for Handle<T> {}

impl<T> PartialOrd for Handle<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Handle<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl<T> hash::Hash for Handle<T> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Handle({})", self.id)
    }
}
