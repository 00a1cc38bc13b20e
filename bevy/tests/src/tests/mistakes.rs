//! A mistake that stops something from being replicated logs a warning that names the entity.

use super::stage::*;
use crate::game::*;
use bevy::ecs::schedule::SingleThreadedExecutor;
use std::sync::{Arc, Mutex};
use syncgen_runtime::NetId;

#[derive(Clone, Default)]
struct Text(Arc<Mutex<Vec<u8>>>);

impl std::io::Write for Text {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Plays a few frames after `act`, with a player that A owns, and returns the warnings.
fn warnings(act: impl FnOnce(&mut Stage, NetId)) -> Vec<String> {
    let (text, mut stage) = (Text::default(), Stage::with(&[A, B]));
    for app in stage.clients.values_mut().chain([&mut stage.server]) {
        // The subscriber hears only this thread.
        app.edit_schedule(PostUpdate, |it| _ = it.set_executor(SingleThreadedExecutor::new()));
    }
    let writer = text.clone();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::WARN)
        .with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), || {
        let (_, id) = stage.spawn_owned(A, Is::<Player>::default());
        stage.run(1);
        act(&mut stage, id);
        stage.run(3);
    });
    let text = String::from_utf8(text.0.lock().unwrap().clone()).unwrap();
    text.lines().map(str::to_owned).collect()
}

#[track_caller]
fn assert_warns_once(words: &str, act: impl FnOnce(&mut Stage, NetId) -> Entity) {
    let mut entity = Entity::PLACEHOLDER;
    let found = warnings(|stage, id| entity = act(stage, id));
    let [warning] = &found[..] else { panic!("{found:?}") };
    assert!(warning.contains(words) && warning.contains(&format!("entity={entity}")), "{warning}");
}

#[test]
fn a_second_type_marker_is_reported() {
    assert_warns_once("`Is<Stall>` is ignored", |stage, id| {
        stage.server.entity(id).insert(Is::<Stall>::default()).remove::<Is<Player>>().id()
    });
    assert_warns_once("`Is<Stall>` is ignored", |stage, id| {
        stage.server.entity(id).insert(Is::<Stall>::default()).remove::<Is<Stall>>();
        stage.run(1);
        assert!(stage.client(B).find(id).is_some());
        stage.server.entity(id).id()
    });
}

#[test]
fn a_behaviour_that_is_removed_is_reported() {
    assert_warns_once("Combat", |stage, id| stage.server.entity(id).remove::<Combat>().id());
}

#[test]
fn an_edit_that_is_not_the_clients_to_make_is_reported_once() {
    assert_warns_once("Combat", |stage, id| {
        for health in 1..4 {
            stage.client(A).edit::<Combat>(id).set_health(health);
            stage.run(1);
        }
        stage.client(A).entity(id).id()
    });
    assert_warns_once("Aim", |stage, id| {
        stage.client(B).edit::<Aim>(id).path_mut().push(1);
        stage.client(B).entity(id).id()
    });
    assert_warns_once("Aim", |stage, id| stage.client(B).entity(id).insert(Aim::default()).id());
}

#[test]
fn what_is_allowed_is_not_reported() {
    let found = warnings(|stage, id| {
        let (_, dragon) = stage.server.spawn(Is::<Dragon>::default());
        stage.client(A).edit::<Aim>(id).set_yaw(1.0);
        stage.client(B).edit::<Combat>(id).set_scratch(1);
        stage.client(B).world_mut().spawn(Is::<Player>::default());
        stage.server.edit::<Combat>(id).buffs_mut().push(3);
        stage.run(2);
        stage.server.entity(dragon).remove_with_requires::<Is<Dragon>>();
        stage.server.entity(id).remove::<Combat>().insert(Combat::default());
        stage.server.entity(id).remove::<Is<Player>>().insert(Is::<Stall>::default());
        stage.run(1);
        assert_eq!([stage.client(A).count::<Shop>(), stage.client(A).count::<Combat>()], [1, 0]);
    });
    assert_eq!(found, [""; 0]);
}
