//! The Hugging Face hub, reached as the environment says.

use std::fs;
use std::io::{self, Read};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use ureq::config::RedirectAuthHeaders;
use ureq::http::{HeaderMap, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

/// The longest wait that a header can ask for, in seconds. The hub counts requests over five minutes.
const LONGEST_WAIT: u64 = 300;
/// The seconds for which the hub may send nothing, unless `HF_HUB_DOWNLOAD_TIMEOUT` says otherwise.
const USUAL_PATIENCE: u32 = 20;

pub struct Hub {
    pub address: String,
    pub token: Option<String>,
    /// Where Hugging Face's own client keeps what it has downloaded. It is only read.
    pub cache: Option<PathBuf>,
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
        let timeout = variable("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|text| text.parse().ok());
        let patience = timeout.filter(|&seconds| seconds > 0).unwrap_or(USUAL_PATIENCE);
        Self {
            proxy: proxy_for(&address),
            address: address.trim_end_matches('/').into(),
            token: token().filter(|_| !is_set("HF_HUB_DISABLE_IMPLICIT_TOKEN")),
            cache: path("HF_HUB_CACHE")
                .or_else(|| path("HUGGINGFACE_HUB_CACHE"))
                .or_else(|| Some(home()?.join("hub"))),
            is_offline: is_set("HF_HUB_OFFLINE"),
            patience: Duration::from_secs(patience.into()),
            first_wait: Duration::from_secs(1),
        }
    }

    /// The folders of a model's revisions in the cache.
    pub fn snapshots(&self, model: &str) -> Vec<PathBuf> {
        let within = format!("models--{}/snapshots", model.replace('/', "--"));
        let entries = self.cache.iter().flat_map(|cache| fs::read_dir(cache.join(&within)));
        entries.flatten().flatten().map(|entry| entry.path()).collect()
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

    /// Opens a file at the first of some bytes. It may go on past the last.
    pub fn get(&self, agent: &Agent, url: &str, bytes: &Range<u64>) -> Result<impl Read, Fault> {
        let range = format!("bytes={}-{}", bytes.start, bytes.end - 1);
        let mut request = agent.get(url).header("Range", range);
        if let Some(token) = &self.token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let response = request.call()?;
        let status = response.status();
        let answer = format!("the hub answered {status}");
        Err(match status.as_u16() {
            200 | 206 => {
                // Some mirrors ignore the range, and send the file from its start.
                let unwanted = if status == StatusCode::OK { bytes.start } else { 0 };
                let mut body = response.into_body().into_reader();
                io::copy(&mut (&mut body).take(unwanted), &mut io::sink())?;
                return Ok(body);
            }
            401 | 403 if self.token.is_some() => {
                Fault::Lasting(answer + ": check HF_TOKEN, or the token of `hf auth login`")
            }
            408 | 429 | 500.. => Fault::Passing(answer, wait_asked_for(response.headers())),
            _ => Fault::Lasting(answer),
        })
    }
}

/// `Retry-After` gives the seconds. `RateLimit: "resolvers";r=0;t=55` says that no requests remain
/// for 55 s.
fn wait_asked_for(headers: &HeaderMap) -> Option<Duration> {
    let header = |name| headers.get(name)?.to_str().ok();
    let until_reset = || {
        let mut limits =
            header("ratelimit")?.split(',').map(|limit| limit.split(';').map(str::trim));
        let mut spent = limits.find(|fields| fields.clone().any(|field| field == "r=0"))?;
        spent.find_map(|field| field.strip_prefix("t=")?.parse().ok())
    };
    let seconds: Option<u64> = header("retry-after").and_then(|text| text.parse().ok());
    seconds.or_else(until_reset).map(|seconds| Duration::from_secs(seconds.min(LONGEST_WAIT)))
}

/// Finds the token in the environment, or else in the file that `hf auth login` writes.
fn token() -> Option<String> {
    variable("HF_TOKEN").or_else(|| variable("HUGGING_FACE_HUB_TOKEN")).or_else(|| {
        let file = path("HF_TOKEN_PATH").or_else(|| Some(home()?.join("token")))?;
        Some(fs::read_to_string(file).ok()?.trim().to_owned()).filter(|token| !token.is_empty())
    })
}

fn home() -> Option<PathBuf> {
    let cache = || path("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    path("HF_HOME").or_else(|| Some(cache()?.join("huggingface")))
}

fn path(name: &str) -> Option<PathBuf> {
    let path = PathBuf::from(variable(name)?);
    let in_home = path.strip_prefix("~").ok().and_then(|it| Some(std::env::home_dir()?.join(it)));
    in_home.or(Some(path))
}

fn is_set(name: &str) -> bool {
    variable(name).is_some_and(|value| ["1", "true", "yes", "on"].contains(&&*value.to_lowercase()))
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
    exempt_hosts(&exceptions).fold(proxy, |proxy, host| proxy.no_proxy(&host)).build().ok()
}

/// As in curl, an entry of `no_proxy` stands for a host and its subdomains, with or without a dot
/// before it. ureq needs a pattern for each.
fn exempt_hosts(no_proxy: &str) -> impl Iterator<Item = String> {
    let hosts = no_proxy.split(',').map(|host| host.trim().trim_start_matches('.'));
    hosts.filter(|host| !host.is_empty()).flat_map(|host| [host.into(), format!(".{host}")])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_covers_subdomains() {
        let proxy = Proxy::builder(ureq::ProxyProtocol::Http).host("proxy.test");
        let patterns = exempt_hosts("a.test, .b.test,");
        let proxy = patterns.fold(proxy, |proxy, host| proxy.no_proxy(&host)).build().unwrap();
        let is_exempt = |host| proxy.is_no_proxy(&format!("https://{host}/").parse().unwrap());
        let hosts = ["a.test", "cdn.a.test", "b.test", "cdn.b.test", "nota.test", "c.test"];
        assert_eq!(hosts.map(is_exempt), [true, true, true, true, false, false]);
    }

    #[test]
    fn only_a_spent_limit_is_waited_for() {
        let wait = |name: &str, value: &str| {
            let headers = HeaderMap::from_iter([(name.parse().unwrap(), value.parse().unwrap())]);
            wait_asked_for(&headers).map(|wait| wait.as_secs())
        };
        assert_eq!(wait("RateLimit", r#""api";r=9;t=7, "resolvers"; r=0; t=55"#), Some(55));
        assert_eq!(wait("RateLimit", r#""resolvers";r=2999;t=55"#), None);
        assert_eq!(wait("Retry-After", "86400"), Some(LONGEST_WAIT));
    }
}
