//! Values that hold other values.

use super::standard::encoded_by;
use crate::encoding::codec::{Codec, Each, Plain, Sequence};
use crate::encoding::error::Result;
use crate::encoding::short::ShortEncoding;
use crate::encoding::stored::{store_items, store_value, stored};
use crate::encoding::type_info::{TypeInfo, TypeKind};
use crate::{ErrorKind, Reader, Value, Writer};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

/// A schema's `Map<K, V>`. It is sent whole, in the order of its keys.
pub type Map<K, V> = BTreeMap<K, V>;

/// A schema's `Set<T>`. It is sent whole, in order.
pub type Set<T> = BTreeSet<T>;

/// Writes what wires use of `Value` for a container of `T`.
macro_rules! container {
    ($codec:expr, $own_heap:expr) => {
        encoded_by!($codec);

        #[inline(always)]
        fn same(&self, other: &Self) -> bool {
            $codec.same(self, other)
        }

        fn heap_bytes(&self) -> usize {
            let own = usize::from($own_heap) * size_of::<T>();
            self.iter().map(|item| own + item.heap_bytes()).sum()
        }

        fn round(&mut self) {
            $codec.round(self);
        }
    };
}

impl<T: Value> Value for Option<T> {
    container!(Each(Plain), false);
    stored!(
        |value, writer| {
            writer.write_byte(value.is_some().into());
            value.iter().try_for_each(|item| store_value(item, writer))
        },
        |source| source.reader.read::<bool>()?.then(|| T::restore_value(source)).transpose(),
        TypeKind::Option(TypeInfo::of::<T>())
    );
}

impl<T: Value, const N: usize> Value for [T; N] {
    container!(Each(Plain), false);
    stored!(
        |value, writer| value.iter().try_for_each(|item| store_value(item, writer)),
        |source| source.items(N)?.try_into().map_err(|_| ErrorKind::Overflow.into()),
        TypeKind::Array(TypeInfo::of::<T>(), N as u64)
    );

    fn pad_value(value: &mut Self, kept: usize, default: Self) {
        for (item, default) in value.iter_mut().zip(default).skip(kept) {
            *item = default;
        }
    }
}

impl<T: Value> Value for Vec<T> {
    container!(Sequence::native(Plain), true);
    stored!(
        |value, writer| store_items(value.iter(), writer),
        |source| source.count().and_then(|count| source.items(count)),
        TypeKind::List(TypeInfo::of::<T>())
    );
}

impl<T: Value + Ord> Value for Set<T> {
    container!(Sequence::native(Plain), true);
    stored!(
        |value, writer| store_items(value.iter(), writer),
        |source| {
            let mut set = Self::new();
            source.entries(|source| Ok(set.insert(T::restore_value(source)?))).map(|()| set)
        },
        TypeKind::Set(TypeInfo::of::<T>())
    );
}

impl<K: Value + Ord, V: Value> Value for Map<K, V> {
    encoded_by!(Sequence::native(Plain));
    stored!(
        |value, writer| {
            writer.write_packed(value.len() as u64);
            value.iter().try_for_each(|(key, item)| {
                store_value(key, writer).and_then(|()| store_value(item, writer))
            })
        },
        |source| {
            let mut map = Self::new();
            source.entries(|source| {
                Ok(map.insert(K::restore_value(source)?, V::restore_value(source)?).is_none())
            })?;
            Ok(map)
        },
        TypeKind::Map(TypeInfo::of::<K>(), TypeInfo::of::<V>())
    );

    fn same(&self, other: &Self) -> bool {
        Sequence::native(Plain).same(self, other)
    }

    fn heap_bytes(&self) -> usize {
        let entry =
            |(key, item): (&K, &V)| size_of::<(K, V)>() + key.heap_bytes() + item.heap_bytes();
        self.iter().map(entry).sum()
    }

    fn round(&mut self) {
        Sequence::native(Plain).round(self);
    }
}

impl<T: Value, E: Value> Value for core::result::Result<T, E> {
    stored!(
        |value, writer| {
            writer.write_byte(value.is_err().into());
            match value {
                Ok(value) => store_value(value, writer),
                Err(error) => store_value(error, writer),
            }
        },
        |source| match source.reader.read()? {
            false => T::restore_value(source).map(Ok),
            true => E::restore_value(source).map(Err),
        },
        TypeKind::Result(TypeInfo::of::<T>(), TypeInfo::of::<E>())
    );

    fn write(&self, writer: &mut Writer) -> Result {
        writer.write_byte(self.is_err().into());
        match self {
            Ok(value) => value.write(writer),
            Err(error) => error.write(writer),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        match reader.read_byte()? {
            0 => reader.read().map(Ok),
            1 => reader.read().map(Err),
            _ => Err(ErrorKind::UnknownVariant("Result").into()),
        }
    }

    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Ok(ours), Ok(theirs)) => ours.same(theirs),
            (Err(ours), Err(theirs)) => ours.same(theirs),
            _ => false,
        }
    }

    fn heap_bytes(&self) -> usize {
        self.as_ref().map_or_else(E::heap_bytes, T::heap_bytes)
    }

    fn round(&mut self) {
        self.as_mut().map_or_else(E::round, T::round);
    }
}

/// Implements `Value` for each tuple that starts with the first list and goes on into the second.
macro_rules! tuples {
    ([$($index:tt $T:ident)*]) => {};
    ([$($before:tt)*] $index:tt $T:ident $($rest:tt)*) => {
        tuples!(@ $($before)* $index $T);
        tuples!([$($before)* $index $T] $($rest)*);
    };
    (@ $($index:tt $T:ident)*) => {
        impl<$($T: Value),*> Value for ($($T),*) {
            stored!(
                |value, writer| {
                    $(store_value(&value.$index, writer)?;)*
                    Ok(())
                },
                |source| Ok(($($T::restore_value(source)?),*)),
                TypeKind::Tuple(&[$(TypeInfo::of::<$T>()),*])
            );

            #[inline]
            fn write(&self, writer: &mut Writer) -> Result {
                $(self.$index.write(writer)?;)*
                Ok(())
            }

            #[inline]
            fn read(reader: &mut Reader<'_>) -> Result<Self> {
                Ok(($($T::read(reader)?),*))
            }

            #[inline]
            fn same(&self, other: &Self) -> bool {
                $(self.$index.same(&other.$index))&&*
            }

            fn heap_bytes(&self) -> usize {
                0 $(+ self.$index.heap_bytes())*
            }

            fn round(&mut self) {
                $(self.$index.round();)*
            }
        }
    };
}
tuples!([0 A] 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
