//! Collections in generated code, against plain std models.

use crate::common::{apply, hex, initial, join, replay, sync, take_delta};
use fastrand::Rng;
use fixtures::model::{Cell, Holder, HolderChange, Item};
use std::collections::BTreeSet;
use syncgen_runtime::prelude::*;

/// What a `Holder` should hold, in the order in which it should iterate.
#[derive(Clone, Debug, Default, PartialEq)]
struct Model {
    count: i32,
    list: Vec<Item>,
    map: Vec<(String, u32)>,
    tags: Vec<Cell>,
    ranks: BTreeSet<i32>,
}

impl Model {
    fn of(holder: &Holder) -> Self {
        assert!(holder.ranks().iter().is_sorted());
        Self {
            count: holder.count(),
            list: holder.list().to_vec(),
            map: holder.map().iter().map(|(key, value)| (key.clone(), *value)).collect(),
            tags: holder.tags().iter().copied().collect(),
            ranks: holder.ranks().iter().copied().collect(),
        }
    }

    fn put(&mut self, key: &str, value: u32) -> Option<u32> {
        match self.map.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => Some(std::mem::replace(&mut entry.1, value)),
            None => {
                self.map.push((key.into(), value));
                None
            }
        }
    }

    /// Every old value must match, so a change that comes twice fails.
    fn replay(&mut self, change: HolderChange) {
        use {DictionaryChange as Map, SetChange as Set};
        match change {
            HolderChange::Count { old, new } => {
                assert_eq!(std::mem::replace(&mut self.count, new), old)
            }
            HolderChange::List(change) => replay(&mut self.list, change),
            HolderChange::Map(Map::Inserted { key, new }) => assert_eq!(self.put(&key, new), None),
            HolderChange::Map(Map::Set { key, old, new }) => {
                assert_eq!(self.put(&key, new), Some(old))
            }
            HolderChange::Map(Map::Removed { key, old }) => {
                assert!(remove(&mut self.map, &(key, old)))
            }
            HolderChange::Map(Map::Cleared { old }) => {
                assert_eq!(std::mem::take(&mut self.map), old)
            }
            HolderChange::Tags(Set::Inserted { new }) => assert!(insert(&mut self.tags, new)),
            HolderChange::Tags(Set::Removed { old }) => assert!(remove(&mut self.tags, &old)),
            HolderChange::Tags(Set::Cleared { old }) => {
                assert_eq!(std::mem::take(&mut self.tags), old)
            }
            HolderChange::Ranks(Set::Inserted { new }) => assert!(self.ranks.insert(new)),
            HolderChange::Ranks(Set::Removed { old }) => assert!(self.ranks.remove(&old)),
            HolderChange::Ranks(Set::Cleared { old }) => {
                assert!(std::mem::take(&mut self.ranks).into_iter().eq(old))
            }
            HolderChange::Numbers(_) => unreachable!("never edited"),
        }
    }
}

fn insert<T: PartialEq>(items: &mut Vec<T>, item: T) -> bool {
    let is_new = !items.contains(&item);
    items.extend(is_new.then_some(item));
    is_new
}

fn remove<T: PartialEq>(items: &mut Vec<T>, item: &T) -> bool {
    items.iter().position(|other| other == item).map(|index| items.remove(index)).is_some()
}

fn item(rng: &mut Rng) -> Item {
    Item {
        id: rng.u32(..8),
        name: "x".repeat(if rng.u8(..20) == 0 { 700 } else { rng.usize(..4) }),
        weight: 0.5,
    }
}

fn edit_list(rng: &mut Rng, list: &mut SyncList<Item>, model: &mut Vec<Item>) {
    let (new, len) = (item(rng), model.len());
    let (at, other) = (rng.usize(..len.max(1)), rng.usize(..len.max(1)));
    // Both get the very same call.
    macro_rules! both {
        ($it:ident => $call:expr) => {{
            let ours = {
                let $it = &mut *list;
                $call
            };
            let theirs = {
                let $it = &mut *model;
                $call
            };
            assert_eq!(ours, theirs);
        }};
    }
    match rng.u8(..if len == 0 { 6 } else { 26 }) {
        0..3 => both!(it => it.push(new.clone())),
        3 => both!(it => it.insert(at, new.clone())),
        4 => both!(it => it.append(&mut vec![new.clone(); other.min(4) + 1])),
        5 => both!(it => it.pop()),
        6..9 => both!(it => it[at].id += 1),
        9 => both!(it => it.remove(at)),
        10 => both!(it => it.swap_remove(at)),
        11 => both!(it => it.swap(at, other)),
        12 => both!(it => it.retain(|item| item.id != new.id)),
        13 => both!(it => it.retain_mut(|item| { item.id /= 2; item.id != 1 })),
        14 => both!(it => it.sort_by(|a, b| a.id.cmp(&b.id).then(b.name.cmp(&a.name)))),
        15 => both!(it => it.reverse()),
        16 => both!(it => it.iter_mut().for_each(|item| item.weight += 1.0)),
        17 => both!(it => it.resize(at + 2, new.clone())),
        18 => both!(it => it.drain(at.min(other)..at.max(other)).collect::<Vec<_>>()),
        19 => both!(it => it.dedup()),
        22 => both!(it => it.split_off(at)),
        23 => both!(it => it.as_mut_slice().rotate_left(at)),
        20 => both!(it => it.clear()),
        21 => both!(it => *it = it.iter().skip(1).cloned().collect()),
        _ => assert_eq!(list.set(at, new.clone()), std::mem::replace(&mut model[at], new)),
    }
}

fn edit(rng: &mut Rng, holder: &mut Holder, model: &mut Model) {
    let (key, value, cell, rank) = (
        format!("k{}", rng.u8(..8)),
        rng.u32(..4),
        Cell { x: rng.i16(..).rem_euclid(6), y: 0 },
        rng.i32(-5..5),
    );
    let old = model.map.iter().find(|entry| entry.0 == key).map(|entry| entry.1);
    match rng.u8(..32) {
        0..12 => edit_list(rng, holder.list_mut(), &mut model.list),
        12..16 => assert_eq!(holder.map_mut().insert(key.clone(), value), model.put(&key, value)),
        16 => {
            *holder.map_mut().entry(key.clone()).or_default() += 1;
            model.put(&key, old.unwrap_or(0) + 1);
        }
        17 | 18 => {
            assert_eq!(holder.map_mut().remove(key.as_str()), old);
            model.map.retain(|entry| entry.0 != key);
        }
        19 => {
            let keep = |count: &mut u32| (*count += 1, *count != value).1;
            holder.map_mut().retain(|_, count| keep(count));
            model.map.retain_mut(|entry| keep(&mut entry.1));
        }
        20 => {
            holder.map_mut().values_mut().for_each(|count| *count /= 2);
            model.map.iter_mut().for_each(|entry| entry.1 /= 2);
        }
        21 | 22 => assert_eq!(holder.tags_mut().insert(cell), insert(&mut model.tags, cell)),
        23 => assert_eq!(holder.tags_mut().remove(&cell), remove(&mut model.tags, &cell)),
        24 | 25 => assert_eq!(holder.ranks_mut().insert(rank), model.ranks.insert(rank)),
        26 => assert_eq!(holder.ranks_mut().remove(&rank), model.ranks.remove(&rank)),
        27 => assert_eq!(holder.ranks_mut().pop_first(), model.ranks.pop_first()),
        28 => {
            holder.tags_mut().retain(|tag| tag.x != cell.x);
            model.tags.retain(|tag| tag.x != cell.x);
            holder.ranks_mut().retain(|&other| other < rank);
            model.ranks.retain(|&other| other < rank);
        }
        29 => {
            holder.map_mut().clear();
            holder.tags_mut().clear();
            holder.ranks_mut().clear();
            *model = Model { count: model.count, list: model.list.clone(), ..Model::default() };
        }
        30 => holder.set_dirty_bit(rng.u64(..)),
        _ => {
            holder.set_count(rank);
            model.count = rank;
        }
    }
}

#[test]
fn clients_that_join_at_any_moment_equal_the_server_and_so_do_their_hooks() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (mut server, mut model) = (Holder::default(), Model::default());
        let mut clients = vec![(Holder::default(), Model::default())];
        for _ in 0..10 {
            for _ in 0..if rng.u8(..8) == 0 { 80 } else { rng.u8(..8) } {
                edit(rng, &mut server, &mut model);
                if rng.u8(..12) == 0 && clients.len() < 8 {
                    let (client, changes) = join::<Holder>(&initial(&server));
                    assert_eq!(Model::of(&client), model, "seed {seed}");
                    // A plain #[hook] says nothing of initial state.
                    let mut replayed = Model { count: client.count(), ..Model::default() };
                    changes.into_iter().for_each(|change| replayed.replay(change));
                    clients.push((client, replayed));
                }
            }
            let delta = take_delta(&mut server);
            assert!(delta.len() <= initial(&server).len() + 4 * 33, "seed {seed}");
            assert_eq!(Model::of(&server), model, "seed {seed}");
            for (client, replayed) in &mut clients {
                apply(client, &delta).into_iter().for_each(|change| replayed.replay(change));
                assert_eq!(
                    (&Model::of(client), &*replayed, &*client),
                    (&model, &model, &server),
                    "seed {seed}"
                );
                assert!(!client.is_dirty());
            }
        }
    }
}

#[test]
fn a_cut_or_altered_delta_decodes_or_changes_nothing() {
    let (mut decoded, mut refused) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (mut server, mut model, mut client) =
            (Holder::default(), Model::default(), Holder::default());
        (0..20).for_each(|_| edit(rng, &mut server, &mut model));
        sync(&mut server, &mut client);
        (0..6).for_each(|_| edit(rng, &mut server, &mut model));
        let delta = take_delta(&mut server);
        for round in 0..40 {
            let (mut bytes, at) = (delta.clone(), rng.usize(..delta.len()));
            if round % 2 == 0 {
                bytes.truncate(at)
            } else {
                bytes[at] = rng.u8(..)
            }
            let (mut victim, mut reader, mut changes) = (client.clone(), Reader::new(&bytes), 0);
            if let Err(error) = victim.deserialize_delta(&mut reader, |_| changes += 1) {
                assert_eq!(
                    (initial(&victim), changes, reader.remaining()),
                    (initial(&client), 0, bytes.len())
                );
                assert_eq!(error.behaviour(), Some("Holder"));
                refused += 1;
            } else {
                assert!(round % 2 == 1, "a cut delta decoded, seed {seed}");
                decoded += 1;
            }
        }
    }
    assert!(decoded > 1000 && refused > 8000, "{decoded} decoded, {refused} refused");
}

#[test]
fn each_operation_is_reported_with_its_index_and_values() {
    let (mut server, mut client) = (Holder::default(), Holder::default());
    let numbers = server.numbers_mut();
    numbers.extend([10, 20]);
    numbers.insert(1, 15);
    numbers.set(0, 11);
    numbers.remove(2);
    numbers.clear();
    let expected = [
        ListChange::Inserted { index: 0, new: 10 },
        ListChange::Inserted { index: 1, new: 20 },
        ListChange::Inserted { index: 1, new: 15 },
        ListChange::Set { index: 0, old: 10, new: 11 },
        ListChange::Removed { index: 2, old: 20 },
        ListChange::Cleared { old: vec![11, 15] },
    ];
    assert_eq!(sync(&mut server, &mut client), expected.map(HolderChange::Numbers));
}

#[test]
fn one_push_onto_ten_thousand_costs_the_item_and_three_bytes() {
    let mut server = Holder::default();
    server.numbers_mut().extend(0..10_000);
    server.clear_dirty();
    server.numbers_mut().push(0x7f);
    assert_eq!(hex(&take_delta(&mut server)), "2004007f");
}

#[test]
fn edits_that_change_nothing_send_nothing() {
    let mut server = Holder::default();
    server.numbers_mut().extend([1, 2, 3]);
    server.map_mut().insert("a".into(), 1);
    server.ranks_mut().insert(1);
    server.clear_dirty();
    server.numbers_mut().set(0, 1);
    server.numbers_mut().sort();
    server.numbers_mut().retain_mut(|_| true);
    server.list_mut().clear();
    server.map_mut().insert("a".into(), 1);
    server.map_mut().remove("b");
    server.map_mut().retain(|_, _| true);
    server.ranks_mut().insert(1);
    assert!(!server.is_dirty());
}

#[test]
fn values_that_came_and_went_are_not_sent() {
    let (mut server, mut client) = (Holder::default(), Holder::default());
    // Too long to encode, so even trying to send it would fail.
    server.list_mut().push(Item { name: "x".repeat(40_000), ..Item::default() });
    server.list_mut().pop();
    server.list_mut().push(Item { name: "y".repeat(500), ..Item::default() });
    server.list_mut()[0].name.clear();
    let delta = take_delta(&mut server);
    assert!(delta.len() <= 12, "{}", hex(&delta));
    apply(&mut client, &delta);
    assert_eq!(client, server);
}

#[test]
fn a_mirror_joiner_survives_a_queue_that_is_given_up() {
    use fixtures::mirror_state::Collections;
    let mut server = Collections::default();
    server.numbers_mut().extend([1, 2, 3]);
    let (mut early, mut late) = (Collections::default(), join::<Collections>(&initial(&server)).0);
    (0..100_000).for_each(|value| _ = server.numbers_mut().set(1, value));
    let delta = take_delta(&mut server);
    assert!(delta.len() < 40);
    for client in [&mut early, &mut late] {
        apply(client, &delta);
        assert_eq!(*client.numbers(), [1, 99_999, 3]);
    }
}

#[test]
fn pending_operations_may_be_cleared_unsent_after_a_snapshot() {
    fn check<T: SyncState + Default + Clone + PartialEq + std::fmt::Debug>(push: fn(&mut T, u8)) {
        for seed in 0..300 {
            let (rng, mut server, mut clients) =
                (&mut Rng::with_seed(seed), T::default(), Vec::new());
            for step in 0..30 {
                let snapshot = |server: &T| {
                    if step % 2 == 0 { join::<T>(&initial(server)).0 } else { server.clone() }
                };
                match rng.u8(..6) {
                    0 => clients.push(snapshot(&server)),
                    1 => {
                        clients = vec![snapshot(&server)];
                        server.clear_dirty();
                    }
                    2 | 3 => {
                        // A joiner that comes between writing a delta and clearing does not get it.
                        let mut delta = Writer::new();
                        server.serialize_delta(&mut delta).unwrap();
                        clients.iter_mut().for_each(|client| drop(apply(client, delta.as_bytes())));
                        clients.extend(rng.bool().then(|| snapshot(&server)));
                        server.clear_dirty();
                        assert!(clients.iter().all(|client| *client == server), "seed {seed}");
                    }
                    _ => push(&mut server, step),
                }
            }
        }
    }
    check::<Holder>(|it, item| it.numbers_mut().push(item.into()));
    check::<fixtures::mirror_state::Shelf>(|it, item| it.items_mut().push(item));
}

#[test]
fn long_collections_agree_with_std_after_many_edits_in_their_middle() {
    let rng = &mut Rng::with_seed(1);
    let (mut server, mut client, mut model) =
        (Holder::default(), Holder::default(), Model::default());
    let mut hooked = Model::default();
    for round in 0..12 {
        // The first round fills them, and the others stay within what is sent as operations.
        for step in 0..if round == 0 { 20_000 } else { 1500 } {
            let (at, grows) = (rng.usize(..model.list.len().max(1)), round == 0 || round % 4 == 1);
            let new = Item { id: step, ..Item::default() };
            match rng.u8(..3) {
                _ if grows => {
                    let at = if round == 5 { 7 } else { at };
                    server.list_mut().insert(at, new.clone());
                    model.list.insert(at, new);
                    server.map_mut().insert(format!("{round}.{step}"), 0);
                    model.map.push((format!("{round}.{step}"), 0));
                }
                0 => {
                    server.list_mut().set(at, new.clone());
                    model.list[at] = new;
                    model.map[at].1 += 1;
                    *server.map_mut().get_mut(&model.map[at].0).unwrap() += 1;
                }
                _ => {
                    assert_eq!(server.list_mut().remove(at), model.list.remove(at));
                    let (key, value) = model.map.remove(at);
                    assert_eq!(server.map_mut().remove(&key), Some(value));
                }
            }
        }
        let changes = sync(&mut server, &mut client);
        assert!(round == 0 || changes.len() <= 3000, "round {round} was sent whole");
        if round == 0 {
            hooked = model.clone();
        } else {
            changes.into_iter().for_each(|change| hooked.replay(change));
        }
        assert!(Model::of(&server) == model && Model::of(&client) == model && hooked == model);
        assert!(client.map().keys().rev().eq(model.map.iter().rev().map(|entry| &entry.0)));
    }
}
