//! What a QUIC server proves itself with.

use crate::NetError;
use crate::address::Pin;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use std::fmt;

/// A certificate, with its chain and its private key.
#[derive(Clone)]
pub struct Certificate {
    pem: String,
}

pub fn unusable(problem: impl fmt::Display) -> NetError {
    NetError::Certificate(problem.to_string())
}

pub fn pin_of(certificate: &CertificateDer<'_>) -> Pin {
    let digest = ring::digest::digest(&ring::digest::SHA256, certificate);
    std::array::from_fn(|at| digest.as_ref()[at])
}

/// At least one.
pub fn read_certificates(pem: &str) -> Result<Vec<CertificateDer<'static>>, NetError> {
    let all: Vec<_> = CertificateDer::pem_slice_iter(pem.as_bytes())
        .collect::<Result<_, _>>()
        .map_err(unusable)?;
    if all.is_empty() { Err(unusable("the text has no BEGIN CERTIFICATE")) } else { Ok(all) }
}

impl Certificate {
    /// Makes one that signs itself. Clients trust it by the hash in the server's URL.
    ///
    /// # Errors
    /// If the system gives no random numbers.
    pub fn generate() -> Result<Self, NetError> {
        let made = rcgen::generate_simple_self_signed(["syncgen".to_owned()]).map_err(unusable)?;
        Ok(Self { pem: made.cert.pem() + &made.signing_key.serialize_pem() })
    }

    /// Reads the chain, with the server's own certificate first, and the private key. If those are two
    /// files, join their texts.
    ///
    /// # Errors
    /// If either is missing or malformed.
    pub fn from_pem(pem: impl Into<String>) -> Result<Self, NetError> {
        let certificate = Self { pem: pem.into() };
        certificate.parts()?;
        Ok(certificate)
    }

    /// What [`from_pem`](Self::from_pem) reads. It has the private key, so keep it secret.
    #[must_use]
    pub fn as_pem(&self) -> &str {
        &self.pem
    }

    pub(crate) fn parts(
        &self,
    ) -> Result<(Vec<CertificateDer<'static>>, PrivateKeyDer<'static>), NetError> {
        let chain = read_certificates(&self.pem)?;
        let key = PrivateKeyDer::from_pem_slice(self.pem.as_bytes());
        Ok((chain, key.map_err(|error| unusable(format!("the text has no private key: {error}")))?))
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certificate").finish_non_exhaustive()
    }
}
