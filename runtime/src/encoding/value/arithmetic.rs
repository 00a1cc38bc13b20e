//! The arithmetic that a game's rules need. For more, convert to your engine's types.

use super::{IVec2, IVec3, Quat, Vec2, Vec3, Vec4};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// `core` has no root. Halving the exponent is within 6 %, and each step doubles the good digits.
#[inline]
fn sqrt(value: f32) -> f32 {
    if value == 0.0 || !value.is_finite() {
        return value;
    }
    let value = f64::from(value);
    let guess = f64::from_bits((value.to_bits() >> 1) + (1023 << 51));
    (0..4).fold(guess, |root, _| 0.5 * (root + value / root)) as f32
}

macro_rules! operator {
    ($type:ident { $($field:ident),* }: $trait:ident $method:ident, $assign:ident $assigning:ident, $other:ident: $right:ty => $($operand:expr),*) => {
        impl $trait<$right> for $type {
            type Output = Self;

            #[inline]
            fn $method(self, $other: $right) -> Self {
                Self { $($field: self.$field.$method($operand)),* }
            }
        }

        impl $assign<$right> for $type {
            #[inline]
            fn $assigning(&mut self, other: $right) {
                *self = self.$method(other);
            }
        }
    };
}

macro_rules! vector {
    ($type:ident { $($field:ident),* } of $scalar:ident) => {
        operator!($type { $($field),* }: Add add, AddAssign add_assign, other: $type => $(other.$field),*);
        operator!($type { $($field),* }: Sub sub, SubAssign sub_assign, other: $type => $(other.$field),*);
        operator!($type { $($field),* }: Mul mul, MulAssign mul_assign, by: $scalar => $(<$type>::splat(by).$field),*);
        operator!($type { $($field),* }: Div div, DivAssign div_assign, by: $scalar => $(<$type>::splat(by).$field),*);

        impl Mul<$type> for $scalar {
            type Output = $type;

            #[inline]
            fn mul(self, vector: $type) -> $type {
                vector * self
            }
        }

        impl Neg for $type {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                Self { $($field: -self.$field),* }
            }
        }

        impl $type {
            /// All components are zero.
            pub const ZERO: Self = Self::splat(0 as $scalar);

            /// All components are `value`.
            #[inline]
            #[must_use]
            pub const fn splat(value: $scalar) -> Self {
                Self { $($field: value),* }
            }

            /// The dot product.
            #[inline]
            #[must_use]
            pub fn dot(self, other: Self) -> $scalar {
                [$(self.$field * other.$field),*].into_iter().sum()
            }

            /// The square of the length, which is quicker to work out.
            #[inline]
            #[must_use]
            pub fn length_squared(self) -> $scalar {
                self.dot(self)
            }
        }
    };
    ($type:ident $fields:tt) => {
        vector!($type $fields of f32);

        impl $type {
            /// The length.
            #[inline]
            #[must_use]
            pub fn length(self) -> f32 {
                sqrt(self.length_squared())
            }

            /// The distance between two points.
            #[inline]
            #[must_use]
            pub fn distance(self, other: Self) -> f32 {
                (self - other).length()
            }

            /// The same direction at length one, or zero if it has no direction.
            #[inline]
            #[must_use]
            pub fn normalize_or_zero(self) -> Self {
                let length = self.length();
                if length.is_normal() { self / length } else { Self::ZERO }
            }

            /// The point that is the fraction `t` of the way to `other`.
            #[inline]
            #[must_use]
            pub fn lerp(self, other: Self, t: f32) -> Self {
                self * (1.0 - t) + other * t
            }
        }
    };
}

vector!(Vec2 { x, y });
vector!(Vec3 { x, y, z });
vector!(Vec4 { x, y, z, w });
vector!(IVec2 { x, y } of i32);
vector!(IVec3 { x, y, z } of i32);

impl Vec3 {
    /// The cross product.
    #[inline]
    #[must_use]
    pub fn cross(self, other: Self) -> Self {
        let a = self;
        let b = other;
        Self::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
    }
}

impl Quat {
    #[inline]
    fn axis(self) -> Vec3 {
        Vec3::new(self.x, self.y, self.z)
    }
}

/// The rotation on the right, and then the one on the left.
impl Mul for Quat {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let a = self.axis();
        let b = other.axis();
        let Vec3 { x, y, z } = b * self.w + a * other.w + a.cross(b);
        Self::new(x, y, z, self.w * other.w - a.dot(b))
    }
}

/// Turns a vector. The rotation must have length one.
impl Mul<Vec3> for Quat {
    type Output = Vec3;

    #[inline]
    fn mul(self, vector: Vec3) -> Vec3 {
        let twice = 2.0 * self.axis().cross(vector);
        vector + twice * self.w + self.axis().cross(twice)
    }
}
