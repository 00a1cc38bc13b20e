//! Collections as serde sequences and maps. What is deserialized counts as not yet sent.

use super::{Collection, SyncDictionary, SyncHashSet, SyncList, SyncSortedSet, Tracked};
use crate::Value;
use alloc::vec::Vec;
use core::fmt;
use core::hash::Hash;
use core::marker::PhantomData;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! sequence {
    ($($name:ident where [$($bounds:tt)*];)*) => {$(
        impl<T: Serialize + $($bounds)*> Serialize for $name<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self)
            }
        }

        impl<'de, T: Deserialize<'de> + $($bounds)*> Deserialize<'de> for $name<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Vec::deserialize(deserializer).map(Self::from_iter)
            }
        }
    )*};
}

sequence! {
    SyncList where [Value];
    SyncHashSet where [Value + Hash + Eq];
    SyncSortedSet where [Value + Ord];
}

impl<K: Value + Hash + Eq + Serialize, V: Value + Serialize> Serialize for SyncDictionary<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

struct EntriesVisitor<K, V>(PhantomData<(K, V)>);

impl<'de, K, V> Visitor<'de> for EntriesVisitor<K, V>
where
    K: Value + Hash + Eq + Deserialize<'de>,
    V: Value + Deserialize<'de>,
{
    type Value = SyncDictionary<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        core::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

impl<'de, K, V> Deserialize<'de> for SyncDictionary<K, V>
where
    K: Value + Hash + Eq + Deserialize<'de>,
    V: Value + Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntriesVisitor(PhantomData))
    }
}

impl<C: Collection + Serialize, const VERBATIM: bool> Serialize for Tracked<C, VERBATIM> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

impl<'de, C: Collection + Deserialize<'de>, const VERBATIM: bool> Deserialize<'de>
    for Tracked<C, VERBATIM>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        C::deserialize(deserializer).map(Self::holding)
    }
}
