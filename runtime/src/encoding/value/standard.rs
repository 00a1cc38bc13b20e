//! Numbers, strings, times and UUIDs.

use crate::encoding::codec::{Codec, Fixed, Text, Zigzag};
use crate::encoding::error::Result;
use crate::encoding::shape::Shape;
use crate::encoding::short::ShortEncoding;
use crate::encoding::stored::{store_bytes, stored};
use crate::encoding::type_info::TypeKind;
use crate::{ErrorKind, Reader, Value, Writer};
use alloc::string::String;
use core::time::Duration;
use uuid::Uuid;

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
        fn short_encoding(value: &Self) -> Option<ShortEncoding> {
            $codec.short(value)
        }
    };
}
pub(super) use encoded_by;

/// A save packs every integer of more than a byte, and zigzags the signed ones.
macro_rules! stored_integer {
    (u8) => {
        stored!(as_sent, TypeKind::Scalar(&Shape::Integer { signed: false, bytes: 1 }));
    };
    (i8) => {
        stored!(as_sent, TypeKind::Scalar(&Shape::Integer { signed: true, bytes: 1 }));
    };
    ($(i16)? $(i32)? $(i64)?) => {
        stored!(
            |value, writer| Zigzag.write(value, writer),
            |source| Zigzag.read(&mut source.reader),
            TypeKind::Scalar(&Shape::Integer { signed: true, bytes: size_of::<Self>() as u8 })
        );
    };
    ($unsigned:ident) => {
        stored!(
            |value, writer| u64::from(*value).write(writer),
            |source| source.reader.read_packed_as(),
            TypeKind::Scalar(&Shape::Integer { signed: false, bytes: size_of::<Self>() as u8 })
        );
    };
}

macro_rules! fixed_integers {
    ($($type:ident),*) => {$(
        impl Value for $type {
            encoded_by!(Fixed);
            stored_integer!($type);
        }
    )*};
}
fixed_integers!(u8, i8, u16, i16);

macro_rules! packed_integers {
    ($($type:ident as $unsigned:ty),*) => {$(
        impl Value for $type {
            stored_integer!($type);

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
            fn short_encoding(value: &Self) -> Option<ShortEncoding> {
                Some(ShortEncoding::packed((*value as $unsigned).into()))
            }
        }
    )*};
}
packed_integers!(u32 as u32, i32 as u32, u64 as u64, i64 as u64);

macro_rules! floats {
    ($($type:ty: $shape:ident),*) => {$(
        impl Value for $type {
            encoded_by!(Fixed);
            stored!(as_sent, TypeKind::Scalar(&Shape::$shape));

            #[inline(always)]
            fn same(&self, other: &Self) -> bool {
                self.to_bits() == other.to_bits()
            }
        }
    )*};
}
floats!(f32: F32, f64: F64);

impl Value for bool {
    stored!(as_sent, TypeKind::Scalar(&Shape::Bool));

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
    fn short_encoding(value: &Self) -> Option<ShortEncoding> {
        Some(ShortEncoding::of([(*value).into()]))
    }
}

/// Takes no bytes: a message without fields, the key of a list, the item of a set.
impl Value for () {
    stored!(|(), writer| 0_u8.write(writer), |source| source.nothing(), TypeKind::Tuple(&[]));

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
    stored!(
        |value, writer| {
            store_bytes(value.as_bytes(), writer);
            Ok(())
        },
        |source| source.text().map(Into::into),
        TypeKind::Scalar(&Shape::Text)
    );

    fn heap_bytes(&self) -> usize {
        self.len()
    }
}

impl Value for Duration {
    stored!(as_sent, TypeKind::Scalar(&Shape::Duration));

    #[inline]
    fn write(&self, writer: &mut Writer) -> Result {
        (self.as_secs(), self.subsec_nanos()).write(writer)
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        match reader.read()? {
            (seconds, nanos @ ..1_000_000_000) => Ok(Self::new(seconds, nanos)),
            _ => Err(ErrorKind::Overflow.into()),
        }
    }
}

impl Value for Uuid {
    stored!(as_sent, TypeKind::Scalar(&Shape::Uuid));

    #[inline]
    fn write(&self, writer: &mut Writer) -> Result {
        writer.append(self.as_bytes());
        Ok(())
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_array().map(Self::from_bytes)
    }
}
