//! Components: behaviours that a wire has ready-made, and sends in ways of its own.
//!
//! To saves and to a host they are custom behaviours, which write their whole state.

use super::{CustomBehaviour, DirtyMask};
use crate::encoding::Result;
use crate::{Quat, Reader, Value, Vec3, Writer};
use core::any::Any;
use core::fmt::Debug;

/// The state of a component. It also holds *events*: what has happened once since the last send,
/// such as a teleport.
pub trait Component: Any {
    /// Its dirty bits.
    fn mask(&self) -> &DirtyMask;
    /// The same.
    fn mask_mut(&mut self) -> &mut DirtyMask;
    /// Writes all of it.
    fn write(&self, with_events: bool, writer: &mut Writer) -> Result;
    /// Reads that.
    fn read(&mut self, with_events: bool, reader: &mut Reader<'_>) -> Result;
    /// The events have been sent.
    fn forget_events(&mut self);
    /// The bits of the parts that were received since this was last asked.
    fn take_written(&mut self) -> u64;
}

/// The generated type around a component.
pub trait Wraps: Clone + Debug + Default + PartialEq {
    /// Its name in errors.
    const LABEL: &'static str;

    /// The component.
    fn inner(this: &Self) -> &dyn Component;
    /// The same.
    fn inner_mut(this: &mut Self) -> &mut dyn Component;
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<W: Wraps> CustomBehaviour for W {
    const NAME: &'static str = W::LABEL;

    fn dirty_mask(&self) -> &DirtyMask {
        W::inner(self).mask()
    }

    fn dirty_mask_mut(&mut self) -> &mut DirtyMask {
        W::inner_mut(self).mask_mut()
    }

    fn write_initial(&self, writer: &mut Writer) -> Result {
        W::inner(self).write(false, writer)
    }

    fn write_delta(&self, _: u64, writer: &mut Writer) -> Result<bool> {
        W::inner(self).write(true, writer).map(|()| true)
    }

    fn read_initial(&mut self, reader: &mut Reader<'_>) -> Result {
        W::inner_mut(self).read(false, reader)
    }

    fn read_delta(&mut self, reader: &mut Reader<'_>) -> Result {
        W::inner_mut(self).read(true, reader)
    }

    fn sent(&mut self) {
        W::inner_mut(self).forget_events();
    }

    fn wrapped_component(this: &mut Self) -> Option<&mut dyn Component> {
        Some(W::inner_mut(this))
    }
}

/// Where an object is, how it is turned, and how large it is.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

impl Default for Pose {
    fn default() -> Self {
        Self::ORIGIN
    }
}

#[allow(dead_code, reason = "only a wire that has components uses all of it")]
impl Pose {
    /// The bits of its parts.
    pub const POSITION: u64 = 1;
    pub const ROTATION: u64 = 2;
    pub const SCALE: u64 = 4;
    pub const ALL: u64 = 7;

    pub const ORIGIN: Self =
        Self { position: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::splat(1.0) };

    /// The parts that differ.
    pub fn differences(&self, other: &Self) -> u64 {
        (Self::POSITION * u64::from(!self.position.same(&other.position)))
            | (Self::ROTATION * u64::from(!self.rotation.same(&other.rotation)))
            | (Self::SCALE * u64::from(!self.scale.same(&other.scale)))
    }

    /// With some `parts` taken from `other`.
    pub fn with(self, parts: u64, other: Self) -> Self {
        let source = |part| if parts & part == 0 { self } else { other };
        Self {
            position: source(Self::POSITION).position,
            rotation: source(Self::ROTATION).rotation,
            scale: source(Self::SCALE).scale,
        }
    }

    pub fn is_finite(&self) -> bool {
        let vectors = [self.position, self.scale].into_iter().flat_map(<[f32; 3]>::from);
        vectors.chain(<[f32; 4]>::from(self.rotation)).all(f32::is_finite)
    }
}
