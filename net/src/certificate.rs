//! The TLS certificate of a QUIC server.

use crate::NetError;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::{fmt, fs};

/// A certificate, with its chain and its private key.
#[derive(Clone)]
pub struct Certificate {
    pem: String,
}

pub fn unusable(problem: impl fmt::Display) -> NetError {
    NetError::Certificate(problem.to_string())
}

pub fn pin_of(certificate: &CertificateDer<'_>) -> [u8; 32] {
    let digest = ring::digest::digest(&ring::digest::SHA256, certificate);
    std::array::from_fn(|at| digest.as_ref()[at])
}

/// Reads the certificates in PEM text. It fails if there is none.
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

    /// Reads the certificate in a file, or else makes one and writes it there. So a server keeps its
    /// URL from one start to the next. On Unix, only the file's owner can read a new one.
    ///
    /// # Errors
    /// If the file cannot be read or written, or holds no certificate.
    pub fn load_or_generate(path: impl AsRef<Path>) -> Result<Self, NetError> {
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            read => return Self::from_pem(read?),
        }
        let certificate = Self::generate()?;
        let mut options = fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.write(true).create_new(true).open(path)?.write_all(certificate.pem.as_bytes())?;
        Ok(certificate)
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
