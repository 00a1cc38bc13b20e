//! The native encodings of Rust's own types.

use crate::encoding::codec::{Codec, Each, Fixed, Plain, Sequence, Text};
use crate::encoding::short::Short;
use crate::{ErrorKind, Reader, Value, Writer, encoding::error::Result};
use alloc::{string::String, vec::Vec};

/// Writes `Value::write` and `Value::read` in terms of a codec.
macro_rules! encoded_by {
    ($codec:expr) => {
        #[inline(always)]
        fn write(&self, writer: &mut Writer) -> Result {
            $codec.write(self, writer)
        }

        #[inline(always)]
        fn read(reader: &mut Reader<'_>) -> Result<Self> {
            $codec.read(reader)
        }

        #[inline]
        fn short_encoding(value: &Self) -> Option<Short> {
            $codec.short(value)
        }
    };
}

/// Writes the whole of `Value` for a container of `T`.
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

macro_rules! fixed_integers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            encoded_by!(Fixed);
        }
    )*};
}
fixed_integers!(u8, i8, u16, i16);

macro_rules! packed_integers {
    ($($type:ty as $unsigned:ty),*) => {$(
        impl Value for $type {
            #[inline(always)]
            fn write(&self, writer: &mut Writer) -> Result {
                writer.write_packed((*self as $unsigned).into());
                Ok(())
            }

            #[inline(always)]
            fn read(reader: &mut Reader<'_>) -> Result<Self> {
                reader.read_packed_as::<$unsigned>().map(|value| value as Self)
            }

            #[inline]
            fn short_encoding(value: &Self) -> Option<Short> {
                Some(Short::packed((*value as $unsigned).into()))
            }
        }
    )*};
}
packed_integers!(u32 as u32, i32 as u32, u64 as u64, i64 as u64);

macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Value for $type {
            encoded_by!(Fixed);

            #[inline(always)]
            fn same(&self, other: &Self) -> bool {
                self.to_bits() == other.to_bits()
            }
        }
    )*};
}
floats!(f32, f64);

impl Value for bool {
    #[inline(always)]
    fn write(&self, writer: &mut Writer) -> Result {
        writer.write_byte((*self).into());
        Ok(())
    }

    #[inline(always)]
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        match reader.read_byte()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(ErrorKind::UnknownVariant("bool").into()),
        }
    }

    #[inline]
    fn short_encoding(value: &Self) -> Option<Short> {
        Some(Short::of([(*value).into()]))
    }
}

/// Takes no bytes: a message without fields, the key of a list, the item of a set.
impl Value for () {
    #[inline(always)]
    fn write(&self, _: &mut Writer) -> Result {
        Ok(())
    }

    #[inline(always)]
    fn read(_: &mut Reader<'_>) -> Result {
        Ok(())
    }
}

impl Value for String {
    encoded_by!(Text::NATIVE);

    fn heap_bytes(&self) -> usize {
        self.len()
    }
}

impl<T: Value> Value for Option<T> {
    container!(Each(Plain), false);
}

impl<T: Value, const N: usize> Value for [T; N] {
    container!(Each(Plain), false);
}

impl<T: Value> Value for Vec<T> {
    container!(Sequence::native(Plain), true);
}

impl<T: Value, E: Value> Value for core::result::Result<T, E> {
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
