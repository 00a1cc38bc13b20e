//! The bytes in `docs/wire.md` and `docs/limits.md` are the ones that the code writes and reads.
//!
//! An example is a fenced block that starts with `text` and its name. Each line has bytes in hex, and
//! after two spaces what they mean.

use crate::common::net::{A, Net};
use fixtures::worked::{Hero, HeroCommand, Player, Schema};
use fixtures::{worked_motion, worked_values::Aim};
use syncgen_runtime::{DisconnectReason, ErrorKind, prelude::*};

const PAGES: [&str; 2] = [include_str!("../docs/wire.md"), include_str!("../docs/limits.md")];

fn block(name: &str) -> &'static str {
    let opening = format!("```text {name}\n");
    let found = PAGES.iter().find_map(|page| page.split_once(&opening));
    found.unwrap_or_else(|| panic!("there is no example `{name}`")).1.split("```").next().unwrap()
}

fn example(name: &str) -> Vec<u8> {
    let hex = block(name).lines().flat_map(|line| line.split("  ").next().unwrap().split(' '));
    hex.filter(|byte| !byte.is_empty()).map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[track_caller]
fn check(name: &str, bytes: &[u8]) {
    assert_eq!(format!("{:02x?}", example(name)), format!("{bytes:02x?}"), "{name}");
}

fn written(write: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let mut writer = Writer::new();
    write(&mut writer);
    writer.as_bytes().to_vec()
}

fn take_delta(hero: &mut Hero) -> Vec<u8> {
    let bytes = written(|writer| assert!(hero.serialize_delta(writer).unwrap()));
    hero.clear_dirty();
    bytes
}

fn ann() -> Hero {
    let mut hero = Hero::default();
    hero.set_name("Ann");
    hero.set_gold(300);
    hero.bag_mut().push(7);
    hero.clear_dirty();
    hero
}

/// What a client sends in its next tick.
fn upload<S: syncgen_runtime::Replicated>(net: &mut Net<S>) -> Vec<u8> {
    let mut all = Vec::new();
    for (channel, bytes) in net.clients.get_mut(&A).unwrap().tick(net.now) {
        net.server.receive(A, channel, bytes);
        all.extend_from_slice(bytes);
    }
    all
}

#[test]
fn the_page_shows_the_schemas_and_each_example_is_checked() {
    for schema in [
        include_str!("fixtures/schemas/worked.sync"),
        include_str!("fixtures/schemas/worked_motion.sync"),
        include_str!("fixtures/schemas/worked_values.sync"),
    ] {
        assert!(PAGES[0].contains(&format!("```sync\n{schema}```")), "{schema}");
    }
    let lines = PAGES.iter().flat_map(|page| page.lines());
    for name in lines.filter_map(|line| line.strip_prefix("```text ")) {
        assert!(include_str!("worked_examples.rs").contains(&format!("\"{name}\"")), "{name}");
    }
}

#[test]
fn values() {
    let numbers = [5_u32, 300, 5000, 100_000];
    check("packed", &written(|writer| writer.write(&numbers).unwrap()));
    let rotation = Quat::from([0.0, 0.6, 0.0, 0.8]);
    let aim = Aim { stick: Vec2::new(0.5, -1.0), height: 1.5, rotation };
    check("quantized", &written(|writer| writer.write(&aim).unwrap()));
}

/// A second implementation follows the page's formulas, and must get the very same floats.
#[test]
fn the_formulas_for_reading() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let stick = [rng.u32(..4096), rng.u32(..4096)];
        let height = rng.u8(..=80);
        let largest = rng.usize(..4);
        let steps = [(); 3].map(|()| rng.i32(-400..=400));
        let code = steps.iter().fold(largest as u32, |code, step| code << 10 | (step + 511) as u32);
        let mut bytes = (stick[0] | stick[1] << 12).to_le_bytes()[..3].to_vec();
        bytes.push(height);
        bytes.extend(code.to_le_bytes());
        let aim: Aim = Reader::new(&bytes).read().unwrap();

        let [x, y] = stick.map(|n| (-1.0 + f64::from(n) * (2.0 / 4095.0)) as f32);
        assert_eq!(aim.stick, Vec2::new(x, y));
        assert_eq!(aim.height, (f32::from(height) - 40.0) / 4.0);
        let unit = std::f64::consts::FRAC_1_SQRT_2 / 511.0;
        let square = 1.0 - f64::from(steps.iter().map(|n| n * n).sum::<i32>()) * unit * unit;
        let root = ((square * 2_f64.powi(60)) as u64).isqrt() as f64 / 2_f64.powi(30);
        let mut parts = steps.map(|n| (f64::from(n) * unit) as f32).to_vec();
        parts.insert(largest, root as f32);
        assert_eq!(<[f32; 4]>::from(aim.rotation), parts[..]);
    }
}

#[test]
fn state() {
    let mut hero = ann();
    check("initial", &written(|writer| hero.serialize_initial(writer).unwrap()));
    hero.set_health(90);
    hero.set_gold(5);
    check("delta", &take_delta(&mut hero));

    hero.bag_mut().extend([1, 2, 3, 4, 5, 6]);
    hero.clear_dirty();
    hero.bag_mut().push(9);
    hero.bag_mut().remove(1);
    check("operations", &take_delta(&mut hero));
}

#[test]
fn a_conversation() {
    let mut net = Net::<Schema>::new(|_| {});
    net.server.connect(A).unwrap();
    net.clients.insert(A, Client::new());
    check("join", &upload(&mut net));
    let player = net.server.spawn_owned(A, Player { hero: ann() });
    net.tick();
    check("first-tick", &net.bytes_to(A));

    net.server.get_mut(player).unwrap().hero.set_health(90);
    net.tick();
    check("update", &net.bytes_to(A));
    net.client(A).command(player, HeroCommand::Drink { slot: 2 }).unwrap();
    check("command", &upload(&mut net));
    net.server.kick(A, "bye");
    net.tick();
    check("close", &net.bytes_to(A));
}

#[test]
fn motion() {
    let mut net = Net::<worked_motion::Schema>::new(|_| {});
    let ball = net.server.spawn(worked_motion::Ball::default());
    net.connect(A);
    net.tick();
    check("motion-spawn", &net.bytes_to(A));
    for (x, name) in [(0.3, "motion-wakes"), (0.6, "motion-goes-on")] {
        net.server.get_mut(ball).unwrap().body.set_x(x);
        net.tick();
        check(name, &net.bytes_to(A));
    }
}

#[test]
fn repair() {
    let mut net = Net::<Schema>::new(|config| config.repair = true);
    let player = net.server.spawn(Player::default());
    net.connect_with(A, |config| config.repair = true);
    for _ in 0..4 {
        net.tick();
        net.upload();
    }
    net.server.get_mut(player).unwrap().hero.set_health(90);
    net.tick();
    check("source-packet", &net.sent[0].2);
    check("parity-packet", &net.sent[1].2);
    check("acknowledgement", &upload(&mut net));
}

#[test]
fn a_fingerprint() {
    let words = block("fingerprint").split_whitespace().collect::<Vec<_>>().join(" ");
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    assert_eq!(words.bytes().fold(0xcbf2_9ce4_8422_2325, step), Hero::FINGERPRINT);
    assert!(PAGES[0].contains(&format!("`{:#018x}`", Hero::FINGERPRINT)));
}

#[test]
fn limits() {
    let error = Reader::new(&example("false-count")).read::<Vec<u8>>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEnd);
    assert_eq!(Reader::new(&example("false-count")).read::<u32>().unwrap(), 1_000_000);

    let mut hero = Hero::default();
    for item in 0..100 {
        hero.bag_mut().push(item);
    }
    for _ in 0..99 {
        hero.bag_mut().remove(0);
    }
    check("many-operations", &take_delta(&mut hero));

    let mut net = Net::<Schema>::with(&[A]);
    net.server.receive(A, Channel::Reliable, &example("huge-message"));
    net.tick();
    let events = net.server_events();
    assert!(matches!(events[..], [ServerEvent::Left { reason: DisconnectReason::Flood, .. }]));
}
