//! `inspect`, `fmt`, `completions`, and the manners of the command line.

use crate::common::{Scratch, command};
use serde_json::{Value, json};
use std::process::Stdio;

const SCHEMA: &str = "\
enum Team { Red, Blue = 5 }
struct Buff { id: i32; team: Team; }
behaviour Base { #[hook] health: i32 = 100; }
#[interval(50ms)]
behaviour Hero: Base {
    #[owner] #[max_len(3)] buffs: Vec<Buff>;
    #[quantize(min = 0, max = 1, bits = 10)] at: Vec3;
    #[anyone] command poke(times: u8);
}
object Player { hero: Hero; }
";

fn inspect(schema: &str) -> Value {
    serde_json::from_str(&Scratch::with(&[("game.sync", schema)]).ok("inspect game.sync --json"))
        .unwrap()
}

#[test]
fn inspect_shows_fields_bits_options_and_sizes() {
    let hero = &inspect(SCHEMA)["behaviours"][1];
    let buffs = json!({ "bit": 1, "name": "buffs", "type": "Vec<Buff>", "options": ["owner", "max_len(3)"], "min_bytes": 1, "max_bytes": 19 });
    assert_eq!(
        (&hero["fields"][1], &hero["min_bytes"], &hero["max_bytes"]),
        (&buffs, &json!(6), &json!(28))
    );
    let expected = format!(
        "\
behaviour Hero: Base  bytes 6..28  fingerprint {}  interval(50ms)
  bit  field   type       bytes  options
  0    health  i32        1..5   hook
  1    buffs   Vec<Buff>  1..19  owner, max_len(3)
  2    at      Vec3       4      quantize(min = 0.0, max = 1.0, bits = 10)
  command poke(times: u8)  anyone
",
        hero["fingerprint"].as_str().unwrap()
    );
    let table = Scratch::with(&[("game.sync", SCHEMA)]).ok("inspect game.sync");
    assert!(table.contains(&expected), "{table}");
}

#[test]
fn inspect_sizes_an_objects_members_and_prints_no_absurd_bound() {
    let schema =
        "behaviour A { n: u32; } behaviour B { l: SyncList<String>; } object O { a: A; b: B; }";
    let table = Scratch::with(&[("game.sync", schema)]).ok("inspect game.sync");
    for row in ["l      SyncList<String>  1 or more\n", "a  A  1..5\n", "b  B  1 or more\n"] {
        assert!(table.contains(row), "{row} is not in\n{table}");
    }
}

#[test]
fn a_fingerprint_changes_with_the_layout_and_with_nothing_else() {
    let fingerprint = |schema: &str| inspect(schema)["objects"][0]["fingerprint"].clone();
    let edited = |(from, to): (&str, &str)| {
        assert!(SCHEMA.contains(from), "{from}");
        fingerprint(&SCHEMA.replacen(from, to, 1))
    };
    let original = fingerprint(SCHEMA);
    let (first, rest) = SCHEMA.split_once('\n').unwrap();
    assert_eq!(
        fingerprint(&format!("/// Docs.\n{}// End.\n{first}", rest.replace("; ", ";\n\t"))),
        original
    );
    for same in [
        ("= 100", "= 1"),
        ("#[hook] ", ""),
        ("50ms", "1s"),
        ("health", "Health"),
        ("min = 0", "min = 0.0"),
    ] {
        assert_eq!(edited(same), original, "{same:?}");
    }
    let layouts = [
        ("Blue = 5", "Blue = 6"),
        ("enum Team", "enum Team: u16"),
        ("id: i32; team: Team;", "team: Team; id: i32;"),
        ("id: i32", "id: u32"),
        ("id: i32", "#[zigzag] id: i32"),
        ("health", "mana"),
        ("#[owner] ", ""),
        ("max_len(3)", "max_len(4)"),
        ("Vec<Buff>", "SyncList<Buff>"),
        ("bits = 10", "bits = 11"),
        ("max = 1", "max = 2"),
        ("times: u8", "times: u16"),
        ("command poke", "command prod"),
        ("Hero: Base", "Hero"),
        ("hero: Hero;", "hero: Hero; base: Base;"),
    ];
    for different in layouts {
        assert_ne!(edited(different), original, "{different:?}");
    }
}

#[test]
fn fmt_keeps_comments_and_meaning_and_a_second_run_changes_nothing() {
    let messy = "\
//!  Docs.


enum   Team:u8{Red,Blue=5}struct Empty{
}
#[ interval( 50ms ) ]
behaviour Hero{ // trailing

\t\t/// Hit points.
 #[hook]health:i32=-1;/* inline */grid:[ u8 ;2 ]=[1;2];



  // own line
#[owner]
map : SyncDictionary < u8,Vec<Team> >=[(1,[Team::Red])] ;
command fire (at:Vec2,
power:f32) ;}";
    let tidy = "\
//!  Docs.

enum Team: u8 { Red, Blue = 5 }
struct Empty {}
#[interval(50ms)]
behaviour Hero { // trailing

    /// Hit points.
    #[hook] health: i32 = -1; /* inline */
    grid: [u8; 2] = [1; 2];

    // own line
    #[owner]
    map: SyncDictionary<u8, Vec<Team>> = [(1, [Team::Red])];
    command fire(
        at: Vec2,
        power: f32
    );
}
";
    let scratch = Scratch::with(&[("a.sync", messy)]);
    let code = scratch.ok("generate a.sync -o -");
    assert!(scratch.fails(1, "fmt a.sync --check").out.contains("+struct Empty {}"));
    assert_eq!(scratch.read("a.sync"), messy);
    scratch.ok("fmt .");
    assert_eq!((scratch.read("a.sync").as_str(), scratch.ok("generate a.sync -o -")), (tidy, code));
    scratch.ok("fmt a.sync --check");

    scratch.write("a.sync", messy.replace('\n', "\r\n"));
    scratch.ok("fmt a.sync");
    assert_eq!(scratch.read("a.sync"), tidy.replace('\n', "\r\n"));
}

const LATER: &str = "\
const SLOTS: u32 = -(2 - 8) * -N - 1 << 1;
const N: i8 = -2;
type Purse = [u16; SLOTS / 2];
flags Cells { A, B, Both = A | B }
struct Range(#[max_len(SLOTS)] String, (u8, IVec2));
behaviour Seat {
    #[was(\"money\")] purse: Purse;
    #[quantize(min = -1, max = 1, step = 0.25)] lean: Vec2 = (-N, 0);
    /// Since the last move.
    #[local] idle: Duration = 50ms;
    cells: Cells = Both;
    #[unreliable] rpc poke(#[fixed] by: Handle<Player>);
}
object Player { seat: Seat; }
";

#[test]
fn fmt_spaces_operators_and_not_signs() {
    let squeezed = ["*", "-", "<<", "|", "/"]
        .iter()
        .fold(LATER.to_owned(), |text, operator| text.replace(&format!(" {operator} "), operator));
    let scratch = Scratch::with(&[(
        "game.sync",
        &squeezed.replace("-N", "- N").replace("Range(", "Range ("),
    )]);
    scratch.ok("fmt game.sync");
    assert_eq!(scratch.read("game.sync"), LATER);
}

#[test]
fn inspect_shows_constants_aliases_flags_and_local_fields() {
    let table = Scratch::with(&[("game.sync", LATER)]).ok("inspect game.sync");
    for row in [
        "0    purse  [u16; 11]  22     was(\"money\")\n",
        "1    lean   Vec2       1      quantize(min = -1.0, max = 1.0, step = 0.25)\n",
        "     idle   Duration   0      local\n",
        "A = 0x1, B = 0x2, BOTH = 0x3\n",
        "struct Range  bytes 5..35",
        "const SLOTS: u32 = 22\nconst N: i8 = -2\ntype Purse = [u16; 11]\n",
    ] {
        assert!(table.contains(row), "{row} is not in\n{table}");
    }
}

#[test]
fn a_fingerprint_sees_through_aliases_constants_handles_and_local_fields() {
    let fingerprint = |(from, to): (&str, &str)| {
        assert!(LATER.contains(from), "{from}");
        inspect(&LATER.replacen(from, to, 1))["objects"][0]["fingerprint"].clone()
    };
    let original = fingerprint(("", ""));
    for edit in [
        (": Purse", ": [u16; 11]"),
        ("Handle<Player>", "NetId"),
        ("idle", "rest"),
        ("money", "gold"),
    ] {
        assert_eq!(fingerprint(edit), original, "{edit:?}");
    }
    for edit in [("= -2", "= -3"), ("0.25", "0.5"), ("A, B", "B, A"), ("#[local]", "")] {
        assert_ne!(fingerprint(edit), original, "{edit:?}");
    }
}

#[test]
fn generated_docs_give_the_default_the_range_and_the_attributes() {
    let code = Scratch::with(&[("game.sync", LATER)]).ok("generate game.sync -o -");
    for line in [
        "/// The value of `purse`. Default: `[0; 11]`. Attributes: `#[was(\"money\")]`.\n",
        "Default: `(2.0, 0.0)`. Range: -1.0 to 1.0, in steps of 0.25. Attributes: `#[quantize(",
        "/// Default: `50ms`. Attributes: `#[local]`.\n",
        "/// The value of `cells`. Default: `A | B`.\n",
        "/// The `poke` rpc. Attributes: `#[unreliable]`.\n",
        "/// The value of `by`. Attributes: `#[fixed]`.\n",
    ] {
        assert!(code.contains(line), "{line} is not in\n{code}");
    }
}

#[test]
fn a_range_that_cannot_carry_zero_or_its_steps_gets_a_warning() {
    let warnings = |range: &str| {
        let schema = format!("struct Body {{ #[quantize({range})] speed: f32; }}");
        let scratch = Scratch::with(&[("game.sync", &schema)]);
        let run = crate::common::run_in(&scratch.path(""), "check game.sync");
        assert_eq!(run.code, Some(0));
        run.err
    };
    let drifts = warnings("min = -50, max = 50, bits = 8");
    assert!(
        drifts.contains("arrives as -0.19607843") && drifts.contains("`step = 0.4`"),
        "{drifts}"
    );
    assert!(
        warnings("min = 0, max = 1e6, step = 0.01").contains("cannot tell one step from the next")
    );
    for exact in [
        "min = 0, max = 50, bits = 8",
        "min = -128, max = 127, bits = 8",
        "min = -50, max = 50, step = 0.4",
    ] {
        assert_eq!(warnings(exact), "");
    }
}

#[test]
fn fmt_touches_nothing_if_any_file_does_not_parse() {
    let scratch = Scratch::with(&[("a.sync", "struct  A{}"), ("b.sync", "struct B {")]);
    scratch.fails(1, "fmt .");
    assert_eq!(scratch.read("a.sync"), "struct  A{}");
}

#[test]
fn bad_usage_exits_2_and_a_missing_file_1() {
    let scratch = Scratch::with(&[("a.sync", ""), ("empty/notes.txt", "")]);
    for arguments in [
        "",
        "frobnicate",
        "check",
        "generate a.sync",
        "generate a.sync -o - --check",
        "generate a.sync -o - --lang go",
    ] {
        scratch.fails(2, arguments);
    }
    assert!(scratch.fails(1, "check absent.sync").err.starts_with("error: absent.sync: "));
    assert_eq!(
        scratch.fails(1, "check empty").err,
        "error: empty: this folder has no .sync files\n"
    );
}

#[test]
fn every_help_has_examples_and_completions_know_the_subcommands() {
    let scratch = Scratch::with(&[]);
    for subcommand in ["", "generate", "check", "inspect", "fmt", "completions"] {
        assert!(scratch.ok(&format!("{subcommand} --help")).contains("\nExample"), "{subcommand}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(scratch.ok(&format!("completions {shell}")).contains("inspect"));
    }
}

#[test]
fn colour_is_left_out_of_a_pipe_unless_forced() {
    let scratch = Scratch::with(&[("a.sync", "nonsense")]);
    assert!(!scratch.fails(1, "check a.sync").err.contains('\x1b'));
    let forced = command(scratch.0.path(), "check a.sync")
        .env_remove("NO_COLOR")
        .env("CLICOLOR_FORCE", "1")
        .output()
        .unwrap();
    assert!(forced.stderr.contains(&0x1b));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::with(&[("a.sync", SCHEMA)]);
    for arguments in ["generate a.sync -o -", "inspect a.sync", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(scratch.0.path(), arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{arguments}");
    }
}
