//! Conversions to and from the types of `glam` and `mint`.

use super::{Quat, Vec2, Vec3, Vec4};

macro_rules! convert {
    ($feature:literal: $($ours:ty = $theirs:ty, $count:literal, $build:expr;)*) => {$(
        #[cfg(feature = $feature)]
        impl From<$theirs> for $ours {
            #[inline]
            fn from(value: $theirs) -> Self {
                Into::<[f32; $count]>::into(value).into()
            }
        }

        #[cfg(feature = $feature)]
        impl From<$ours> for $theirs {
            #[inline]
            fn from(value: $ours) -> Self {
                $build(<[f32; $count]>::from(value))
            }
        }
    )*};
}

convert! { "glam":
    Vec2 = glam::Vec2, 2, Self::from_array;
    Vec3 = glam::Vec3, 3, Self::from_array;
    Vec3 = glam::Vec3A, 3, Self::from_array;
    Vec4 = glam::Vec4, 4, Self::from_array;
    Quat = glam::Quat, 4, Self::from_array;
}

convert! { "mint":
    Vec2 = mint::Vector2<f32>, 2, Self::from;
    Vec2 = mint::Point2<f32>, 2, Self::from;
    Vec3 = mint::Vector3<f32>, 3, Self::from;
    Vec3 = mint::Point3<f32>, 3, Self::from;
    Vec4 = mint::Vector4<f32>, 4, Self::from;
    Quat = mint::Quaternion<f32>, 4, Self::from;
}
