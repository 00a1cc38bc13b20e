//! The games, for one wire.

use super::{NATIVE, schema::*};
use crate::common::net::{A, B, Net};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use syncgen_runtime::{ClientSide, prelude::*};

type Packets = Vec<(Channel, Vec<u8>)>;

/// A owns the scout, and is the host or some frames away. B looks on.
struct Game {
    net: Net<Schema>,
    scout: Handle<Scout>,
    owner: Option<Client<Schema>>,
    up: VecDeque<Packets>,
    down: VecDeque<Packets>,
    /// How many `WriteDropped` events the owner has had.
    dropped: usize,
}

impl Game {
    /// With no `delay`, the owner is the host.
    fn new(delay: Option<usize>) -> Self {
        let mut net = Net::with(&[B]);
        match delay {
            Some(_) => net.server.connect(A).unwrap(),
            None => net.server.connect_local(A).unwrap(),
        }
        let scout = net.server.spawn_owned(A, Scout::default());
        let link = VecDeque::from(vec![Vec::new(); delay.unwrap_or(0)]);
        let owner = delay.map(|_| Client::new());
        let mut game = Self { net, scout, owner, up: link.clone(), down: link, dropped: 0 };
        game.settle();
        game
    }

    fn as_owner<T>(&mut self, edit: impl FnOnce(&mut Chart) -> T) -> T {
        match &mut self.owner {
            Some(client) => edit(client.behaviour_mut(self.scout).unwrap()),
            None => edit(self.net.server.local().unwrap().behaviour_mut(self.scout).unwrap()),
        }
    }

    fn on_server(&mut self) -> &mut Chart {
        &mut self.net.server.get_mut(self.scout).unwrap().chart
    }

    /// The owner's packets leave, and the server polls those that arrive.
    fn upload(&mut self) {
        if let Some(owner) = &mut self.owner {
            let packets =
                owner.tick(self.net.now).map(|(channel, bytes)| (channel, bytes.to_vec()));
            self.up.push_back(packets.collect());
            for (channel, bytes) in self.up.pop_front().unwrap() {
                self.net.server.receive(A, channel, &bytes);
            }
        }
        let events = self.net.server_events();
        assert!(
            !events.iter().any(|event| matches!(event, ServerEvent::Left { .. })),
            "{events:?}"
        );
    }

    fn download(&mut self) {
        self.net.tick();
        let for_owner = self.net.sent.iter().filter(|packet| packet.0 == A);
        self.down.push_back(for_owner.map(|packet| (packet.1, packet.2.clone())).collect());
        let arrived = self.down.pop_front().unwrap();
        let events: Vec<_> = match &mut self.owner {
            Some(owner) => {
                arrived.iter().for_each(|(channel, bytes)| owner.receive(*channel, bytes));
                std::iter::from_fn(|| owner.poll_event()).collect()
            }
            None => std::iter::from_fn(|| self.net.server.local()?.poll_event()).collect(),
        };
        let dropped = ClientEvent::WriteDropped { object: self.scout.id(), behaviour: "chart" };
        self.dropped += events.iter().filter(|&event| *event == dropped).count();
    }

    /// Returns the chart, which all three must hold with its keys in one order.
    fn settle(&mut self) -> Chart {
        for _ in 0..200 {
            self.upload();
            self.download();
        }
        let chart = self.on_server().clone();
        let onlookers = self.net.clients[&B].get(self.scout).unwrap().chart.clone();
        for other in [self.as_owner(|chart| chart.clone()), onlookers] {
            assert_eq!(other, chart);
            assert!(other.pins().iter().eq(chart.pins()) && other.tags().iter().eq(chart.tags()));
        }
        chart
    }
}

/// Sets or removes a key in all three collections, in one of several ways.
fn edit(chart: &mut Chart, key: u8, value: Option<u32>, rng: &mut Rng) {
    match (value, rng.u8(..3)) {
        (Some(value), 0) => *chart.pins_mut().entry(key).or_insert(0) = value,
        (Some(value), 1) => {
            chart.pins_mut().remove(&key);
            chart.pins_mut().insert(key, value);
        }
        (Some(value), _) => _ = chart.pins_mut().insert(key, value),
        (None, 0) => chart.pins_mut().retain(|&kept, _| kept != key),
        (None, _) => _ = chart.pins_mut().remove(&key),
    }
    if value.is_some() {
        chart.tags_mut().insert(key);
        chart.ranks_mut().insert(key);
    } else {
        chart.tags_mut().remove(&key);
        chart.ranks_mut().remove(&key);
    }
}

/// Both ends edit for a while. Returns what each key was last set to.
fn play(game: &mut Game, rng: &mut Rng, share_keys: bool) -> BTreeMap<u8, u32> {
    let (mut model, mut edited) = (BTreeMap::new(), BTreeSet::new());
    let (busyness, keys) = ([rng.u8(1..8), rng.u8(1..8)], [3, 30][rng.usize(..2)]);
    for step in 0..240 {
        match step % 4 {
            1 => game.upload(),
            3 => game.download(),
            _ => {}
        }
        let side = rng.u8(..2);
        if rng.u8(..8) < busyness[usize::from(side)] {
            let key = 2 * rng.u8(..keys) + if share_keys { rng.u8(..2) } else { side };
            // On Mirror's wire an edit that is on its way is missing from the owner's copy for a
            // while, and a second edit of that key may then do nothing.
            if !NATIVE && !share_keys && !edited.insert(key) {
                continue;
            }
            let value = (rng.u8(..3) > 0).then(|| rng.u32(..1000));
            // On Mirror's wire the server cannot tell whether a whole collection crossed its edits.
            let is_whole = rng.u8(..16) == 0 && (NATIVE || share_keys);
            let mut change = |chart: &mut Chart| {
                edit(chart, key, value, rng);
                match is_whole {
                    true if share_keys && rng.bool() => chart.pins_mut().clear(),
                    true => *chart = chart.clone(),
                    false => {}
                }
            };
            if side == 0 {
                game.as_owner(change)
            } else {
                change(game.on_server())
            }
            model.remove(&key);
            model.extend(value.map(|value| (key, value)));
        }
    }
    model
}

#[test]
fn edits_of_different_keys_all_survive() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut game = Game::new(rng.usize(..8).checked_sub(1));
        let model = play(&mut game, &mut rng, false);
        let chart = game.settle();
        let pins: BTreeMap<_, _> = chart.pins().iter().map(|(&key, &pin)| (key, pin)).collect();
        assert_eq!(pins, model, "seed {seed}");
        assert!(chart.ranks().iter().eq(model.keys()), "seed {seed}");
        assert!(
            chart.tags().len() == model.len() && model.keys().all(|it| chart.tags().contains(it))
        );
    }
}

#[test]
fn edits_of_the_same_keys_end_in_one_state() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut game = Game::new(rng.usize(..8).checked_sub(1));
        play(&mut game, &mut rng, true);
        game.settle();
    }
}

#[test]
fn edits_of_different_keys_raise_no_event() {
    let mut game = Game::new(Some(3));
    for key in 0..30 {
        game.as_owner(|chart| chart.pins_mut().insert(2 * key, 1));
        game.on_server().pins_mut().insert(2 * key + 1, 2);
        game.upload();
        game.download();
    }
    assert_eq!((game.settle().pins().len(), game.dropped), (60, 0));
}

#[test]
fn the_server_wins_the_same_key_or_field_and_the_owner_is_told() {
    let edits: [fn(&mut Chart, u8); 3] = [
        |chart, value| _ = chart.pins_mut().insert(0, value.into()),
        |chart, value| chart.route_mut().push(value),
        |chart, value| chart.set_zoom(value),
    ];
    // Mirror's wire has no message for it.
    for delay in if NATIVE { &[None, Some(0), Some(3)][..] } else { &[None] } {
        for edit in edits {
            let (mut game, mut wanted) = (Game::new(*delay), Chart::default());
            game.as_owner(|chart| edit(chart, 1));
            edit(game.on_server(), 2);
            edit(&mut wanted, 2);
            assert_eq!((game.settle(), game.dropped), (wanted, 1));
        }
    }
}

#[test]
fn the_owner_is_told_of_a_write_that_was_overwritten_before_it_left() {
    let mut game = Game::new(Some(0));
    game.on_server().set_zoom(2);
    game.as_owner(|chart| chart.set_zoom(1));
    game.download();
    assert_eq!((game.settle().zoom(), game.dropped), (2, 1));
}

#[test]
fn keys_that_are_too_many_together_cost_the_write_and_not_the_connection() {
    let mut game = Game::new(Some(0));
    game.as_owner(|chart| chart.pins_mut().extend((0..40).map(|key| (key, 1))));
    game.on_server().pins_mut().extend((40..80).map(|key| (key, 2)));
    assert_eq!((game.settle().pins().len(), game.dropped), (40, usize::from(NATIVE)));
}
