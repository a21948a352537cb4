//! Decides which requests are the user's own.

use std::net::IpAddr;

use anyhow::{Result, anyhow};
use axum::http::{HeaderMap, StatusCode, Uri, header, uri::Authority};
use subtle::ConstantTimeEq;

pub struct Gate {
    loopback_only: bool,
    token: Option<String>,
    names: Vec<String>,
}

impl Gate {
    /// Beyond loopback there is always a token; if none is given, a random one.
    pub fn new(
        listening_on: IpAddr,
        token: Option<String>,
        mut names: Vec<String>,
    ) -> Result<Self> {
        let loopback_only = listening_on.is_loopback();
        let token = if token.is_some() || loopback_only { token } else { Some(random_token()?) };
        names.push("localhost".to_owned());
        Ok(Self { loopback_only, token, names })
    }

    pub fn token(&self) -> Option<&str> {
        self.token.as_deref()
    }

    pub fn check(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), (StatusCode, &'static str)> {
        let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or("?"));
        let host = text("host").unwrap_or("");
        // Another site can point a name of its own at this address.
        if !self.is_own_host(host) {
            return Err((StatusCode::FORBIDDEN, "foreign Host header; allow a name with --host"));
        }
        // The LED's routes are GETs, which any page can cause. Browsers say which page did.
        let is_own_page = |url: &str| {
            url.parse::<Uri>()
                .is_ok_and(|url| url.authority().is_some_and(|authority| authority == host))
        };
        let foreign = text("sec-fetch-site")
            .is_some_and(|site| !matches!(site, "same-origin" | "none"))
            || [text("origin"), text("referer")].into_iter().flatten().any(|url| !is_own_page(url));
        // A link may lead to the page itself, which does nothing until a person uses it.
        if foreign && uri.path() != "/" {
            return Err((StatusCode::FORBIDDEN, "requests from other sites are refused"));
        }

        let Some(token) = &self.token else { return Ok(()) };
        let bearer =
            text(header::AUTHORIZATION.as_str()).and_then(|value| value.strip_prefix("Bearer "));
        let in_query = uri
            .query()
            .and_then(|query| query.split('&').find_map(|pair| pair.strip_prefix("token=")));
        if bearer.or(in_query).is_some_and(|given| given.as_bytes().ct_eq(token.as_bytes()).into())
        {
            return Ok(());
        }
        Err((
            StatusCode::UNAUTHORIZED,
            "the token is missing or wrong; send ?token= or Authorization: Bearer",
        ))
    }

    fn is_own_host(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        match authority.host().trim_matches(['[', ']']).parse::<IpAddr>() {
            _ if host.contains('@') => false,
            Ok(address) => address.is_loopback() || !self.loopback_only,
            Err(_) => self.names.iter().any(|name| name.eq_ignore_ascii_case(authority.host())),
        }
    }
}

pub fn random_token() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| anyhow!("cannot make a token: {error}"))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beyond_loopback_a_token_is_made_and_demanded() {
        let gate = Gate::new([0, 0, 0, 0].into(), None, vec!["desk.local".into()]).unwrap();
        let token = gate.token().unwrap();
        assert_ne!(Some(token), Gate::new([0, 0, 0, 0].into(), None, vec![]).unwrap().token());
        let status = |host: &str, uri: &str| {
            let headers = HeaderMap::from_iter([(header::HOST, host.parse().unwrap())]);
            gate.check(&uri.parse().unwrap(), &headers).map_err(|(status, _)| status.as_u16())
        };
        assert_eq!(status("192.0.2.1:8080", "/"), Err(401));
        assert_eq!(status("192.0.2.1:8080", "/?token="), Err(401));
        assert_eq!(status("192.0.2.1:8080", &format!("/?token={token}")), Ok(()));
        assert_eq!(status("desk.local:8080", &format!("/?token={token}")), Ok(()));
        assert_eq!(status("other.example:8080", &format!("/?token={token}")), Err(403));
    }
}
