//! What saving and loading refuse, and what a loaded server does next. `compatibility/saves.rs` has the
//! conversions, and `users/schema_changes` random ones.

use crate::common::net::{A, Net};
use fixtures::{after, before, custom::Token, hostile::sealed, language, language_mirror, saved};
use std::time::Duration;
use syncgen_runtime::mirror::Placement;
use syncgen_runtime::{SaveError, SaveErrorKind, Sight, load_object, prelude::*, save_object};

/// The error of a server that is then as it was.
fn refusal(bytes: &[u8]) -> SaveError {
    let mut server = Server::<after::Schema>::new();
    let empty = server.save().unwrap();
    let error = server.load(bytes).unwrap_err();
    assert_eq!(server.save().unwrap(), empty);
    assert_eq!(server.spawn(after::Tree::default()).id(), NetId(1));
    error
}

fn refusal_after(edit: impl FnOnce(&mut before::Avatar)) -> SaveError {
    let mut server = saved::world();
    edit(server.get_mut(NetId(5).into()).unwrap());
    let error = refusal(&server.save().unwrap());
    assert_eq!(error.kind(), SaveErrorKind::Unconvertible);
    error
}

#[test]
fn what_cannot_be_converted_is_named() {
    let error = refusal_after(|avatar| avatar.hero.set_effects(vec![before::Effect::Unused]));
    assert_eq!(error.field(), Some("Hero.effects"));
    assert_eq!(
        error.to_string(),
        "Hero.effects in Player.hero: the saved variant `Status::Unused` is gone; keep it, or give \
         another #[was(\"Unused\")]"
    );
    assert_eq!(
        refusal_after(|avatar| avatar.hero.set_name("Eleanor")).to_string(),
        "Hero.name in Player.hero: the saved length 7 is over the limit of 6"
    );
    let (player, _) =
        load_object::<after::Player>(&save_object(&saved::avatar()).unwrap()).unwrap();
    let error = load_object::<before::Avatar>(&save_object(&player).unwrap()).unwrap_err();
    assert!(error.to_string().ends_with("give it #[was(\"Player\")]"), "{error}");
}

#[test]
fn a_value_over_its_limit_still_opens_under_the_schema_that_saved_it() {
    let mut avatar = saved::avatar();
    avatar.hero.set_name("far too long for a client");
    assert_eq!(load_object::<before::Avatar>(&save_object(&avatar).unwrap()).unwrap().0, avatar);
}

#[test]
fn what_cannot_be_saved_is_named() {
    let mut server = saved::world();
    let avatar: &mut before::Avatar = server.get_mut(NetId(5).into()).unwrap();
    avatar.bag.set_token(Token::UNWRITABLE);
    let error = server.save().unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string().as_str()),
        (SaveErrorKind::Unwritable, "Bag.token: unwritable")
    );

    let mut avatar = saved::avatar();
    avatar.hero.set_cells(before::Cells::from_bits_retain(8));
    assert_eq!(save_object(&avatar).unwrap_err().field(), Some("Hero.cells"));
}

#[test]
fn every_cut_and_every_flipped_bit_is_an_error() {
    let save = saved::world().save().unwrap();
    let expected = |at| if at < 8 { SaveErrorKind::NotASave } else { SaveErrorKind::Damaged };
    for at in 0..save.len() {
        assert_eq!(refusal(&save[..at]).kind(), expected(at));
        for bit in 0..8 {
            let mut altered = save.clone();
            altered[at] ^= 1 << bit;
            assert_eq!(refusal(&altered).kind(), expected(at));
        }
    }
    assert_eq!(refusal(&sealed(&save)).kind(), SaveErrorKind::Damaged);
}

#[test]
fn another_format_or_other_contents_are_told_apart() {
    let mut save = saved::world().save().unwrap();
    assert_eq!(load_object::<before::Avatar>(&save).unwrap_err().kind(), SaveErrorKind::NotASave);
    assert_eq!(refusal(&save_object(&saved::avatar()).unwrap()).kind(), SaveErrorKind::NotASave);
    save[8] = 2;
    assert_eq!(refusal(&sealed(&save[..save.len() - 8])).kind(), SaveErrorKind::NewerFormat);
}

/// A save of one `Player`, whose only field in `hero` has the last of these shapes and these bytes.
fn forged(shapes: &[Vec<u8>], field: &str, value: &[u8]) -> Vec<u8> {
    let named = |name: &str| [&[name.len() as u8], name.as_bytes()].concat();
    let record = |form: u8, name: &str, part: &str, shape: usize| {
        [vec![form, 1], named(name), named(part), vec![shape as u8, 0]].concat()
    };
    let last = shapes.len() - 1;
    let description =
        [shapes.concat(), record(22, "Hero", field, last), record(23, "Player", "hero", last + 1)]
            .concat();
    let mut writer = Writer::new();
    writer.write_bytes(b"syncsave\x01\x01");
    writer.write(&description).unwrap();
    writer.write_bytes(value);
    sealed(writer.as_bytes())
}

#[test]
fn a_forged_description_costs_no_more_than_its_bytes() {
    let load = |shapes: &[Vec<u8>], field, value| {
        load_object::<after::Player>(&forged(shapes, field, value))
    };
    assert_eq!(load(&[vec![1, 1]], "mana", &[7]).unwrap().0.hero.mana(), 7);

    let huge = [&[13, 0][..], &[255; 9]].concat();
    let nested = |depth: u8, tag: &[u8], parts: usize| -> Vec<_> {
        let level = |inner| [tag, &vec![inner; parts]].concat();
        std::iter::once(vec![17, 0]).chain((0..depth).map(level)).collect()
    };
    for (shapes, value) in [
        (vec![vec![17, 0], huge], &[0; 9][..]),
        (vec![vec![0], vec![13, 0, 0], vec![11, 1]], &[255; 9]),
        (vec![vec![17, 0], vec![11, 0]], &[255; 9]),
        (vec![vec![11, 0]], &[1; 9]),
        (nested(200, &[10], 1), &[0]),
        (nested(60, &[17, 2], 2), &[0; 9]),
    ] {
        assert_eq!(load(&shapes, "gone", value).unwrap_err().kind(), SaveErrorKind::Damaged);
    }
}

#[test]
fn an_id_that_the_server_has_given_out_is_refused() {
    let mut server = Server::<before::Schema>::new();
    let marker = server.spawn(before::Marker::default());
    server.despawn(marker);
    let unchanged = server.save().unwrap();
    assert_eq!(
        server.load(&saved::world().save().unwrap()).unwrap_err().kind(),
        SaveErrorKind::IdInUse
    );
    assert_eq!(server.save().unwrap(), unchanged);
}

#[test]
fn clients_get_loaded_objects_and_their_later_changes() {
    let mut net = Net::<after::Schema>::with(&[A]);
    net.server.load(&saved::world().save().unwrap()).unwrap();
    let player: Handle<after::Player> = NetId(1).into();
    for _ in 0..2 {
        net.server.get_mut(player).unwrap().hero.effects_mut().push(after::Status::Fresh);
        net.settle();
        assert_eq!(net.clients[&A].get(player), net.server.get(player));
    }
    assert_eq!(
        (net.server.owner(player), net.clients[&A].iter::<after::Player>().count()),
        (None, 1)
    );
}

#[test]
fn distance_decides_again_after_a_load() {
    let mut old = Server::<before::Schema>::new();
    old.locate_by(before::Hero::at);
    let avatar = old.spawn(saved::avatar());
    let _ = old.tick(Duration::ZERO);
    for (is_located, radius, is_seen) in
        [(false, 1.0, true), (true, 1.0, false), (true, 99.0, true)]
    {
        let mut net = Net::<before::Schema>::with(&[A]);
        net.server.load(&old.save().unwrap()).unwrap();
        if is_located {
            net.server.locate_by(before::Hero::at);
        }
        net.server.set_sight(A, Sight::at(Vec2::ZERO, radius));
        net.settle();
        assert_eq!(net.clients[&A].get(avatar).is_some(), is_seen);
    }
}

#[test]
fn a_placement_is_kept_and_a_local_field_is_not() {
    let mut old = Server::<language_mirror::Schema>::new();
    let player = old.spawn(language_mirror::Player::default());
    old.get_mut(player).unwrap().seat.idle_mut().0 = Duration::MAX;
    old.set_placement(player, Placement::at(Vec3::new(1.0, 2.0, 3.0)));
    let mut net = Net::<language_mirror::Schema>::with(&[A]);
    assert!(net.server.load(&old.save().unwrap()).unwrap().is_exact());
    net.settle();
    assert_eq!(net.clients[&A].placement(player), Some(Placement::at(Vec3::new(1.0, 2.0, 3.0))));
    assert_eq!(net.server.get(player).unwrap().seat.idle().0, Duration::ZERO);

    // The same save under the other wire.
    let mut native = Server::<language::Schema>::new();
    assert!(native.load(&old.save().unwrap()).unwrap().dropped.contains(&"Seat.gold".into()));
}

#[test]
fn behaviours_of_one_type_that_are_paired_by_their_order_are_reported() {
    use fixtures::{charts, charts_mirror};
    let row = save_object(&charts::Tank::default()).unwrap();
    let (_, report) = load_object::<charts_mirror::Tank>(&row).unwrap();
    assert!(!report.is_exact());
    assert_eq!(
        report.to_string(),
        "loaded 1 object; guessed Tank.ahead from rear, Tank.back from front"
    );
}

#[test]
fn a_row_reports_the_fields_that_hold_an_id() {
    let mut avatar = saved::avatar();
    let report =
        |avatar: &_| load_object::<before::Avatar>(&save_object(avatar).unwrap()).unwrap().1;
    assert_eq!(
        report(&avatar).to_string(),
        "loaded 1 object; kept another server's ids in Hero.friend"
    );
    avatar.hero.set_friend(NetId::NONE);
    assert_eq!(report(&avatar).to_string(), "loaded 1 object");
}
