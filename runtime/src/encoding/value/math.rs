//! Vectors, rotations and colours.

use super::standard::encoded_by;
use crate::encoding::codec::{Codec, Fixed, Zigzag};
use crate::encoding::error::Result;
use crate::encoding::shape::Family;
use crate::encoding::short::ShortEncoding;
use crate::encoding::stored::stored;
use crate::encoding::type_info::{TypeInfo, TypeKind};
use crate::{Reader, Value, Writer};

macro_rules! components {
    ($(#[$attribute:meta])* $name:ident: [$scalar:ty; $count:literal] { $($field:ident),* }, $family:ident, $codec:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name {
            $(
                #[doc = concat!("The `", stringify!($field), "` component.")]
                pub $field: $scalar,
            )*
        }

        impl $name {
            /// Builds one from its components.
            #[inline]
            #[must_use]
            pub const fn new($($field: $scalar),*) -> Self {
                Self { $($field),* }
            }

            #[inline]
            fn to_le_bytes(self) -> [u8; size_of::<Self>()] {
                let mut bytes = [0; size_of::<Self>()];
                bytes.copy_from_slice([$(self.$field.to_le_bytes()),*].as_flattened());
                bytes
            }
        }

        impl From<[$scalar; $count]> for $name {
            #[inline]
            fn from([$($field),*]: [$scalar; $count]) -> Self {
                Self { $($field),* }
            }
        }

        impl From<$name> for [$scalar; $count] {
            #[inline]
            fn from(value: $name) -> Self {
                [$(value.$field),*]
            }
        }

        impl Codec<$name> for Fixed {
            #[inline]
            fn write(self, value: &$name, writer: &mut Writer) -> Result {
                writer.append(value.to_le_bytes());
                Ok(())
            }

            #[inline]
            fn short(self, value: &$name) -> Option<ShortEncoding> {
                Some(ShortEncoding::of(value.to_le_bytes()))
            }

            #[inline(always)]
            fn read(self, reader: &mut Reader<'_>) -> Result<$name> {
                let mut parts = Reader::new(reader.read_bytes(size_of::<$name>())?);
                Ok($name { $($field: <$scalar>::from_le_bytes(parts.read_array()?)),* })
            }
        }

        impl Value for $name {
            encoded_by!($codec);
            stored!(as_sent, TypeKind::Vector(Family::$family, TypeInfo::of::<$scalar>(), $count));

            #[inline]
            fn same(&self, other: &Self) -> bool {
                $(self.$field.same(&other.$field))&&*
            }
        }
    };
}

macro_rules! zigzag_components {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Codec<$name> for Zigzag {
            #[inline]
            fn write(self, value: &$name, writer: &mut Writer) -> Result {
                $(self.write(&value.$field, writer)?;)*
                Ok(())
            }

            #[inline]
            fn read(self, reader: &mut Reader<'_>) -> Result<$name> {
                Ok($name { $($field: self.read(reader)?),* })
            }
        }
    )*};
}
zigzag_components!(IVec2 { x, y } IVec3 { x, y, z });

components! {
    /// A vector of two floats.
    #[derive(Default)]
    Vec2: [f32; 2] { x, y }, Space, Fixed
}
components! {
    /// A vector of three floats.
    #[derive(Default)]
    Vec3: [f32; 3] { x, y, z }, Space, Fixed
}
components! {
    /// A vector of four floats.
    #[derive(Default)]
    Vec4: [f32; 4] { x, y, z, w }, Space, Fixed
}
components! {
    /// A vector of two integers, such as a cell of a grid.
    #[derive(Default, Eq, PartialOrd, Ord, Hash)]
    IVec2: [i32; 2] { x, y }, Space, Zigzag
}
components! {
    /// A vector of three integers, such as a cell of a grid.
    #[derive(Default, Eq, PartialOrd, Ord, Hash)]
    IVec3: [i32; 3] { x, y, z }, Space, Zigzag
}
components! {
    /// A rotation. The default is [`Quat::IDENTITY`].
    Quat: [f32; 4] { x, y, z, w }, Rotation, Fixed
}
components! {
    /// A colour of four floats.
    #[derive(Default)]
    Color: [f32; 4] { r, g, b, a }, Color, Fixed
}
components! {
    /// A colour of four bytes.
    #[derive(Default, Eq, PartialOrd, Ord, Hash)]
    Color32: [u8; 4] { r, g, b, a }, Color32, Fixed
}

impl Quat {
    /// No rotation.
    pub const IDENTITY: Self = Self::new(0.0, 0.0, 0.0, 1.0);
}

impl Default for Quat {
    fn default() -> Self {
        Self::IDENTITY
    }
}
