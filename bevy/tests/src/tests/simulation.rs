//! Seeded games, after which each client's world must be what it may see of the server's.

use super::stage::*;
use crate::game::*;
use fastrand::Rng;
use syncgen_runtime::{ClientId, Group, NetId, SyncList};

fn edit_list<T: syncgen_runtime::Value + From<u8>>(rng: &mut Rng, list: &mut SyncList<T>) {
    let (len, value) = (list.len(), T::from(rng.u8(..)));
    match rng.u8(..12) {
        0 => list.clear(),
        1 => *list = SyncList::from_iter([value]),
        2..4 if len > 0 => _ = list.remove(rng.usize(..len)),
        4..6 if len > 0 => list[rng.usize(..len)] = value,
        6 => list.extend((0..rng.u8(..100)).map(T::from).take(200_usize.saturating_sub(len))),
        _ => list.insert(rng.usize(..=len), value),
    }
}

fn edit_combat(rng: &mut Rng, combat: &mut Combat) {
    match rng.u8(..10) {
        0 => *combat = Combat::default(),
        1 => *combat = combat.clone(),
        2 => combat.set_health(rng.i32(..)),
        3 => combat.set_mana(rng.u32(..)),
        4 => combat.set_motto("x".repeat(rng.usize(..4))),
        5 => _ = combat.items_mut().insert(rng.u8(..5), rng.u8(..).to_string()),
        6 => _ = combat.items_mut().remove(&rng.u8(..5)),
        _ => edit_list(rng, combat.buffs_mut()),
    }
}

fn edit_aim(rng: &mut Rng, aim: &mut Aim) {
    match rng.u8(..8) {
        0 => *aim = Aim::default(),
        1 => aim.set_yaw(rng.f32()),
        2 => aim.set_pitch(rng.f32()),
        _ => edit_list(rng, aim.path_mut()),
    }
}

fn edit(rng: &mut Rng, mut entity: EntityWorldMut<'_>) {
    match rng.u8(..6) {
        0 => entity.get_mut().into_iter().for_each(|mut aim| edit_aim(rng, &mut aim)),
        1 => entity
            .get_mut::<Body>()
            .into_iter()
            .for_each(|mut body| body.set_position([rng.f32() * 9.0; 3].into())),
        _ => entity.get_mut().into_iter().for_each(|mut combat| edit_combat(rng, &mut combat)),
    }
    entity.get_mut::<Boss>().into_iter().for_each(|mut boss| edit_combat(rng, &mut boss));
    if let Some(mut shop) = entity.get_mut::<Shop>() {
        _ = shop.wares_mut().insert(rng.u8(..9)) || shop.wares_mut().remove(&rng.u8(..9));
    }
}

fn ids(app: &mut App) -> Vec<NetId> {
    let mut ids =
        Vec::from_iter(app.world_mut().query::<&ObjectId>().iter(app.world()).map(ObjectId::get));
    ids.sort();
    ids
}

fn act(rng: &mut Rng, stage: &mut Stage) {
    let (client, id) = (ClientId(rng.u64(1..4)), rng.choice(ids(&mut stage.server)));
    let (connection, groups) =
        (stage.sync().connection(client), Groups::new([Group(rng.u64(..2))]));
    match (rng.u8(..40), id, connection) {
        (0, ..) | (_, None, _) => _ = stage.server.spawn(Is::<Player>::default()),
        (1, ..) if rng.bool() => _ = stage.server.spawn(Is::<Dragon>::default()),
        (1, ..) => _ = stage.server.spawn(Is::<Stall>::default()),
        (2, Some(id), _) => stage.server.entity(id).despawn(),
        (3..6, Some(id), Some(connection)) => _ = stage.server.entity(id).insert(Owner(connection)),
        (6, Some(id), _) if rng.bool() => _ = stage.server.entity(id).remove::<Owner>(),
        (6, Some(id), _) => _ = stage.server.entity(id).insert(groups),
        (7, _, Some(connection)) => {
            _ = stage.server.world_mut().entity_mut(connection).insert(groups)
        }
        (8, _, Some(_)) if rng.u8(..4) == 0 => {
            stage.sync().disconnect(client);
            stage.clients.remove(&client);
        }
        (..20, Some(id), _) => edit(rng, stage.server.entity(id)),
        // A transport connects right before the server's events are polled.
        (..) if !stage.clients.contains_key(&client) => {
            stage.connect(client);
            stage.run_server();
        }
        (..26, ..) => stage.run_server(),
        (..32, ..) => stage.run_client(client),
        (..) => {
            let world = stage.client(client).world_mut();
            world
                .query_filtered::<&mut Aim, With<Owned>>()
                .iter_mut(world)
                .for_each(|mut aim| edit_aim(rng, &mut aim));
        }
    }
}

/// What a client that does not own it has of a `Combat`.
fn public(combat: &Combat) -> Combat {
    let mut combat = combat.clone();
    combat.set_mana(0);
    combat.items_mut().clear();
    combat
}

/// Returns how many copies it has compared.
fn judge(stage: &mut Stage, seed: u64) -> usize {
    let (all, mut count) = (ids(&mut stage.server), 0);
    let server = stage.server.world().resource::<SyncServer<Schema>>();
    assert_eq!(
        all.len(),
        server.handles::<Player>().len()
            + server.handles::<Dragon>().len()
            + server.handles::<Stall>().len()
    );
    for (&client, app) in &mut stage.clients {
        assert_eq!(
            ids(app),
            Vec::from_iter(all.iter().copied().filter(|&id| server.is_visible(id, client))),
            "seed {seed}"
        );
        for id in ids(app) {
            let (truth, is_owner) = (&stage.server, server.owner(id) == Some(client));
            assert_eq!(
                truth
                    .get::<Owner>(id)
                    .is_some_and(|owner| Some(owner.0) == server.connection(client)),
                is_owner,
                "seed {seed}, {client}, {id}"
            );
            let combat = |app: &App| {
                app.get::<Combat>(id).or(app.get::<Boss>(id).map(|boss| &**boss)).cloned()
            };
            assert_eq!(
                (
                    app.get::<Owned>(id).is_some(),
                    combat(app),
                    app.get::<Aim>(id),
                    app.get::<Body>(id),
                    app.get::<Shop>(id)
                ),
                (
                    is_owner,
                    combat(truth).map(|it| if is_owner { it } else { public(&it) }),
                    truth.get(id),
                    truth.get(id),
                    truth.get(id)
                ),
                "seed {seed}, {client}, {id}"
            );
            count += 1;
        }
    }
    count
}

#[test]
fn every_client_ends_with_what_it_may_see() {
    let games = std::env::var("SYNCGEN_GAMES").map_or(60, |games| games.parse().unwrap());
    let mut count = 0;
    for seed in 0..games {
        let (rng, stage) = (&mut Rng::with_seed(seed), &mut Stage::with(&[A]));
        for _ in 0..3 {
            (0..rng.u32(..200)).for_each(|_| act(rng, stage));
            stage.run(8);
            count += judge(stage, seed);
        }
    }
    assert!(count as u64 > 5 * games, "only {count} copies");
}
