//! People who walk to random goals on hilly ground, and often rest there.

use fastrand::Rng;
use std::f32::consts::{PI, TAU};
use std::time::Duration;
use syncgen_runtime::{Vec2, Vec3};

/// The length of a tick.
pub const TICK: Duration = Duration::from_nanos(1_000_000_000 / 30);
/// Enough for the walkers to get out of step with each other.
const WARM_UP_TICKS: usize = 1800;

/// Where a walker is after a tick.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Which walker.
    pub index: usize,
    /// In metres, with `y` up.
    pub position: Vec3,
    /// In radians, from 0 to a full turn.
    pub yaw: f32,
}

struct Person {
    at: Vec2,
    yaw: f32,
    speed: f32,
    goal: Vec2,
    top_speed: f32,
    /// How many more seconds it rests.
    rest: f32,
}

impl Person {
    fn set_out(&mut self, half_side: f32, longest_rest: (f32, f32), rng: &mut Rng) {
        let mut between = |low: f32, high: f32| low + (high - low) * rng.f32();
        self.goal = loop {
            let (sin, cos) = between(0.0, TAU).sin_cos();
            let goal = self.at + Vec2::new(cos, sin) * between(3.0, 25.0);
            if goal.x.abs().max(goal.y.abs()) <= half_side {
                break goal;
            }
        };
        let runs = between(0.0, 1.0) < 0.25;
        self.top_speed = if runs { between(3.0, 6.0) } else { between(1.1, 1.8) };
        let rests = between(0.0, 1.0) < 0.5;
        self.rest = if rests { between(longest_rest.0, longest_rest.1) } else { 0.0 };
        self.speed = 0.0;
    }

    /// Returns whether it moved.
    fn walk(&mut self, half_side: f32, rng: &mut Rng) -> bool {
        let (dt, way) = (TICK.as_secs_f32(), self.goal - self.at);
        if self.rest > 0.0 {
            self.rest -= dt;
            return false;
        }
        if way.length() < 0.5 {
            self.set_out(half_side, (4.0, 32.0), rng);
            return false;
        }
        let error = (way.y.atan2(way.x) - self.yaw + PI).rem_euclid(TAU) - PI;
        self.yaw = (self.yaw + (6.0 * error).clamp(-PI, PI) * dt).rem_euclid(TAU);
        let wanted = self.top_speed.min((6.0 * way.length()).sqrt()) * error.cos().max(0.0);
        self.speed += (wanted - self.speed).clamp(-6.0 * dt, 4.0 * dt);
        self.at += Vec2::new(self.yaw.cos(), self.yaw.sin()) * (self.speed * dt);
        true
    }

    fn step(&self, index: usize) -> Step {
        let Vec2 { x, y: z } = self.at;
        let height = 2.0 * (x / 17.0).sin() * (z / 23.0).cos();
        Step { index, position: Vec3::new(x, height, z), yaw: self.yaw }
    }
}

/// A crowd with 25 m² for each walker.
pub struct Crowd {
    people: Vec<Person>,
    half_side: f32,
    rng: Rng,
}

impl Crowd {
    /// A crowd that has been walking for a minute.
    pub fn new(count: usize) -> Self {
        let (half_side, mut rng) = (2.5 * (count as f32).sqrt(), Rng::with_seed(1));
        let place = |_| {
            let at = Vec2::new(rng.f32() - 0.5, rng.f32() - 0.5) * (2.0 * half_side);
            let yaw = rng.f32() * TAU;
            let mut person = Person { at, yaw, speed: 0.0, goal: at, top_speed: 0.0, rest: 0.0 };
            person.set_out(half_side, (0.0, 16.0), &mut rng);
            person
        };
        let mut crowd = Self { people: (0..count).map(place).collect(), half_side, rng };
        for _ in 0..WARM_UP_TICKS {
            crowd.people.iter_mut().for_each(|person| _ = person.walk(half_side, &mut crowd.rng));
        }
        crowd
    }

    /// Where everybody is.
    pub fn all(&self) -> Vec<Step> {
        self.people.iter().enumerate().map(|(index, person)| person.step(index)).collect()
    }

    /// Those who move in the next tick.
    pub fn tick(&mut self) -> Vec<Step> {
        let people = self.people.iter_mut().enumerate();
        people
            .filter_map(|(index, person)| {
                person.walk(self.half_side, &mut self.rng).then(|| person.step(index))
            })
            .collect()
    }
}
