//! The three forms in which a transform is sent: whole, as differences, and as a record of some axes.

use super::numbers::{from_euler, from_steps, pack_rotation, to_euler, to_steps, unpack_rotation};
use super::sender::put;
use crate::encoding::{Codec, Fixed, Result, Zigzag};
use crate::state::Pose;
use crate::wire::mirror::transform::{TransformKind, TransformSettings as Settings};
use crate::{Quat, Reader, Vec3, Writer};

/// A pose in units of its precisions. The parts that are not sent so are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QuantizedPose {
    pub position: [i64; 3],
    rotation: [i64; 4],
    pub scale: [i64; 3],
}

/// The parts that go as differences.
pub fn stepped_parts(settings: &Settings) -> u64 {
    match settings.kind {
        TransformKind::Unreliable => 0,
        TransformKind::Hybrid if !settings.compress_rotation => settings.synced(),
        _ => settings.synced() & !Pose::ROTATION,
    }
}

impl QuantizedPose {
    pub fn of(pose: &Pose, settings: &Settings) -> Self {
        fn part<const N: usize>(
            is_stepped: bool,
            values: impl Into<[f32; N]>,
            precision: f32,
        ) -> [i64; N] {
            if is_stepped { values.into().map(|value| to_steps(value, precision)) } else { [0; N] }
        }
        let parts = stepped_parts(settings);
        Self {
            position: part(parts & Pose::POSITION != 0, pose.position, settings.position_precision),
            rotation: part(parts & Pose::ROTATION != 0, pose.rotation, settings.rotation_precision),
            scale: part(parts & Pose::SCALE != 0, pose.scale, settings.scale_precision),
        }
    }

    /// What a receiver makes of them, with the other parts from `rest`.
    pub fn pose(&self, settings: &Settings, rest: Pose) -> Pose {
        let stepped = Pose {
            position: self.position.map(|n| from_steps(n, settings.position_precision)).into(),
            rotation: self.rotation.map(|n| from_steps(n, settings.rotation_precision)).into(),
            scale: self.scale.map(|n| from_steps(n, settings.scale_precision)).into(),
        };
        rest.with(stepped_parts(settings), stepped)
    }

    fn combine(&self, other: &Self, operation: fn(i64, i64) -> i64) -> Self {
        Self {
            position: core::array::from_fn(|i| operation(self.position[i], other.position[i])),
            rotation: core::array::from_fn(|i| operation(self.rotation[i], other.rotation[i])),
            scale: core::array::from_fn(|i| operation(self.scale[i], other.scale[i])),
        }
    }
}

fn write_rotation(rotation: Quat, is_packed: bool, writer: &mut Writer) {
    if is_packed {
        writer.write_bytes(&pack_rotation(rotation).to_le_bytes())
    } else {
        put(rotation, writer)
    }
}

fn read_rotation(is_packed: bool, reader: &mut Reader<'_>) -> Result<Quat> {
    if is_packed { Fixed.read(reader).map(unpack_rotation) } else { reader.read() }
}

fn packs_whole_rotation(settings: &Settings) -> bool {
    settings.compress_rotation && settings.kind == TransformKind::Reliable
}

pub fn write_whole(pose: &Pose, settings: &Settings, writer: &mut Writer) {
    if settings.sync_position {
        put(pose.position, writer);
    }
    if settings.sync_rotation {
        write_rotation(pose.rotation, packs_whole_rotation(settings), writer);
    }
    if settings.sync_scale {
        put(pose.scale, writer);
    }
}

pub fn write_delta(
    pose: &Pose,
    baseline: &QuantizedPose,
    settings: &Settings,
    writer: &mut Writer,
) {
    let differences = QuantizedPose::of(pose, settings).combine(baseline, i64::wrapping_sub);
    let write = |axes: &[i64], writer: &mut Writer| {
        for axis in axes.iter() {
            _ = Zigzag.write(axis, writer);
        }
    };
    if settings.sync_position {
        write(&differences.position, writer);
    }
    if stepped_parts(settings) & Pose::ROTATION != 0 {
        write(&differences.rotation, writer);
    } else if settings.sync_rotation {
        write_rotation(pose.rotation, settings.compress_rotation, writer);
    }
    if settings.sync_scale {
        write(&differences.scale, writer);
    }
}

/// The bits of a record's first byte. An axis has the bit of x, shifted by its index.
pub mod flag {
    pub const POSITION_X: u8 = 0x01;
    pub const POSITION: u8 = 0x07;
    pub const IS_PACKED: u8 = 0x08;
    pub const ANGLE_X: u8 = 0x10;
    pub const ROTATION: u8 = 0x70;
    pub const SCALE: u8 = 0x80;
}

pub fn write_record(flags: u8, pose: &Pose, writer: &mut Writer) {
    let write = |first: u8, axes: [f32; 3], writer: &mut Writer| {
        for axis in (0..3).filter(|axis| flags & first << axis != 0) {
            put(axes[axis], writer);
        }
    };
    writer.write_byte(flags);
    write(flag::POSITION_X, pose.position.into(), writer);
    match (flags & flag::ROTATION, flags & flag::IS_PACKED) {
        (0, _) => {}
        (_, 0) => write(flag::ANGLE_X, to_euler(pose.rotation), writer),
        _ => write_rotation(pose.rotation, true, writer),
    }
    if flags & flag::SCALE != 0 {
        put(pose.scale, writer);
    }
}

/// What a peer says of a transform.
#[derive(Clone, Copy, Debug)]
pub enum TransformUpdate {
    Whole(Pose),
    Delta {
        differences: QuantizedPose,
        rotation: Option<Quat>,
    },
    Record {
        position: [Option<f32>; 3],
        rotation: Option<Quat>,
        angles: [Option<f32>; 3],
        scale: Option<Vec3>,
    },
}

fn read_if<T>(is_there: bool, read: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    is_there.then(read).transpose()
}

impl TransformUpdate {
    pub fn read_whole(settings: &Settings, reader: &mut Reader<'_>) -> Result<Self> {
        let is_packed = packs_whole_rotation(settings);
        Ok(Self::Whole(Pose {
            position: read_if(settings.sync_position, || reader.read())?.unwrap_or_default(),
            rotation: read_if(settings.sync_rotation, || read_rotation(is_packed, reader))?
                .unwrap_or_default(),
            scale: read_if(settings.sync_scale, || reader.read())?.unwrap_or_default(),
        }))
    }

    pub fn read_delta(settings: &Settings, reader: &mut Reader<'_>) -> Result<Self> {
        let mut differences = QuantizedPose::default();
        let parts = stepped_parts(settings);
        let read = |part: u64, axes: &mut [i64], reader: &mut Reader<'_>| {
            axes.iter_mut()
                .filter(|_| parts & part != 0)
                .try_for_each(|axis| Zigzag.read(reader).map(|read| *axis = read))
        };
        read(Pose::POSITION, &mut differences.position, reader)?;
        read(Pose::ROTATION, &mut differences.rotation, reader)?;
        let is_whole = settings.sync_rotation && parts & Pose::ROTATION == 0;
        let rotation = read_if(is_whole, || read_rotation(settings.compress_rotation, reader))?;
        read(Pose::SCALE, &mut differences.scale, reader)?;
        Ok(Self::Delta { differences, rotation })
    }

    pub fn read_record(reader: &mut Reader<'_>) -> Result<Self> {
        let flags = reader.read_byte()?;
        let read = |flags: u8, reader: &mut Reader<'_>| -> Result<[Option<f32>; 3]> {
            let mut axis = |bit: u8| read_if(flags & bit != 0, || reader.read());
            Ok([axis(1)?, axis(2)?, axis(4)?])
        };
        let position = read(flags, reader)?;
        let is_packed = flags & flag::IS_PACKED != 0;
        let rotation =
            read_if(is_packed && flags & flag::ROTATION != 0, || read_rotation(true, reader))?;
        let angles = read(if is_packed { 0 } else { flags / flag::ANGLE_X }, reader)?;
        let scale = read_if(flags & flag::SCALE != 0, || reader.read())?;
        Ok(Self::Record { position, rotation, angles, scale })
    }

    /// The pose that it makes of the `present` one.
    pub fn apply(&self, settings: &Settings, baseline: &QuantizedPose, present: Pose) -> Pose {
        let fill = |given: [Option<f32>; 3], old: [f32; 3]| {
            core::array::from_fn(|axis| given[axis].unwrap_or(old[axis]))
        };
        let pose = match *self {
            Self::Whole(pose) => pose,
            Self::Delta { differences, rotation } => {
                let rest = Pose { rotation: rotation.unwrap_or(present.rotation), ..present };
                baseline.combine(&differences, i64::wrapping_add).pose(settings, rest)
            }
            Self::Record { position, rotation, angles, scale } => {
                let has_angles = angles.iter().any(Option::is_some);
                let turned =
                    has_angles.then(|| from_euler(fill(angles, to_euler(present.rotation))));
                Pose {
                    position: Vec3::from(fill(position, present.position.into())),
                    rotation: rotation.or(turned).unwrap_or(present.rotation),
                    scale: scale.unwrap_or(present.scale),
                }
            }
        };
        present.with(settings.synced(), pose)
    }
}
