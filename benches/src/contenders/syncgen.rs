//! syncgen, through its public API.

use super::Contender;
use crate::arena::{CompactUnit, Player, Schema, Unit};
use crate::workload::{Change, Plain, QUANTIZED_TOLERANCE, Scenario};
use std::hint::black_box;
use std::time::Duration;
use syncgen_runtime::{Holds, prelude::*};

const FIRST: ClientId = ClientId(0);

/// A generated unit.
pub trait Synced: Object {
    /// How far a position and a yaw may be off.
    const TOLERANCE: [f32; 2];

    /// The unit with this index, as it starts.
    fn new(index: usize) -> Self;
    /// Makes the writes.
    fn change(&mut self, change: &Change);
    /// Its values.
    fn plain(&self) -> Plain;
}

macro_rules! synced {
    ($unit:ty, $tolerance:expr) => {
        impl Synced for $unit {
            const TOLERANCE: [f32; 2] = $tolerance;

            fn new(index: usize) -> Self {
                let (mut unit, plain) = (Self::default(), Plain::new(index));
                unit.profile.set_name(plain.name);
                unit.profile.set_team(plain.team);
                unit
            }

            #[inline]
            fn change(&mut self, change: &Change) {
                self.transform.set_position(change.position.into());
                self.transform.set_yaw(change.yaw);
                if let Some(health) = change.health {
                    self.combat.set_health(health);
                }
            }

            fn plain(&self) -> Plain {
                let Self { transform, combat, profile } = self;
                Plain {
                    position: transform.position().into(),
                    yaw: transform.yaw(),
                    health: combat.health(),
                    mana: combat.mana(),
                    alive: combat.alive(),
                    target: combat.target(),
                    name: profile.name().into(),
                    level: profile.level(),
                    team: profile.team(),
                }
            }
        }
    };
}
synced!(Unit, [0.0; 2]);
synced!(CompactUnit, QUANTIZED_TOLERANCE);

/// See the module.
pub struct Syncgen<T> {
    server: Server<Schema>,
    units: Vec<Handle<T>>,
    players: Vec<Handle<Player>>,
    /// The first client's packets.
    packets: Vec<Vec<u8>>,
    client: Client<Schema>,
    /// How many bytes the first client's first sync took.
    pub first_sync: u64,
}

impl<T: Synced> Syncgen<T>
where
    Schema: Holds<T>,
{
    /// Sets up the scenario.
    pub fn new(scenario: Scenario) -> Self {
        let mut server = Server::new();
        let units: Vec<_> = (0..scenario.objects + scenario.unseen.unwrap_or(0))
            .map(|index| server.spawn(T::new(index)))
            .collect();
        units
            .iter()
            .filter(|_| scenario.unseen.is_some())
            .for_each(|&unit| _ = server.set_visible_to_all(unit, false));
        let (mut players, mut first) = (Vec::new(), None);
        for index in 0..scenario.clients {
            let (id, mut client) = (ClientId(index as u64), Client::new());
            server.connect(id).expect("there is room");
            client
                .tick(Duration::ZERO)
                .for_each(|(channel, bytes)| server.receive(id, channel, bytes));
            if scenario.unseen.is_some() {
                units[scenario.view(index)]
                    .iter()
                    .for_each(|&unit| _ = server.set_visible(unit, id, true));
            }
            players.extend(scenario.owners.then(|| server.spawn_owned(id, Player::default())));
            first.get_or_insert(client);
        }
        while server.poll_event().is_some() {}
        let mut this = Self {
            server,
            units,
            players,
            packets: Vec::new(),
            client: first.expect("there is a client"),
            first_sync: 0,
        };
        this.serve(0, &[]);
        this.first_sync = this.carry() as u64;
        this.apply();
        this
    }

    /// Drops all but the server.
    pub fn into_server(self) -> Server<Schema> {
        self.server
    }
}

impl<T: Synced> Contender for Syncgen<T>
where
    Schema: Holds<T>,
{
    fn serve(&mut self, tick: u32, changes: &[Change]) {
        let Self { server, units, players, .. } = self;
        for change in changes {
            server.get_mut(units[change.index as usize]).expect("never despawned").change(change);
        }
        for &player in players.iter() {
            server.get_mut::<Player>(player).expect("never despawned").wallet.set_gold(tick);
        }
        for packet in server.tick(Duration::from_millis(u64::from(tick) * 16)).multicasts() {
            black_box(packet);
        }
    }

    fn carry(&mut self) -> usize {
        let Self { server, packets, .. } = self;
        packets.iter_mut().for_each(Vec::clear);
        let ours = server.outgoing().multicasts().filter(|packet| packet.clients.contains(&FIRST));
        for (index, packet) in ours.enumerate() {
            packets.resize_with(packets.len().max(index + 1), || Vec::with_capacity(1200));
            packets[index].extend_from_slice(packet.bytes);
        }
        packets.iter().map(Vec::len).sum()
    }

    fn apply(&mut self) {
        for packet in self.packets.iter().take_while(|packet| !packet.is_empty()) {
            self.client.receive(Channel::Reliable, packet);
        }
        while let Some(event) = self.client.poll_event() {
            black_box(event);
        }
    }

    fn held(&mut self) -> Vec<Plain> {
        self.units.iter().filter_map(|&unit| self.client.get(unit)).map(T::plain).collect()
    }

    fn gold(&self) -> Option<u32> {
        Some(self.client.get::<Player>(*self.players.first()?)?.wallet.gold())
    }

    fn tolerance(&self) -> [f32; 2] {
        T::TOLERANCE
    }
}
