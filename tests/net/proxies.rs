//! WebSocket, as proxies and load balancers expect it.

use crate::foreign::{address_in, dial, drain};
use crate::stage::{Guest, Stage};
use fixtures::board::Schema;
use std::io::Write;
use std::net::TcpListener;
use std::time::Duration;
use syncgen_net::{NetClient, NetConfig};
use syncgen_runtime::{ClientConfig, DisconnectReason, ServerConfig};

#[test]
fn a_request_that_opens_no_websocket_gets_an_http_answer() {
    let mut stage = Stage::<Schema>::new("ws");
    for (request, status) in [
        ("GET /healthz HTTP/1.1\r\nHost: game\r\n\r\n", "200"),
        ("HEAD / HTTP/1.1\r\nHost: game\r\n\r\n", "200"),
        ("OPTIONS / HTTP/1.0\r\n\r\n", "200"),
        ("POST / HTTP/1.1\r\nHost: game\r\n\r\n", "400"),
        ("GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n", "400"),
    ] {
        let (mut socket, mut answer) = (dial(stage.server.url()), Vec::new());
        socket.write_all(request.as_bytes()).unwrap();
        stage.until(|_| drain(&socket, &mut answer));
        assert!(answer.starts_with(format!("HTTP/1.1 {status} ").as_bytes()), "{request}");
    }
    assert_eq!((stage.server.clients().count(), stage.left.len()), (0, 0));
}

#[test]
fn any_valid_url_connects() {
    let mut stage = Stage::<Schema>::new("ws");
    for ending in ["/", "?x=1", "/?x=1", "#top", "/a/b?c=d%20e#f", "?"] {
        let client = NetClient::connect(&format!("{}{ending}", stage.server.url())).unwrap();
        stage.guests.push(Guest::new(client));
    }
    stage.until_all_read(stage.note, "hello");
}

#[test]
fn a_client_that_falls_silent_behind_a_proxy_is_dropped_and_a_busy_one_is_not() {
    let net = NetConfig::default().idle_timeout(Duration::from_secs(1));
    let mut stage = Stage::<Schema>::with("ws", ServerConfig::default(), net.clone());
    stage.join();
    stage.guests[0].is_stalled = true;
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = stage.server.url();
    let url = url.replace(address_in(url), &proxy.local_addr().unwrap().to_string());
    let client = NetClient::connect_with(&url, ClientConfig::default(), net).unwrap();
    stage.guests.push(Guest::new(client));
    let (near, far) = (proxy.accept().unwrap().0, dial(stage.server.url()));
    near.set_nonblocking(true).unwrap();
    let pass = |is_cut: bool| {
        for (from, mut to) in [(&near, &far), (&far, &near)] {
            let mut bytes = Vec::new();
            drain(from, &mut bytes);
            to.write_all(if is_cut { &[] } else { &bytes }).unwrap();
        }
    };
    stage.until(|stage| (pass(false), stage.server.clients().count() == 2).1);
    stage.until(|stage| (pass(true), !stage.left.is_empty()).1);
    assert!(matches!(stage.left[..], [(client, DisconnectReason::Network(_))] if client.0 == 2));
    assert!(matches!(stage.guests[1].end(), DisconnectReason::Network(_)));
    stage.guests.pop();
    stage.guests[0].is_stalled = false;
    stage.until_all_read(stage.note, "hello");
    assert_eq!(stage.left.len(), 1);
}
