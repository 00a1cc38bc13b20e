//! Vectors, rotations and colours.

use crate::encoding::short::Short;
use crate::{Reader, Value, Writer, encoding::error::Result};

macro_rules! components {
    ($(#[$attribute:meta])* $name:ident: [$scalar:ty; $count:literal] { $($field:ident),* }) => {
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

        impl Value for $name {
            #[inline]
            fn write(&self, writer: &mut Writer) -> Result {
                writer.append(self.to_le_bytes());
                Ok(())
            }

            #[inline]
            fn short_encoding(value: &Self) -> Option<Short> {
                Some(Short::of(value.to_le_bytes()))
            }

            #[inline(always)]
            fn read(reader: &mut Reader<'_>) -> Result<Self> {
                let mut parts = Reader::new(reader.read_bytes(size_of::<Self>())?);
                Ok(Self { $($field: <$scalar>::from_le_bytes(parts.read_array()?)),* })
            }

            #[inline]
            fn same(&self, other: &Self) -> bool {
                $(self.$field.same(&other.$field))&&*
            }
        }
    };
}

components! {
    /// A vector of two floats.
    #[derive(Default)]
    Vec2: [f32; 2] { x, y }
}
components! {
    /// A vector of three floats.
    #[derive(Default)]
    Vec3: [f32; 3] { x, y, z }
}
components! {
    /// A vector of four floats.
    #[derive(Default)]
    Vec4: [f32; 4] { x, y, z, w }
}
components! {
    /// A rotation. The default is [`Quat::IDENTITY`].
    Quat: [f32; 4] { x, y, z, w }
}
components! {
    /// A colour of four floats.
    #[derive(Default)]
    Color: [f32; 4] { r, g, b, a }
}
components! {
    /// A colour of four bytes.
    #[derive(Default, Eq, PartialOrd, Ord, Hash)]
    Color32: [u8; 4] { r, g, b, a }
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
