//! Follows the tutorial as a reader would. Each step must compile, and the result is played.

use crate::common::project::{Project, ROOT};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, net::UdpSocket, path::Path, thread};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const PATIENCE: Duration = Duration::from_secs(60);

fn patch(text: &mut String, diff: &str) {
    for hunk in diff.split("@@\n") {
        let side = |left_out| -> String {
            hunk.lines()
                .filter(|line| !line.starts_with(left_out))
                .map(|line| format!("{}\n", &line[1..]))
                .collect()
        };
        assert_eq!(text.matches(&side('+')).count(), 1, "this does not fit:\n{hunk}");
        *text = text.replace(&side('+'), &side('-'));
    }
}

/// Each block of code follows a line with the name of its file.
fn follow(step: &str, files: &mut BTreeMap<String, String>) {
    let pieces: Vec<_> = step.split("```").collect();
    for pair in pieces.chunks_exact(2) {
        let name =
            pair[0].strip_suffix("`:\n\n").and_then(|text| text.rsplit('`').next()).expect(pair[0]);
        match pair[1].split_once('\n').unwrap() {
            ("diff", diff) => patch(files.get_mut(name).unwrap(), diff),
            (_, text) => _ = files.insert(name.into(), text.into()),
        }
    }
}

struct Terminal {
    child: Child,
    lines: Receiver<String>,
}

impl Terminal {
    fn run(project: &Project, program: &str, arguments: &[&str]) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("projects/debug").join(program);
        let mut command = Command::new(path);
        command
            .args(arguments)
            .current_dir(project.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let (mut child, (sender, lines)) = (command.spawn().unwrap(), mpsc::channel());
        let output = BufReader::new(child.stdout.take().unwrap());
        thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    fn type_in(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    #[track_caller]
    fn wait_for(&self, start: &str) -> String {
        std::iter::from_fn(|| self.lines.recv_timeout(PATIENCE).ok())
            .find(|line| line.starts_with(start))
            .expect(start)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
#[ignore = "long: it runs Cargo"]
fn each_step_compiles_and_two_players_move_buy_reconnect_and_survive_a_restart() {
    let project = Project::new("market", "2024", "");
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut files = BTreeMap::new();
    for step in TUTORIAL.split("\n## ").filter(|step| step.starts_with(char::is_numeric)) {
        follow(step, &mut files);
        for (name, text) in &files {
            let text = text
                .replace("../syncgen", &ROOT.replace('\\', "/"))
                .replace(":5000", &format!(":{port}"));
            let ending = if name == "Cargo.toml" {
                "[workspace]\n[profile.dev]\ndebug = false\n"
            } else {
                ""
            };
            project.write(name, text + ending);
        }
        let printed = project.cargo("build");
        assert!(!printed.contains("warning"), "{printed}");
    }

    let server = Terminal::run(&project, "server", &[]);
    let url = server.wait_for("quic://");
    let join = |name| Terminal::run(&project, "client", &[&url, name]);
    let (mut ann, mut bob) = (join("ann"), join("bob"));
    ann.type_in("n");
    bob.wait_for("ann is at 0, 1");
    for (item, answer) in [("lamp", "bought, with 3 gold left"), ("lamp", "that costs 7")] {
        ann.type_in(item);
        ann.wait_for(answer);
    }

    drop(ann);
    let mut ann = join("ann");
    ann.type_in("e");
    bob.wait_for("ann is at 1, 1");
    bob.type_in("s");
    ann.wait_for("bob is at 0, -1");

    // The first save after this may have been made already, so it takes two.
    for _ in 0..2 {
        _ = fs::remove_file(project.path("world.save"));
        let start = Instant::now();
        while !project.path("world.save").exists() {
            assert!(start.elapsed() < PATIENCE, "the server does not save");
            thread::sleep(Duration::from_millis(20));
        }
    }
    drop(server);
    let server = Terminal::run(&project, "server", &[]);
    assert_eq!(server.wait_for("quic://"), url);
    server.wait_for("loaded 2 objects");
    ann.wait_for("reconnecting");
    ann.type_in("rope");
    ann.wait_for("bought, with 1 gold left");
    bob.wait_for("reconnecting");
    bob.type_in("w");
    ann.wait_for("bob is at -1, -1");
}
