//! How QUIC and its TLS are set up.

use crate::address::{Address, Pin};
use crate::certificate::{pin_of, read_certificates, unusable};
use crate::{Certificate, NetConfig, NetError};
use quinn_proto::crypto::rustls::{QuicClientConfig, QuicServerConfig};
use quinn_proto::{
    ClientConfig, EndpointConfig, RandomConnectionIdGenerator, ServerConfig, TransportConfig,
    VarInt,
};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::version::TLS13;
use rustls::{DigitallySignedStruct, RootCertStore, SignatureScheme};
use rustls_platform_verifier::BuilderVerifierExt;
use std::sync::Arc;
use std::time::Duration;

const ALPN: &[u8] = b"syncgen";
/// How much QUIC itself holds of what a server has not read, and of what a client has not.
const RECEIVE_WINDOWS: [u32; 2] = [256 << 10, 4 << 20];
/// Datagrams wait in the pipe, where it is known how old they are.
const DATAGRAM_QUEUE: usize = 16 << 10;

#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds far faster than aws-lc"
)]
fn provider() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn transport(config: &NetConfig, is_server: bool) -> Arc<TransportConfig> {
    let mut transport = TransportConfig::default();
    let window = RECEIVE_WINDOWS[usize::from(!is_server)];
    transport
        .max_concurrent_bidi_streams(u8::from(is_server).into())
        .max_concurrent_uni_streams(0_u8.into())
        .stream_receive_window(window.into())
        .receive_window(window.into())
        .datagram_receive_buffer_size(Some(window as usize))
        .datagram_send_buffer_size(DATAGRAM_QUEUE)
        .max_idle_timeout(Some(
            VarInt::from_u32(config.longest_silence().as_millis() as u32).into(),
        ))
        .keep_alive_interval(Some(config.idle_timeout / 10))
        .initial_rtt(Duration::from_millis(100))
        // Random loss would pass for a path that has shrunk.
        .mtu_discovery_config(None)
        .congestion_controller_factory(Arc::new(super::congestion::Factory(config.congestion)));
    transport.into()
}

pub fn for_endpoint() -> Arc<EndpointConfig> {
    let mut endpoint = EndpointConfig::default();
    // quinn's default ids have only 24 random bits. In a wave of joins two clients then get the same id
    // now and then, and neither gets in.
    endpoint.cid_generator(|| Box::new(RandomConnectionIdGenerator::new(8)));
    endpoint.into()
}

pub fn for_server(config: &NetConfig) -> Result<(ServerConfig, Pin), NetError> {
    let (chain, key) =
        config.certificate.clone().map_or_else(Certificate::generate, Ok)?.parts()?;
    let pin = pin_of(&chain[0]);
    let builder = rustls::ServerConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&TLS13])
        .map_err(unusable)?;
    let mut tls = builder.with_no_client_auth().with_single_cert(chain, key).map_err(unusable)?;
    tls.alpn_protocols = vec![ALPN.into()];
    let mut server =
        ServerConfig::with_crypto(Arc::new(QuicServerConfig::try_from(tls).map_err(unusable)?));
    server.transport_config(transport(config, true));
    Ok((server, pin))
}

/// It may read the system's authorities from the disk.
pub fn for_client(address: &Address, config: &NetConfig) -> Result<ClientConfig, NetError> {
    let builder = rustls::ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&TLS13])
        .map_err(unusable)?;
    let builder = if let Some(pin) = address.pin {
        let algorithms = provider().signature_verification_algorithms;
        builder.dangerous().with_custom_certificate_verifier(Arc::new(Pinned { pin, algorithms }))
    } else if let Some(authorities) = &config.authorities {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(read_certificates(authorities)?);
        builder.with_root_certificates(roots)
    } else {
        // Windows loads its roots only when it is asked to verify, so a copy of them would lack some.
        builder.with_platform_verifier().map_err(unusable)?
    };
    let mut tls = builder.with_no_client_auth();
    tls.alpn_protocols = vec![ALPN.into()];
    let mut client =
        ClientConfig::new(Arc::new(QuicClientConfig::try_from(tls).map_err(unusable)?));
    client.transport_config(transport(config, false));
    Ok(client)
}

/// Trusts one certificate, and a server that has its key.
#[derive(Debug)]
struct Pinned {
    pin: Pin,
    algorithms: WebPkiSupportedAlgorithms,
}

type TlsResult<T> = Result<T, rustls::Error>;

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> TlsResult<ServerCertVerified> {
        if pin_of(certificate) == self.pin {
            Ok(ServerCertVerified::assertion())
        } else {
            Err(rustls::Error::General(
                "the server's certificate is not the one that the URL pins".into(),
            ))
        }
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> TlsResult<HandshakeSignatureValid> {
        Err(rustls::PeerIncompatible::Tls13RequiredForQuic.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> TlsResult<HandshakeSignatureValid> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
