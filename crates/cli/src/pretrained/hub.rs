//! The Hugging Face hub, reached as the environment says.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;
use ureq::config::RedirectAuthHeaders;
use ureq::http::StatusCode;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

/// The longest wait that a `Retry-After` header can ask for, in seconds.
const LONGEST_RETRY_AFTER: u64 = 120;

pub struct Hub {
    pub address: String,
    pub token: Option<String>,
    pub is_offline: bool,
    pub proxy: Option<Proxy>,
    /// How long it may send nothing.
    pub patience: Duration,
    /// The wait before the first retry. Each further one is twice as long.
    pub first_wait: Duration,
}

/// Why a request failed, which tells whether to make it again.
pub enum Fault {
    /// The hub is busy or the connection broke. The hub may have said how long to wait.
    Passing(String, Option<Duration>),
    Stalled,
    Lasting(String),
}

impl From<io::Error> for Fault {
    fn from(why: io::Error) -> Self {
        ureq::Error::from(why).into()
    }
}

impl From<ureq::Error> for Fault {
    fn from(why: ureq::Error) -> Self {
        use io::ErrorKind::{ConnectionAborted, ConnectionReset, TimedOut, UnexpectedEof};
        match why {
            ureq::Error::Timeout(_) => Self::Stalled,
            ureq::Error::Io(why) => match why.kind() {
                TimedOut => Self::Stalled,
                ConnectionAborted | ConnectionReset | UnexpectedEof => {
                    Self::Passing("the connection broke".into(), None)
                }
                _ => Self::Lasting(why.to_string()),
            },
            _ => Self::Lasting(why.to_string()),
        }
    }
}

impl Hub {
    /// Reads the variables that Hugging Face's own client does.
    pub fn from_environment() -> Self {
        let address = variable("HF_ENDPOINT").unwrap_or("https://huggingface.co".into());
        let is_true = |value: String| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase());
        Self {
            proxy: proxy_for(&address),
            address: address.trim_end_matches('/').into(),
            token: variable("HF_TOKEN"),
            is_offline: variable("HF_HUB_OFFLINE").is_some_and(is_true),
            patience: Duration::from_secs(20),
            first_wait: Duration::from_secs(1),
        }
    }

    pub fn agent(&self) -> Agent {
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, and the file is public")]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(cryptography);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(self.proxy.clone())
            .http_status_as_error(false)
            // The weights come from another host, which must not see the token.
            .redirect_auth_headers(RedirectAuthHeaders::SameHost)
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_per_read(Some(self.patience));
        config.build().into()
    }

    /// Opens some bytes of a file.
    pub fn get(&self, agent: &Agent, url: &str, bytes: &Range<u64>) -> Result<impl Read, Fault> {
        let range = format!("bytes={}-{}", bytes.start, bytes.end - 1);
        let mut request = agent.get(url).header("Range", range);
        if let Some(token) = &self.token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let response = request.call()?;
        let (status, wait) = (response.status(), response.headers().get("retry-after"));
        let wait = wait.and_then(|seconds| seconds.to_str().ok()?.parse::<u64>().ok());
        let answer = format!("the hub answered {status}");
        Err(match status.as_u16() {
            _ if status == StatusCode::PARTIAL_CONTENT => {
                return Ok(response.into_body().into_reader());
            }
            200 => Fault::Lasting("the server does not send parts of a file".into()),
            401 | 403 if self.token.is_some() => Fault::Lasting(answer + ": check HF_TOKEN"),
            408 | 429 | 500.. => Fault::Passing(
                answer,
                wait.map(|s| Duration::from_secs(s.min(LONGEST_RETRY_AFTER))),
            ),
            _ => Fault::Lasting(answer),
        })
    }
}

fn variable(name: &str) -> Option<String> {
    Some(std::env::var(name).ok()?.trim().to_owned()).filter(|value| !value.is_empty())
}

/// As in curl, the proxy for the address's scheme comes first. Left alone, ureq prefers `all_proxy`.
fn proxy_for(address: &str) -> Option<Proxy> {
    let either_case = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase()));
    let own = if address.starts_with("http:") { "http_proxy" } else { "https_proxy" };
    let names = [own, "https_proxy", "http_proxy", "all_proxy"].into_iter();
    let given = names.filter_map(either_case).find_map(|url| Proxy::new(&url).ok())?;
    let mut proxy = Proxy::builder(given.protocol()).host(given.host()).port(given.port());
    proxy = given.username().into_iter().fold(proxy, |proxy, name| proxy.username(name));
    proxy = given.password().into_iter().fold(proxy, |proxy, word| proxy.password(word));
    let exceptions = either_case("no_proxy").unwrap_or_default();
    exceptions.split(',').fold(proxy, |proxy, host| proxy.no_proxy(host.trim())).build().ok()
}
