//! What a listener meets: resets, idlers, floods, and a join that comes too late.

use crate::foreign::{address_in, dial};
use crate::stage::{Guest, Stage, alone, until};
use fixtures::board::Schema;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;
use syncgen_net::{NetClient, NetConfig};
use syncgen_runtime::{DisconnectReason, ServerConfig};

#[test]
fn connections_that_were_reset_keep_nobody_out() {
    let (_alone, mut stage) = (alone(), Stage::<Schema>::new("tcp"));
    for _ in 0..500 {
        let socket = dial(stage.server.url());
        socket2::SockRef::from(&socket).set_linger(Some(Duration::ZERO)).unwrap();
    }
    stage.join();
    assert_eq!(stage.left, []);
}

/// The server is this very test, in a process with a low limit.
#[cfg(unix)]
#[test]
fn idlers_make_way_for_a_player_and_leave_the_game_its_descriptors() {
    const IS_SERVER: &str = "SYNCGEN_SHORT_OF_DESCRIPTORS";
    let program = std::env::current_exe().unwrap();
    if std::env::var(IS_SERVER).is_ok() {
        let net = NetConfig::default().handshake_timeout(Duration::from_secs(3600));
        let mut stage = Stage::<Schema>::with("tcp", ServerConfig::default(), net);
        println!("\n{}", stage.server.url());
        return stage.until(|stage| {
            let _files = [(); 16].map(|()| std::fs::File::open(&program).unwrap());
            stage.server.clients().count() == 1
        });
    }
    let _alone = alone();
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -Sn 128; exec \"$0\" --nocapture --exact \"$1\""]).arg(program);
    command.arg(std::thread::current().name().unwrap()).env(IS_SERVER, "1");
    let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap()).lines().map(Result::unwrap);
    let url = lines.find(|line| line.contains("://")).unwrap();
    let _idlers: Vec<_> = (0..250).map(|_| TcpStream::connect(address_in(&url)).unwrap()).collect();
    Guest::<Schema>::new(NetClient::connect(&url).unwrap()).end();
    assert!(server.wait().unwrap().success());
}

#[test]
fn a_join_that_comes_too_late_is_a_failure() {
    for scheme in ["quic", "tcp", "ws"] {
        let net = NetConfig::default().handshake_timeout(Duration::from_millis(200));
        let stage = Stage::<Schema>::with(scheme, ServerConfig::default(), net);
        let mut client = NetClient::<Schema>::connect(stage.server.url()).unwrap();
        until(|| (client.receive_all().unwrap(), client.disconnect_reason().is_some()).1);
        let reason = client.disconnect_reason().unwrap();
        assert!(matches!(reason, DisconnectReason::Network(_)), "{scheme}: {reason}");
    }
}

#[test]
fn a_client_that_was_dropped_for_a_flood_is_no_longer_read() {
    let (_alone, mut stage) = (alone(), Stage::<Schema>::new("tcp"));
    // The start of a message that is far too long.
    let (mut socket, noise) = (dial(stage.server.url()), vec![0xfa; 1 << 16]);
    stage.until(|stage| (_ = socket.write(&noise), !stage.left.is_empty()).1);
    assert_eq!(stage.left[0].1, DisconnectReason::Flood);
    let (mut taken, mut refusals) = (0, 0);
    stage.until(|_| {
        match socket.write(&noise) {
            Ok(len) => (taken, refusals) = (taken + len, 0),
            Err(error) if error.kind() == ErrorKind::WouldBlock => refusals += 1,
            Err(error) => panic!("{error}"),
        }
        assert!(taken < 64 << 20, "it is still read");
        refusals == 100
    });
}
