//! From where, and how far, a client sees.

use crate::{NetId, Vec2, Vec3};

/// A position in two dimensions or in three.
pub trait Point: 'static {
    /// The same in three. A point in two has a `z` of 0.
    fn to_vec3(self) -> Vec3;
}

impl Point for Vec3 {
    #[inline]
    fn to_vec3(self) -> Vec3 {
        self
    }
}

impl Point for Vec2 {
    #[inline]
    fn to_vec3(self) -> Vec3 {
        Vec3::new(self.x, self.y, 0.0)
    }
}

/// What a client sees of the objects that [have a position](crate::Server::locate_by).
///
/// An object comes into view within the radius, and leaves it beyond the radius and a margin, so
/// that one at the edge does not flicker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    /// If it is an object, `center` is where that was last.
    pub(crate) eye: NetId,
    pub(crate) center: Vec3,
    pub(crate) radius: f32,
    margin: f32,
}

/// Nothing is within any distance of it.
pub(crate) const NOWHERE: Vec3 = Vec3::splat(f32::NAN);

impl Sight {
    /// Follows an object, which must have a position. If that is despawned, the sight stays where it
    /// was. The margin is a tenth of `radius`.
    #[must_use]
    pub fn around(object: impl Into<NetId>, radius: f32) -> Self {
        Self { eye: object.into(), ..Self::at(NOWHERE, radius) }
    }

    /// Stays at a point, as for a free camera. The margin is a tenth of `radius`.
    #[must_use]
    pub fn at(center: impl Point, radius: f32) -> Self {
        let radius = radius.max(0.0);
        Self { eye: NetId::NONE, center: center.to_vec3(), radius, margin: radius / 10.0 }
    }

    /// With another margin.
    #[must_use]
    pub fn margin(self, margin: f32) -> Self {
        Self { margin: margin.max(0.0), ..self }
    }

    /// The radius and the margin.
    #[inline]
    pub(crate) fn reach(self) -> f32 {
        self.radius + self.margin
    }

    #[inline]
    pub(crate) fn gains(self, position: Vec3) -> bool {
        (position - self.center).length_squared() <= self.radius * self.radius
    }

    #[inline]
    pub(crate) fn keeps(self, position: Vec3) -> bool {
        (position - self.center).length_squared() <= self.reach() * self.reach()
    }
}
