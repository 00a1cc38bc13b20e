//! Whom a QUIC client trusts.

use crate::stage::{Board, Guest, Stage};
use fixtures::board::Schema;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use syncgen_net::{Certificate, NetClient, NetConfig, NetError};
use syncgen_runtime::{ClientConfig, ServerConfig};

fn serving(certificate: Certificate) -> Stage<Schema> {
    Stage::with("quic", ServerConfig::default(), NetConfig::default().certificate(certificate))
}

/// Why the client did not get in, if it did not.
fn refusal(stage: &mut Stage<Schema>, url: &str, net: NetConfig) -> Option<String> {
    stage.guests =
        vec![Guest::new(NetClient::connect_with(url, ClientConfig::default(), net).unwrap())];
    stage.until(|Stage { guests, note, .. }| {
        guests[0].client.disconnect_reason().is_some()
            || Schema::read(&guests[0].client, *note).is_some()
    });
    stage.guests[0].client.disconnect_reason().map(ToString::to_string)
}

fn split(stage: &Stage<Schema>) -> (String, String) {
    let (place, pin) = stage.server.url().split_once('?').unwrap();
    (place.into(), pin.into())
}

#[test]
fn a_url_pins_one_certificate_which_can_be_kept() {
    let certificate = Certificate::generate().unwrap();
    let kept = Certificate::from_pem(certificate.as_pem()).unwrap();
    let (first, mut restarted, other) =
        (serving(certificate), serving(kept), Stage::<Schema>::new("quic"));
    let place = split(&restarted).0;
    let [right, wrong] = [&first, &other].map(|stage| format!("{place}?{}", split(stage).1));
    assert_eq!(refusal(&mut restarted, &right, NetConfig::default()), None);
    assert!(
        refusal(&mut restarted, &wrong, NetConfig::default())
            .unwrap()
            .contains("not the one that the URL pins")
    );
    assert!(refusal(&mut restarted, &place, NetConfig::default()).unwrap().contains("certificate"));
}

#[test]
fn without_a_pin_an_authority_must_vouch_for_the_name() {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let authority = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
    for (name, is_trusted) in [("127.0.0.1", true), ("game.example", false)] {
        let key = KeyPair::generate().unwrap();
        let signed =
            CertificateParams::new([name.into()]).unwrap().signed_by(&key, &authority).unwrap();
        let mut stage =
            serving(Certificate::from_pem(signed.pem() + &key.serialize_pem()).unwrap());
        let (place, trusting) =
            (split(&stage).0, NetConfig::default().authorities(authority.pem()));
        assert_eq!(refusal(&mut stage, &place, trusting).is_none(), is_trusted);
        assert!(refusal(&mut stage, &place, NetConfig::default()).is_some());
    }
}

#[test]
fn half_a_certificate_is_an_error() {
    let whole = Certificate::generate().unwrap();
    let (chain, key) = whole.as_pem().split_at(whole.as_pem().find("-----BEGIN PRIVATE").unwrap());
    for text in [chain, key, ""] {
        assert!(matches!(Certificate::from_pem(text), Err(NetError::Certificate(_))));
    }
    assert!(!format!("{whole:?}").contains("PRIVATE"));
}

#[test]
fn a_certificate_that_is_kept_in_a_file_is_its_owners_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("server.pem");
    let [made, read] = [(); 2].map(|()| Certificate::load_or_generate(&path).unwrap());
    assert_eq!(made.as_pem(), read.as_pem());
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o077, 0);
}
