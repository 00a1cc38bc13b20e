//! Conversions to and from the types of `glam` and `mint`.

use super::{IVec2, IVec3, Quat, Vec2, Vec3, Vec4};

macro_rules! convert {
    ($feature:literal: $($ours:ty = $theirs:ty, $array:ty, $build:expr;)*) => {$(
        #[cfg(feature = $feature)]
        impl From<$theirs> for $ours {
            #[inline]
            fn from(value: $theirs) -> Self {
                Into::<$array>::into(value).into()
            }
        }

        #[cfg(feature = $feature)]
        impl From<$ours> for $theirs {
            #[inline]
            fn from(value: $ours) -> Self {
                $build(<$array>::from(value))
            }
        }
    )*};
}

convert! { "glam":
    Vec2 = glam::Vec2, [f32; 2], Self::from_array;
    Vec3 = glam::Vec3, [f32; 3], Self::from_array;
    Vec3 = glam::Vec3A, [f32; 3], Self::from_array;
    Vec4 = glam::Vec4, [f32; 4], Self::from_array;
    IVec2 = glam::IVec2, [i32; 2], Self::from_array;
    IVec3 = glam::IVec3, [i32; 3], Self::from_array;
    Quat = glam::Quat, [f32; 4], Self::from_array;
}

// The version that Bevy 0.19 has.
convert! { "glam032":
    Vec2 = glam032::Vec2, [f32; 2], Self::from_array;
    Vec3 = glam032::Vec3, [f32; 3], Self::from_array;
    Vec3 = glam032::Vec3A, [f32; 3], Self::from_array;
    Vec4 = glam032::Vec4, [f32; 4], Self::from_array;
    IVec2 = glam032::IVec2, [i32; 2], Self::from_array;
    IVec3 = glam032::IVec3, [i32; 3], Self::from_array;
    Quat = glam032::Quat, [f32; 4], Self::from_array;
}

convert! { "mint":
    Vec2 = mint::Vector2<f32>, [f32; 2], Self::from;
    Vec2 = mint::Point2<f32>, [f32; 2], Self::from;
    Vec3 = mint::Vector3<f32>, [f32; 3], Self::from;
    Vec3 = mint::Point3<f32>, [f32; 3], Self::from;
    Vec4 = mint::Vector4<f32>, [f32; 4], Self::from;
    IVec2 = mint::Vector2<i32>, [i32; 2], Self::from;
    IVec3 = mint::Vector3<i32>, [i32; 3], Self::from;
    Quat = mint::Quaternion<f32>, [f32; 4], Self::from;
}
