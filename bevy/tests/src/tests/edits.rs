//! What is edited in a component reaches the other side.

use super::stage::*;
use crate::game::*;
use crate::trail::Trail;
use syncgen_runtime::{Client, Server, ServerEvent};

#[test]
fn an_edit_costs_the_bytes_that_it_does_without_bevy() {
    let edits: [fn(&mut Combat); 5] = [
        |combat| combat.set_motto("x".repeat(100)),
        |combat| combat.buffs_mut().extend(0..500),
        |combat| combat.set_health(95),
        |combat| combat.buffs_mut()[250] = 9,
        |combat| combat.set_health(95),
    ];
    let mut stage = Stage::with(&[A]);
    let (_, id) = stage.server.spawn(Is::<Player>::default());
    stage.run(1);

    let mut plain = Server::<Schema>::new();
    plain.connect(A).unwrap();
    Client::<Schema>::new()
        .tick(FRAME)
        .for_each(|(channel, bytes)| plain.receive(A, channel, bytes));
    let player = plain.spawn(Player::default());
    _ = plain.tick(stage.now);
    let sizes = edits.map(|edit| {
        edit(&mut stage.server.edit(id));
        edit(&mut plain.get_mut(player).unwrap().combat);
        stage.run(1);
        assert_eq!(stage.client(A).get(id), Some(&plain.get(player).unwrap().combat));
        let bytes = stage.bytes.get(&A).copied().unwrap_or(0);
        assert_eq!(
            bytes,
            plain.tick(stage.now).into_iter().map(|packet| packet.bytes.len()).sum::<usize>()
        );
        bytes
    });
    assert!(sizes[1] > 500 && sizes[2] < 16 && sizes[3] < 20 && sizes[4] == 0, "{sizes:?}");
}

#[test]
fn added_and_changed_on_a_client_tell_of_just_the_components_that_did() {
    let mut stage = Stage::with(&[A]);
    stage.client(A).add_systems(
        Update,
        |all: Query<(Ref<Combat>, Ref<Aim>)>, mut log: ResMut<Log>| {
            for (combat, aim) in
                all.iter().filter(|(combat, aim)| combat.is_changed() || aim.is_changed())
            {
                log.0.push(format!(
                    "{} {} {}",
                    combat.is_added(),
                    combat.is_changed(),
                    aim.is_changed()
                ));
            }
        },
    );
    let [(_, id), _] = [(); 2].map(|()| stage.server.spawn(Is::<Player>::default()));
    stage.run(3);
    assert_eq!(stage.client(A).take_log(), ["true true true"; 2]);
    stage.server.edit::<Combat>(id).set_motto("hello");
    stage.run(3);
    assert_eq!(stage.client(A).take_log(), ["false true false"]);
}

#[test]
fn a_component_that_is_replaced_swapped_or_put_back_is_sent() {
    let mut stage = Stage::with(&[A]);
    let [(_, first), (_, second)] = [(); 2].map(|()| stage.server.spawn(Is::<Player>::default()));
    stage.server.edit::<Combat>(first).set_health(1);
    stage.server.edit::<Combat>(second).buffs_mut().push(2);
    stage.run(1);
    let check = |stage: &mut Stage| {
        stage.run(1);
        [first, second]
            .into_iter()
            .for_each(|id| assert_eq!(stage.clients[&A].get::<Combat>(id), stage.server.get(id)));
    };

    let old = std::mem::take(&mut *stage.server.edit::<Combat>(first));
    check(&mut stage);
    stage.server.entity(first).insert(old);
    check(&mut stage);
    let mut taken = stage.server.entity(first).take::<Combat>().unwrap();
    std::mem::swap(&mut taken, &mut stage.server.edit(second));
    stage.server.entity(first).insert(taken);
    check(&mut stage);
    assert_eq!(stage.client(A).get::<Combat>(second).unwrap().health(), 1);
}

#[test]
fn local_fields_stay_and_secrets_go_with_the_owner() {
    let mut stage = Stage::with(&[A, B]);
    let (_, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.run(1);
    stage.client(A).edit::<Combat>(id).set_scratch(9);
    stage.server.edit::<Combat>(id).items_mut().insert(1, "rope".into());
    let view = |stage: &mut Stage| {
        stage.run(1);
        [A, B].map(|client| {
            (
                stage.client(client).get::<Owned>(id).is_some(),
                stage.client(client).get::<Combat>(id).unwrap().items().len(),
            )
        })
    };
    assert_eq!(view(&mut stage), [(true, 1), (false, 0)]);
    let owner = Owner(stage.connection(B));
    stage.server.entity(id).insert(owner);
    assert_eq!(view(&mut stage), [(false, 0), (true, 1)]);
    stage.server.entity(id).remove::<Owner>();
    assert_eq!(view(&mut stage), [(false, 0); 2]);
    assert_eq!(stage.client(A).get::<Combat>(id).unwrap().scratch(), 9);
}

#[test]
fn an_owner_edits_its_component_and_the_server_may_overrule_it() {
    let mut stage = Stage::with(&[A, B]);
    stage.server.log::<FromClient<AimChange>>(|hook| format!("{:?}", hook.message));
    stage.server.add_observer(|written: On<Written<Aim>>, mut aims: Query<&mut Aim>| {
        assert_eq!(written.fields, Aim::YAW_BIT | Aim::PATH_BIT);
        let mut aim = aims.get_mut(written.entity).unwrap();
        let yaw = aim.yaw().min(1.0);
        aim.set_yaw(yaw);
    });
    let (_, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.run(1);
    for (yaw, kept) in [(0.5, 0.5), (7.0, 1.0)] {
        stage.client(A).edit::<Aim>(id).set_yaw(yaw);
        stage.client(A).edit::<Aim>(id).path_mut().push(3);
        stage.run(2);
        assert_eq!(stage.server.get::<Aim>(id).unwrap().yaw(), kept);
        assert!(stage.clients.values().all(|client| client.get::<Aim>(id) == stage.server.get(id)));
    }
    assert_eq!(stage.server.get::<Aim>(id).unwrap().path().as_slice(), [3, 3]);
    assert_eq!(
        stage.server.take_log(),
        ["Yaw { old: 0.0, new: 0.5 }", "Yaw { old: 0.5, new: 7.0 }"]
    );
}

#[test]
fn an_edit_that_a_client_may_not_make_goes_nowhere_and_the_next_update_undoes_it() {
    let mut stage = Stage::with(&[A]);
    let (_, id) = stage.server.spawn(Is::<Player>::default());
    stage.server.edit::<Combat>(id).buffs_mut().extend([1, 2, 3]);
    stage.run(1);
    stage.client(A).edit::<Aim>(id).set_yaw(1.0);
    stage.client(A).edit::<Combat>(id).buffs_mut().clear();
    stage.run(2);
    stage.server.edit::<Combat>(id).buffs_mut().insert(2, 9);
    let owner = Owner(stage.connection(A));
    stage.server.entity(id).insert(owner);
    stage.run(3);
    assert_eq!(stage.client(A).get::<Combat>(id).unwrap().buffs().as_slice(), [1, 2, 9, 3]);
    assert_eq!([stage.server.get(id), stage.clients[&A].get(id)], [Some(&Aim::default()); 2]);
}

#[test]
fn a_hand_written_behaviour_may_hold_its_changes_back() {
    let mut stage = Stage::with(&[A]);
    let (_, id) = stage.server.spawn(Is::<Dragon>::default());
    stage.run(1);
    let seen = [1, 2, 3, 4, 5, 6].map(|point| {
        stage.server.edit::<Trail>(id).push(point);
        stage.run(1);
        stage.client(A).get::<Trail>(id).unwrap().points().len()
    });
    assert_eq!(seen, [0, 0, 3, 3, 3, 6]);
}

#[test]
fn a_value_over_its_limit_is_reported_and_the_rest_goes_on() {
    let mut stage = Stage::with(&[A]);
    stage.server.log::<ServerNotice<Schema>>(|notice| {
        matches!(notice.0, ServerEvent::EncodeFailed { .. }).to_string()
    });
    let (_, id) = stage.server.spawn(Is::<Player>::default());
    stage.run(1);
    stage.server.edit::<Combat>(id).set_motto("x".repeat(101));
    stage.server.edit::<Aim>(id).set_pitch(2.0);
    stage.run(3);
    assert_eq!(
        (stage.server.take_log(), stage.client(A).get::<Aim>(id).unwrap().pitch()),
        (vec!["true".into()], 2.0)
    );
}
