//! The movement that is played: rigid bodies from a file, a crowd, and objects that jump.

use super::syncgen::Placed;
use crate::crowd::{self, Crowd};
use crate::quantized::{Packed, Walker};
use anyhow::{Context, ensure};
use fastrand::Rng;
use std::{f32::consts::TAU, time::Duration};
use syncgen_runtime::{Quat, Reader, Vec3, Vec4};

/// Where an object is. A trace uses either the rotation or the yaw.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "named as in the schema")]
pub struct Pose {
    pub index: u32,
    pub position: Vec3,
    pub rotation: Quat,
    pub yaw: f32,
}

impl From<crowd::Step> for Pose {
    fn from(crowd::Step { index, position, yaw }: crowd::Step) -> Self {
        Self { index: index as u32, position, rotation: Quat::IDENTITY, yaw }
    }
}

/// Objects, and how they move.
pub struct Trace {
    /// Ticks a second.
    pub rate: u32,
    /// Whether they have a whole rotation, and not only a yaw.
    pub tumbles: bool,
    /// Every object.
    pub start: Vec<Pose>,
    /// Those whose quantized values change in each tick.
    pub ticks: Vec<Vec<Pose>>,
}

impl Trace {
    /// 900 cubes that a larger one ploughs through.
    pub fn cubes() -> anyhow::Result<Self> {
        Self::parse(include_bytes!("../../traces/cubes-seed1.trc"))
    }

    /// Reads the format that `traces/README.md` describes.
    pub fn parse(bytes: &[u8]) -> anyhow::Result<Self> {
        fn take<const N: usize>(reader: &mut Reader<'_>) -> anyhow::Result<[u8; N]> {
            Ok(reader.read_bytes(N)?.try_into()?)
        }
        let reader = &mut Reader::new(bytes.strip_prefix(b"TRC1").context("this is no trace")?);
        let mut word = || take(reader).map(u16::from_le_bytes);
        let [objects, count, rate, units, kind] = [word()?, word()?, word()?, word()?, word()?];
        let mut ticks = Vec::new();
        for _ in 0..count {
            let len = u16::from_le_bytes(take(reader)?);
            let mut pose = || {
                let index = u16::from_le_bytes(take(reader)?);
                ensure!(index < objects, "there is no object {index}");
                let mut axis =
                    || take(reader).map(|it| f32::from(i16::from_le_bytes(it)) / f32::from(units));
                let (position, turn) = (Vec3::new(axis()?, axis()?, axis()?), take::<4>(reader)?);
                let Packed { rotation } = Reader::new(&turn).read()?;
                let yaw = u32::from_le_bytes(turn) as f32 / 1024.0 * TAU;
                Ok(Pose { index: index.into(), position, rotation, yaw })
            };
            ticks.push((0..len).map(|_| pose()).collect::<anyhow::Result<Vec<_>>>()?);
        }
        ensure!(rate > 0 && ticks.len() > 1, "the trace is empty");
        let start = ticks.remove(0);
        ensure!(
            start.iter().map(|pose| pose.index).eq(0..objects.into()),
            "the first tick lacks objects"
        );
        Ok(Self { rate: rate.into(), tumbles: kind == 0, start, ticks })
    }

    /// A [`Crowd`] of 10,000.
    pub fn crowd(ticks: usize) -> Self {
        let mut crowd = Crowd::new(10_000);
        let start: Vec<_> = crowd.all().into_iter().map(Pose::from).collect();
        let mut sent: Vec<_> = start.iter().map(Walker::at).collect();
        let mut is_change = |pose: &Pose| {
            std::mem::replace(&mut sent[pose.index as usize], Walker::at(pose)) != Walker::at(pose)
        };
        let tick = |_| crowd.tick().into_iter().map(Pose::from).filter(&mut is_change).collect();
        Self { rate: 30, tumbles: false, start, ticks: (0..ticks).map(tick).collect() }
    }

    /// The same objects, of which every tenth jumps to anywhere in the range in every tick.
    pub fn jumping(&self) -> Self {
        let (mut rng, side) = (Rng::with_seed(2), if self.tumbles { 128.0 } else { 1024.0 });
        let mut jump = |pose: &Pose| {
            let [x, y, z, a, b, c, d] = [(); 7].map(|()| rng.f32() - 0.5);
            let rotation = <[f32; 4]>::from(Vec4::new(a, b, c, d).normalize_or_zero()).into();
            Pose { position: Vec3::new(x, y, z) * side, rotation, yaw: (a + 0.5) * TAU, ..*pose }
        };
        let ticks =
            (0..300).map(|_| self.start.iter().step_by(10).map(&mut jump).collect()).collect();
        Self { ticks, start: self.start.clone(), ..*self }
    }

    /// The time of one of the `ticks`.
    pub fn time(&self, tick: usize) -> Duration {
        Duration::from_secs(tick as u64 + 1) / self.rate
    }

    /// How many poses the `ticks` have.
    pub fn moves(&self) -> usize {
        self.ticks.iter().map(Vec::len).sum()
    }
}
