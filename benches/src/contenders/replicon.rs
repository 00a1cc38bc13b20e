//! bevy_replicon, with a component for each behaviour.

use super::{Contender, replicon_link::Link};
use crate::workload::{Change, Plain, Scenario};
use bevy::prelude::*;
use bevy_replicon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Component, Serialize, Deserialize)]
struct Pose {
    position: [f32; 3],
    yaw: f32,
}

#[derive(Component, Serialize, Deserialize)]
struct Combat {
    health: i32,
    mana: i32,
    alive: bool,
    target: u32,
}

#[derive(Component, Serialize, Deserialize)]
struct Profile {
    name: String,
    level: u32,
    team: u8,
}

/// See the module.
pub struct Replicon {
    link: Link,
    units: Vec<Entity>,
}

impl Replicon {
    /// Sets up a scenario in which everyone sees everything.
    pub fn new(scenario: Scenario) -> Self {
        let mut link = Link::new(scenario.clients, |app| {
            app.replicate::<Pose>().replicate::<Combat>().replicate::<Profile>();
        });
        let world = link.server.world_mut();
        let spawn = |Plain { position, yaw, health, mana, alive, target, name, level, team }| {
            world
                .spawn((
                    Replicated,
                    Pose { position, yaw },
                    Combat { health, mana, alive, target },
                    Profile { name, level, team },
                ))
                .id()
        };
        let units = scenario.expected(0).into_iter().map(spawn).collect();
        link.sync();
        Self { link, units }
    }
}

impl Contender for Replicon {
    fn serve(&mut self, _: u32, changes: &[Change]) {
        for change in changes {
            let mut unit =
                self.link.server.world_mut().entity_mut(self.units[change.index as usize]);
            *unit.get_mut::<Pose>().expect("a unit has one") =
                Pose { position: change.position, yaw: change.yaw };
            if let Some(health) = change.health {
                unit.get_mut::<Combat>().expect("a unit has one").health = health;
            }
        }
        self.link.server.update();
    }

    fn carry(&mut self) -> usize {
        self.link.carry()
    }

    fn apply(&mut self) {
        self.link.apply();
    }

    fn held(&mut self) -> Vec<Plain> {
        let world = self.link.client.world_mut();
        let plain = |(
            &Pose { position, yaw },
            &Combat { health, mana, alive, target },
            profile,
        ): (&Pose, &Combat, &Profile)| {
            Plain {
                position,
                yaw,
                health,
                mana,
                alive,
                target,
                name: profile.name.clone(),
                level: profile.level,
                team: profile.team,
            }
        };
        let mut units: Vec<_> =
            world.query::<(&Pose, &Combat, &Profile)>().iter(world).map(plain).collect();
        units.sort_by_key(|unit| (unit.name.len(), unit.name.clone()));
        units
    }
}
