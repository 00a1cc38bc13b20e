//! The state of a NetworkTransform, and the settings from its inspector.

use crate::encoding::Result;
use crate::state::{Component, Pose};
use crate::{DirtyMask, Quat, Reader, Vec3, Writer};

/// Which of Mirror's three classes it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransformKind {
    /// Differences from the last that was sent.
    Reliable,
    /// The axes that have changed.
    Unreliable,
    /// Differences from a baseline, which is renewed once a second.
    Hybrid,
}

macro_rules! settings {
    ($($name:ident: $type:ty = $default:expr,)*) => {
        /// What a prefab says of its NetworkTransform. None of it is ever sent.
        #[derive(Clone, Copy, Debug)]
        #[cfg_attr(not(feature = "replication"), allow(dead_code))]
        pub struct TransformSettings {
            pub(super) kind: TransformKind,
            $(pub(super) $name: $type,)*
        }

        impl TransformSettings {
            /// The inspector's defaults.
            #[must_use]
            pub const fn new(kind: TransformKind) -> Self {
                Self { kind, $($name: $default,)* }
            }

            $(
                #[doc = concat!("Sets `", stringify!($name), "`.")]
                #[must_use]
                pub const fn $name(self, $name: $type) -> Self {
                    Self { $name, ..self }
                }
            )*
        }
    };
}

settings! {
    sync_position: bool = true,
    sync_rotation: bool = true,
    sync_scale: bool = false,
    compress_rotation: bool = true,
    only_sync_on_change: bool = true,
    position_precision: f32 = 0.01,
    rotation_precision: f32 = 0.001,
    scale_precision: f32 = 0.01,
    position_sensitivity: f32 = 0.01,
    rotation_sensitivity: f32 = 0.01,
    scale_sensitivity: f32 = 0.01,
    is_child: bool = false,
    is_in_world_space: bool = false,
    position: Vec3 = Pose::ORIGIN.position,
    rotation: Quat = Pose::ORIGIN.rotation,
    scale: Vec3 = Pose::ORIGIN.scale,
}

impl TransformSettings {
    /// As the prefab has it.
    pub(super) fn pose(&self) -> Pose {
        Pose { position: self.position, rotation: self.rotation, scale: self.scale }
    }

    /// The parts that are sent.
    #[cfg(feature = "replication")]
    pub(super) fn synced(&self) -> u64 {
        (Pose::POSITION * u64::from(self.sync_position))
            | (Pose::ROTATION * u64::from(self.sync_rotation))
            | (Pose::SCALE * u64::from(self.sync_scale))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Teleport {
    pub position: Vec3,
    pub rotation: Option<Quat>,
}

/// The state of a NetworkTransform.
#[derive(Clone, Debug)]
pub struct Transform {
    #[cfg_attr(not(feature = "replication"), allow(dead_code))]
    pub(super) settings: &'static TransformSettings,
    pub(super) pose: Pose,
    pub(super) teleport: Option<Teleport>,
    previous_position: Vec3,
    /// The parts that were ever set or received, and those received of late.
    known: u64,
    written: u64,
    dirty: DirtyMask,
}

impl Transform {
    /// As the prefab has it.
    #[must_use]
    pub fn new(settings: &'static TransformSettings) -> Self {
        Self {
            settings,
            pose: settings.pose(),
            teleport: None,
            previous_position: settings.position,
            known: 0,
            written: 0,
            dirty: DirtyMask::new(),
        }
    }

    /// The position.
    #[must_use]
    pub fn position(&self) -> Vec3 {
        self.pose.position
    }

    /// The rotation.
    #[must_use]
    pub fn rotation(&self) -> Quat {
        self.pose.rotation
    }

    /// The scale.
    #[must_use]
    pub fn scale(&self) -> Vec3 {
        self.pose.scale
    }

    /// The position before the last update that was received.
    #[must_use]
    pub fn previous_position(&self) -> Vec3 {
        self.previous_position
    }

    /// Sets the position. A teleport that has not left yet goes there too.
    pub fn set_position(&mut self, position: Vec3) {
        if let Some(teleport) = &mut self.teleport {
            teleport.position = position;
        }
        self.set(Pose::POSITION, Pose { position, ..self.pose });
    }

    /// The same for the rotation.
    pub fn set_rotation(&mut self, rotation: Quat) {
        if let Some(Teleport { rotation: Some(old), .. }) = &mut self.teleport {
            *old = rotation;
        }
        self.set(Pose::ROTATION, Pose { rotation, ..self.pose });
    }

    /// Sets the scale.
    pub fn set_scale(&mut self, scale: Vec3) {
        self.set(Pose::SCALE, Pose { scale, ..self.pose });
    }

    /// Moves it without interpolation.
    pub fn teleport(&mut self, position: Vec3, rotation: Option<Quat>) {
        self.set_position(position);
        if let Some(rotation) = rotation {
            self.set_rotation(rotation);
        }
        self.note_teleport(Teleport { position, rotation });
        self.dirty.mark(Pose::POSITION);
    }

    /// Two in one tick make one.
    pub(super) fn note_teleport(&mut self, teleport: Teleport) {
        let rotation = teleport.rotation.or(self.teleport.and_then(|earlier| earlier.rotation));
        self.teleport = Some(Teleport { rotation, ..teleport });
    }

    fn set(&mut self, part: u64, pose: Pose) {
        self.dirty.mark(pose.differences(&self.pose));
        self.pose = pose;
        self.known |= part;
    }

    /// Takes those `parts` of the object's placement that were never set.
    #[cfg(feature = "replication")]
    pub(super) fn place(&mut self, pose: Pose, parts: u64) {
        self.set(0, self.pose.with(parts & !self.known, pose));
    }

    /// Takes what a peer has sent.
    pub(super) fn accept(&mut self, pose: Pose) {
        let changed = pose.differences(&self.pose);
        self.previous_position = self.pose.position;
        self.pose = pose;
        self.known |= changed;
        self.written |= changed;
    }

    /// The same for a teleport, which counts as a write even if the position stays.
    pub(super) fn accept_teleport(&mut self, teleport: Teleport) {
        self.note_teleport(teleport);
        self.written |= Pose::POSITION;
    }
}

impl PartialEq for Transform {
    fn eq(&self, other: &Self) -> bool {
        self.pose.differences(&other.pose) == 0
    }
}

impl Component for Transform {
    fn mask(&self) -> &DirtyMask {
        &self.dirty
    }

    fn mask_mut(&mut self) -> &mut DirtyMask {
        &mut self.dirty
    }

    fn write(&self, with_events: bool, writer: &mut Writer) -> Result {
        writer.write(&(self.pose.position, self.pose.rotation, self.pose.scale))?;
        if with_events {
            writer.write(&self.teleport.map(|teleport| (teleport.position, teleport.rotation)))?;
        }
        Ok(())
    }

    fn read(&mut self, with_events: bool, reader: &mut Reader<'_>) -> Result {
        let (position, rotation, scale) = reader.read()?;
        self.accept(Pose { position, rotation, scale });
        if !with_events {
            self.known = Pose::ALL;
            self.written = 0;
        } else if let Some((position, rotation)) = reader.read()? {
            self.accept_teleport(Teleport { position, rotation });
        }
        Ok(())
    }

    fn forget_events(&mut self) {
        self.teleport = None;
    }

    fn take_written(&mut self) -> u64 {
        core::mem::take(&mut self.written)
    }
}
