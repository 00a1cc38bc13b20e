//! One way to read and move any generated NetworkTransform.

use syncgen_runtime::prelude::*;

/// The parts that are `None` are left alone, or are not compared.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub position: Option<Vec3>,
    pub rotation: Option<Quat>,
    pub scale: Option<Vec3>,
}

impl Pose {
    /// Whether the parts that both have are this close in each number. `q` and `-q` are one rotation.
    pub fn is_near(&self, other: &Self, length: f32, turn: f32) -> bool {
        fn are_near<const N: usize>(a: [f32; N], b: [f32; N], limit: f32) -> bool {
            a.iter().zip(b).all(|(a, b)| (a - b).abs() <= limit)
        }
        let vectors = [self.position.zip(other.position), self.scale.zip(other.scale)];
        vectors.into_iter().flatten().all(|(a, b)| are_near::<3>(a.into(), b.into(), length))
            && self.rotation.zip(other.rotation).is_none_or(|(a, b)| {
                let (a, b): ([f32; 4], [f32; 4]) = (a.into(), b.into());
                are_near(a, b, turn) || are_near(a, b.map(|part| -part), turn)
            })
    }
}

pub trait Posed {
    fn pose(&self) -> Pose;
    fn set(&mut self, pose: Pose);
    fn jump(&mut self, pose: Pose);
}

macro_rules! posed {
    ($($module:ident),*: $names:tt) => { $(posed!(@each $module $names);)* };
    (@each $module:ident [$($name:ident),*]) => {$(
        impl Posed for fixtures::$module::$name {
            fn pose(&self) -> Pose {
                Pose { position: Some(self.position()), rotation: Some(self.rotation()), scale: Some(self.scale()) }
            }

            fn set(&mut self, pose: Pose) {
                pose.position.into_iter().for_each(|position| self.set_position(position));
                pose.rotation.into_iter().for_each(|rotation| self.set_rotation(rotation));
                pose.scale.into_iter().for_each(|scale| self.set_scale(scale));
            }

            fn jump(&mut self, pose: Pose) {
                let position = pose.position.unwrap_or(self.position());
                match pose.rotation {
                    Some(rotation) => self.teleport_with_rotation(position, rotation),
                    None => self.teleport(position),
                }
            }
        }
    )*};
}

posed!(reliable_server, reliable_client, unreliable_server, unreliable_client, hybrid_server, hybrid_client:
    [Plain, Slow, Exact, Tuned, Sliding, Turning, Steady]);
posed!(stock: [Body, Hand, Hull, Turret, Wheels, Flag, Orbit, Drift]);
posed!(precisions: [Hundredths, Thousandths, Quarters, Wholes]);
