//! The inputs kept from fuzzing, and seeded mutations of them.

use fastrand::Rng;
use fixtures::hostile;
use std::{fs, path::Path};

fn inputs(target: &str) -> Vec<std::path::PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz_inputs").join(target);
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// `run` holds the assertions.
fn play(target: &str, run: fn(&[u8])) {
    let rng = &mut Rng::with_seed(0);
    for input in inputs(target).iter().map(|path| fs::read(path).unwrap()) {
        run(&input);
        for _ in 0..1000 {
            let mut mutated = input.clone();
            for _ in 0..rng.u8(1..4) {
                mutated[rng.usize(..input.len())] = [0, 1, 0xff, rng.u8(..)][rng.usize(..4)];
            }
            run(&mutated);
        }
    }
}

#[test]
fn decoders() {
    play("decoders", hostile::decoders);
}

#[test]
fn servers() {
    play("native_server", hostile::native::server);
    play("mirror_server", hostile::mirror::server);
}

#[test]
fn clients() {
    play("native_client", hostile::native::client);
    play("mirror_client", hostile::mirror::client);
}

#[test]
fn owners() {
    play("owners", hostile::owners);
}

#[test]
fn motion() {
    play("motion", hostile::motion);
}

#[test]
fn timeline() {
    play("timeline", hostile::timeline);
}

#[test]
fn repair() {
    play("repair", hostile::repair);
}

#[test]
fn components() {
    play("components", hostile::components);
}

#[test]
fn kcp() {
    play("kcp", hostile::kcp);
}

#[test]
fn saves() {
    play("saves", hostile::saves);
}

#[test]
fn schemas() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("kept.sync"), folder.path().join("kept.rs"));
    for path in inputs("schema") {
        fs::copy(&path, &input).unwrap();
        let accepted = path.file_name().unwrap().to_string_lossy().starts_with("accepted");
        match syncgen::Builder::new().input(&input).output(&output).generate() {
            Ok(()) => assert!(accepted, "{path:?}"),
            Err(error) => {
                assert!(!accepted && error.to_string().contains("kept.sync"), "{path:?}: {error}");
            }
        }
    }
}
