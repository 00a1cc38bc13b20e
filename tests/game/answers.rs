//! Commands that return a value.

use crate::game::setting::*;
use std::time::Duration;
use syncgen_runtime::{NoAnswer, Reply};

const ROPE: ShopBuy = ShopBuy { item: Item::Rope };

fn market() -> (Net, Handle<Stall>) {
    let mut net = Net::with(&[A]);
    let stall = net.server.spawn(Stall::default());
    net.settle();
    (net, stall)
}

fn replies(net: &mut Net) -> Vec<Reply<ShopBuy>> {
    net.upload();
    let reply = |event| match event {
        ServerEvent::Request { request, .. } => Some(request.of::<ShopBuy>()?.2),
        _ => None,
    };
    net.server_events().into_iter().filter_map(reply).collect()
}

fn failures(net: &mut Net) -> Vec<NoAnswer> {
    let failure = |event| match event {
        ClientEvent::Answered(answer) => answer
            .of::<ShopBuy>()
            .map(|it| it.1.err())
            .or_else(|| Some(answer.of::<ShopClose>()?.1.err()))?,
        _ => None,
    };
    net.events(A).into_iter().filter_map(failure).collect()
}

#[test]
fn an_answer_is_typed_comes_once_and_follows_the_state_of_its_tick() {
    let (mut net, stall) = market();
    let id = net.client(A).request(stall, ROPE).unwrap();
    let [reply] = replies(&mut net)[..] else { panic!() };
    net.settle();

    let receipt = Receipt { note: "thanks".into(), left: 2 };
    let too_long = Receipt { note: "thank you kindly".into(), left: 2 };
    assert!(matches!(net.server.answer(reply, Ok(too_long)), Err(CallError::Encode(_))));
    net.server.answer(reply, Ok(receipt.clone())).unwrap();
    assert_eq!(net.server.answer(reply, Err(Refusal::SoldOut)), Err(CallError::NotOpen));
    let dragon = net.server.spawn(Dragon::default());
    net.tick();
    let [ClientEvent::Spawned(spawned), ClientEvent::Answered(answer)] = &net.events(A)[..] else {
        panic!()
    };
    assert_eq!((spawned.id(), answer.id(), answer.object()), (dragon.id(), id, stall.id()));
    assert_eq!(
        (answer.of::<ShopBuy>(), answer.of::<ShopClose>()),
        (Some((ROPE, Ok(Ok(receipt)))), None)
    );
}

#[test]
fn a_request_that_fails_a_check_ends_with_the_reason() {
    let (mut net, stall) = market();
    net.client(A).request(stall, ShopClose).unwrap();
    net.client(A).request(stall, ROPE).unwrap();
    net.upload();
    net.server.despawn(stall);
    assert!(replies(&mut net).is_empty());
    net.tick();
    assert_eq!(
        failures(&mut net),
        [Rejection::NotOwner, Rejection::NotVisible].map(NoAnswer::Rejected)
    );
    assert_eq!(net.client(A).request(stall, ROPE), Err(CallError::NoSuchObject));
}

#[test]
fn a_request_times_out_once_whether_or_not_the_server_says_so() {
    let (mut net, stall) = market();
    net.client(A).request(stall, ROPE).unwrap();
    let [reply] = replies(&mut net)[..] else { panic!() };
    net.now += Duration::from_secs(31);
    net.tick();
    assert_eq!(failures(&mut net), [NoAnswer::TimedOut]);
    assert_eq!(net.server.answer(reply, Err(Refusal::SoldOut)), Err(CallError::NotOpen));

    net.client(A).request(stall, ROPE).unwrap();
    let [reply] = replies(&mut net)[..] else { panic!() };
    net.now += Duration::from_secs(61);
    net.upload();
    assert_eq!(failures(&mut net), [NoAnswer::TimedOut]);
    net.server.answer(reply, Err(Refusal::SoldOut)).unwrap();
    net.tick();
    assert_eq!(net.events(A), []);
}

#[test]
fn open_requests_are_bounded_and_end_with_the_connection() {
    let (mut net, stall) = market();
    assert_eq!((0..).take_while(|_| net.client(A).request(stall, ROPE).is_ok()).count(), 256);
    assert_eq!(replies(&mut net).len(), 256);
    // A request with the next number, which an honest client would not send.
    net.server.receive(A, Channel::Reliable, &[7, 3, 241, 17, 1, 0, 0, 0]);
    assert!(matches!(
        net.server_events()[..],
        [ServerEvent::Rejected { reason: Rejection::TooManyRequests, .. }]
    ));
    net.client(A).disconnect();
    assert_eq!(failures(&mut net), [NoAnswer::Disconnected; 256]);
}

#[test]
fn bad_arguments_and_a_number_that_is_used_again_end_the_connection() {
    for bytes in [&[6, 3, 1, 1, 0, 0, 9][..], &[6, 3, 1, 1, 0, 0, 0, 6, 3, 1, 1, 0, 0, 0]] {
        let (mut net, _) = market();
        net.server.receive(A, Channel::Reliable, bytes);
        assert!(matches!(
            net.server_events().last(),
            Some(ServerEvent::Left { reason: DisconnectReason::BadBytes(_), .. })
        ));
    }
}

#[test]
fn an_answer_to_a_client_that_is_not_ready_has_its_ticks_time() {
    let mut net = Net::new(|_| {});
    net.connect_with(A, |config| (config.clock, config.auto_ready) = (true, false));
    net.settle();
    net.client(A).ready();
    net.upload();
    let stall = net.server.spawn(Stall::default());
    net.settle();
    net.client(A).request(stall, ROPE).unwrap();
    let [reply] = replies(&mut net)[..] else { panic!() };
    net.server.set_not_ready(A);
    // Longer than a stamp can count from its pulse.
    for _ in 0..300 {
        net.tick();
    }
    net.server.answer(reply, Err(Refusal::SoldOut)).unwrap();
    net.tick();
    assert!(matches!(net.events(A).last(), Some(ClientEvent::Answered(_))));
    assert_eq!(net.clients[&A].server_tick(), Some(net.server.tick_number()));
    assert_eq!(net.clients[&A].server_time(), Some(net.now));
}
