//! The URLs of servers.

use crate::{NetError, system};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::{fmt, io};

/// The SHA-256 hash of a certificate.
pub type Pin = [u8; 32];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Quic,
    Tcp,
    Ws,
    Kcp,
}

const SCHEMES: [(&str, Scheme); 4] =
    [("quic", Scheme::Quic), ("tcp", Scheme::Tcp), ("ws", Scheme::Ws), ("kcp", Scheme::Kcp)];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub scheme: Scheme,
    /// Without the brackets of an IPv6 address.
    pub host: String,
    pub port: u16,
    /// For a WebSocket: all that follows the port.
    pub path: String,
    pub pin: Option<Pin>,
}

fn parse_pin(hex: &str) -> Option<Pin> {
    let digits: Vec<_> = hex.chars().map(|digit| digit.to_digit(16)).collect::<Option<_>>()?;
    (digits.len() == 64)
        .then(|| std::array::from_fn(|at| (digits[2 * at] * 16 + digits[2 * at + 1]) as u8))
}

impl Address {
    pub fn parse(url: &str) -> Result<Self, NetError> {
        Self::read(url.trim())
            .map_err(|problem| NetError::Url { url: url.into(), problem: problem.into() })
    }

    fn read(url: &str) -> Result<Self, &'static str> {
        let (name, rest) = url.split_once("://").unwrap_or_default();
        let Some((_, scheme)) =
            SCHEMES.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known))
        else {
            return Err("it must start with quic://, tcp://, ws:// or kcp://");
        };
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let (host, port) = match authority.rsplit_once(':').filter(|_| !authority.ends_with(']')) {
            Some((host, "")) if scheme == Scheme::Ws => (host, 80),
            Some((host, port)) => {
                (host, port.parse().map_err(|_| "its port must be a number up to 65535")?)
            }
            None if scheme == Scheme::Ws => (authority, 80),
            None => return Err("it needs a port, as in quic://127.0.0.1:5000"),
        };
        let is_name = !host.is_empty()
            && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte));
        let ipv6 = host
            .strip_prefix('[')
            .and_then(|host| host.strip_suffix(']'))
            .filter(|host| host.parse::<Ipv6Addr>().is_ok());
        let host = ipv6
            .or(is_name.then_some(host))
            .ok_or("its host must be a name or an address, with brackets around IPv6")?;
        let (path, pin) = match (scheme, path.strip_prefix('/').unwrap_or(path)) {
            (_, "") => ("", None),
            (Scheme::Ws, _) if path.bytes().all(|byte| byte.is_ascii_graphic()) => (path, None),
            (Scheme::Quic, query) => {
                let pin = query.strip_prefix("?cert=").and_then(parse_pin);
                ("", Some(pin.ok_or("only ?cert= and 64 hex digits may follow its port")?))
            }
            _ => return Err("what follows its port makes no sense for this scheme"),
        };
        Ok(Self { scheme, host: host.into(), port, path: path.into(), pin })
    }

    /// Looks the host up, which blocks if it is a name. IPv4 comes first, as more networks carry
    /// that.
    pub fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        let mut all = system::resolve(&self.host, self.port)?;
        all.sort_by_key(SocketAddr::is_ipv6);
        if all.is_empty() { Err(io::Error::other("the host has no address")) } else { Ok(all) }
    }

    /// The address at which a client on this machine reaches a listener that is bound to `local`.
    pub fn bound(self, local: SocketAddr, pin: Option<Pin>) -> Self {
        let host = match local.ip() {
            ip if !ip.is_unspecified() => ip,
            ip if ip.is_ipv4() => Ipv4Addr::LOCALHOST.into(),
            _ => Ipv6Addr::LOCALHOST.into(),
        };
        Self { host: host.to_string(), port: local.port(), pin, ..self }
    }

    /// The URL that a WebSocket asks for. Its path is never empty, and a fragment is not sent.
    pub fn request_url(&self) -> String {
        let target = self.path.split('#').next().unwrap_or_default();
        let path = format!("/{}", target.strip_prefix('/').unwrap_or(target));
        Self { path, ..self.clone() }.to_string()
    }

    pub fn problem(&self, problem: &str) -> NetError {
        NetError::Url { url: self.to_string(), problem: problem.into() }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scheme, host, port, path, pin } = self;
        let (open, close) = if host.contains(':') { ("[", "]") } else { ("", "") };
        write!(f, "{}://{open}{host}{close}:{port}{path}", SCHEMES[*scheme as usize].0)?;
        pin.iter().try_for_each(|pin| {
            f.write_str("?cert=")?;
            pin.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_is_accepted_prints_as_itself() {
        let pinned = format!("quic://[::1]:5000?cert={}", "a1".repeat(32));
        let mut rng = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for url in [&pinned, "ws://game.example:80/rooms/1?x=y", "tcp://127.0.0.1:7777"] {
            assert_eq!(Address::parse(url).unwrap().to_string(), url);
            for _ in 0..3000 {
                let mut text = url.to_owned();
                let at = rng.usize(..url.len());
                text.replace_range(
                    at..url.len().min(at + rng.usize(..4)),
                    ["", ":", "é", "]", "/", "\n", "9"][rng.usize(..7)],
                );
                if let Ok(address) = Address::parse(&text) {
                    assert_eq!(Address::parse(&address.to_string()).unwrap(), address);
                    accepted += 1;
                }
            }
        }
        assert!((500..8000).contains(&accepted));
    }
}
