//! Groups and sights are components.

use super::stage::*;
use crate::game::*;
use syncgen_runtime::{Group, NetId};

const RED: Group = Group(1);
const BLUE: Group = Group(2);

fn who_sees(stage: &mut Stage, id: NetId) -> [bool; 2] {
    stage.run(1);
    [A, B].map(|client| stage.client(client).find(id).is_some())
}

#[test]
fn an_object_is_seen_by_those_who_share_a_group_with_it() {
    let mut stage = Stage::with(&[A, B]);
    let [a, b] = [A, B].map(|client| stage.connection(client));
    stage.server.world_mut().entity_mut(a).insert(Groups::new([RED]));
    stage.server.world_mut().entity_mut(b).insert(Groups::new([BLUE]));
    let (_, id) = stage.server.spawn((Is::<Stall>::default(), Groups::default()));
    assert_eq!(who_sees(&mut stage, id), [false, false]);
    stage.server.entity(id).insert(Groups::new([RED]));
    assert_eq!(who_sees(&mut stage, id), [true, false]);
    stage.server.entity(id).insert(Groups::new([BLUE]));
    assert_eq!(who_sees(&mut stage, id), [false, true]);
    stage.server.world_mut().entity_mut(a).insert(Groups::new([BLUE]));
    stage.server.world_mut().entity_mut(b).remove::<Groups>();
    assert_eq!(who_sees(&mut stage, id), [true, false]);
    stage.server.entity(id).remove::<Groups>();
    assert_eq!(who_sees(&mut stage, id), [false, false]);
}

#[test]
fn an_object_is_seen_from_nearby() {
    let mut stage = Stage::with(&[A, B]);
    stage.sync().locate_by(|body: &Body| body.position());
    let [a, b] = [A, B].map(|client| stage.connection(client));
    let ((eye, _), (_, id)) = (
        stage.spawn_owned(A, Is::<Player>::default()),
        stage.server.spawn(Is::<Player>::default()),
    );
    stage.server.world_mut().entity_mut(a).insert(Sight::around(eye, 10.0).margin(5.0));
    stage.server.world_mut().entity_mut(b).insert(Sight::at(Vec3::X * 100.0, 10.0));
    for (x, seen) in
        [(5.0, [true, false]), (14.0, [true, false]), (16.0, [false, false]), (95.0, [false, true])]
    {
        stage.server.edit::<Body>(id).set_position([x, 0.0, 0.0].into());
        assert_eq!(who_sees(&mut stage, id), seen, "at {x}");
    }
    stage.server.world_mut().get_mut::<Body>(eye).unwrap().set_position([90.0, 0.0, 0.0].into());
    stage.server.world_mut().entity_mut(b).remove::<Sight>();
    assert_eq!(who_sees(&mut stage, id), [true, false]);
}
