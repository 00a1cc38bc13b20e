//! What changes at each tick, and what every contender's client must end up holding.

use serde::{Deserialize, Serialize};

/// How far a quantized position and yaw may be off: half a step, and a float's rounding.
pub const QUANTIZED_TOLERANCE: [f32; 2] = [1025.0 / 65_535.0 + 1e-4, 512.0 / 255.0 + 1e-4];

/// One way to set up the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scenario {
    /// How many objects the changes are spread over.
    pub objects: usize,
    /// How many change at each tick.
    pub changed: usize,
    /// How many clients there are.
    pub clients: usize,
    /// Each client owns a player, whose owner-only field changes at each tick.
    pub owners: bool,
    /// If set: each client sees only its own [`Scenario::VIEW`] objects, and there are this many
    /// more that nobody sees.
    pub unseen: Option<usize>,
}

impl Scenario {
    /// How many objects a client sees when views differ.
    pub const VIEW: usize = 500;

    /// 10,000 objects that everyone sees.
    pub const fn new(changed: usize, clients: usize) -> Self {
        Self { objects: 10_000, changed, clients, owners: false, unseen: None }
    }

    /// The objects that a client sees.
    pub fn view(self, client: usize) -> std::ops::Range<usize> {
        if self.unseen.is_some() {
            client * Self::VIEW..(client + 1) * Self::VIEW
        } else {
            0..self.objects
        }
    }

    /// The writes of a tick, counting from 1.
    pub fn changes(self, tick: usize) -> impl Iterator<Item = Change> {
        (0..self.changed).map(move |j| {
            let index = (tick * 7919 + j * (self.objects / self.changed)) % self.objects;
            let b = ((tick + index) & 4095) as f32 / 4.0;
            Change {
                index: index as u32,
                position: [b + 0.0625, b + 0.1875, -b - 0.0625],
                yaw: b + 0.03125,
                health: (j % 10 == 0).then(|| 1 + ((tick + j) % 99) as i32),
            }
        })
    }

    /// The state after some ticks, worked out with no contender's help.
    pub fn expected(self, ticks: usize) -> Vec<Plain> {
        let mut units: Vec<_> = (0..self.objects).map(Plain::new).collect();
        (1..=ticks)
            .flat_map(|tick| self.changes(tick))
            .for_each(|change| units[change.index as usize].apply(&change));
        units
    }
}

/// The writes to one object.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "named as in the schema")]
pub struct Change {
    pub index: u32,
    pub position: [f32; 3],
    pub yaw: f32,
    pub health: Option<i32>,
}

/// A unit as a plain struct.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "named as in the schema")]
pub struct Plain {
    pub position: [f32; 3],
    pub yaw: f32,
    pub health: i32,
    pub mana: i32,
    pub alive: bool,
    pub target: u32,
    pub name: String,
    pub level: u32,
    pub team: u8,
}

impl Plain {
    /// The unit with this index, as it starts.
    pub fn new(index: usize) -> Self {
        let (name, team) = (format!("unit-{index}"), (index % 4) as u8);
        Self { health: 100, mana: 50, alive: true, name, level: 1, team, ..Self::default() }
    }

    /// Makes the writes.
    #[inline]
    pub fn apply(&mut self, change: &Change) {
        (self.position, self.yaw) = (change.position, change.yaw);
        if let Some(health) = change.health {
            self.health = health;
        }
    }
}
