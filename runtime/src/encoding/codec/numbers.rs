//! `#[fixed]` and `#[zigzag]`.

use super::Codec;
use crate::encoding::error::Result;
use crate::encoding::packed::{unzigzag, zigzag};
use crate::encoding::short::ShortEncoding;
use crate::{ErrorKind, NetId, Reader, Uuid, Writer};

/// Little-endian, at the type's full width.
#[derive(Clone, Copy, Debug)]
pub struct Fixed;

macro_rules! fixed {
    ($($type:ty),*) => {$(
        impl Codec<$type> for Fixed {
            #[inline]
            fn write(self, value: &$type, writer: &mut Writer) -> Result {
                writer.append(value.to_le_bytes());
                Ok(())
            }

            #[inline]
            fn read(self, reader: &mut Reader<'_>) -> Result<$type> {
                reader.read_array().map(<$type>::from_le_bytes)
            }

            #[inline]
            fn short(self, value: &$type) -> Option<ShortEncoding> {
                Some(ShortEncoding::of(value.to_le_bytes()))
            }
        }
    )*};
}
fixed!(u8, i8, u16, i16, u32, i32, u64, i64, f32, f64);

impl Codec<NetId> for Fixed {
    #[inline]
    fn write(self, value: &NetId, writer: &mut Writer) -> Result {
        if let Some(references) = &mut writer.references {
            references.push(*value);
        }
        self.write(&value.0, writer)
    }

    #[inline]
    fn read(self, reader: &mut Reader<'_>) -> Result<NetId> {
        self.read(reader).map(NetId)
    }
}

/// As .NET writes a `Guid`: its first three groups are little-endian numbers.
impl Codec<Uuid> for Fixed {
    #[inline]
    fn write(self, value: &Uuid, writer: &mut Writer) -> Result {
        writer.append(value.to_bytes_le());
        Ok(())
    }

    #[inline]
    fn read(self, reader: &mut Reader<'_>) -> Result<Uuid> {
        reader.read_array().map(Uuid::from_bytes_le)
    }
}

/// Packed with the sign in the low bit.
#[derive(Clone, Copy, Debug)]
pub struct Zigzag;

macro_rules! zigzag {
    ($($type:ty),*) => {$(
        impl Codec<$type> for Zigzag {
            #[inline]
            fn write(self, value: &$type, writer: &mut Writer) -> Result {
                writer.write_packed(zigzag((*value).into()));
                Ok(())
            }

            #[inline]
            fn read(self, reader: &mut Reader<'_>) -> Result<$type> {
                <$type>::try_from(unzigzag(reader.read_packed()?))
                    .map_err(|_| ErrorKind::Overflow.into())
            }

            #[inline]
            fn short(self, value: &$type) -> Option<ShortEncoding> {
                Some(ShortEncoding::packed(zigzag((*value).into())))
            }
        }
    )*};
}
zigzag!(i16, i32, i64);
