//! Fetches the wanted ranges of a file on the hub, going on from where an earlier attempt stopped.

use super::source::{MODEL, REVISION, Source};
use crate::console::Bar;
use attune_core::{Error, ErrorKind, Result};
use attune_train::{Progress, create_folder};
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};

const MEGABYTE: u64 = 1_000_000;
/// Each request is for at most this much, so that a time limit on it catches a stalled one.
const PIECE: u64 = 8 * MEGABYTE;
const CONNECTING: Duration = Duration::from_secs(20);
const PER_PIECE: Duration = Duration::from_secs(300);

/// `partial` holds what has come so far, and is removed once all has.
pub(super) fn ranges(source: &Source, hub: &str, partial: &Path) -> Result<Vec<u8>> {
    let Source { name, command, file, .. } = source;
    let url = format!("{}/{MODEL}/resolve/{REVISION}/{file}", hub.trim_end_matches('/'));
    let failed = |cause: String| {
        let remedy = format!(
            "Try again, which resumes it. Or get {url} another way, put it in a folder and run \
             `{command} --from FOLDER`"
        );
        Error::new(ErrorKind::Io, format!("the {name} of {MODEL} {cause}"), remedy)
    };
    partial.parent().map(create_folder).transpose()?;
    let fetch = || -> io::Result<Vec<u8>> {
        let mut file = File::options().read(true).append(true).create(true).open(partial)?;
        // Another run may be fetching it. Whichever waits finds it whole.
        file.lock()?;
        fill(source, &url, &mut file)?;
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    };
    let bytes = fetch().map_err(|why| failed(format!("could not be downloaded ({why})")))?;
    fs::remove_file(partial).ok();
    let is_intact = source.is_intact(&bytes);
    is_intact
        .then_some(bytes)
        .ok_or_else(|| failed("arrived with the wrong checksum, and was deleted".into()))
}

fn fill(source: &Source, url: &str, file: &mut File) -> io::Result<()> {
    #[allow(deprecated, reason = "it lacks post-quantum key exchange, and the file is public")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(cryptography);
    let config = Agent::config_builder().tls_config(tls.build());
    let config = config.timeout_connect(Some(CONNECTING)).timeout_global(Some(PER_PIECE));
    let agent = Agent::from(config.build());

    let (mut known, progress) = (file.metadata()?.len(), Bar);
    let megabytes = source.size().saturating_sub(known).div_ceil(MEGABYTE);
    let name = source.name;
    progress.note(&format!(
        "The {name} of {MODEL} (OpenAI, MIT licence) is needed once: {megabytes} MB from {url}"
    ));
    progress.begin(&format!("Downloading the {name}, in MB"), megabytes as usize);
    for range in source.ranges {
        let skipped = known.min(range.end - range.start);
        known -= skipped;
        for start in (range.start + skipped..range.end).step_by(PIECE as usize) {
            piece(&agent, url, start..range.end.min(start + PIECE), file, &progress)?;
        }
    }
    Ok(())
}

fn piece(
    agent: &Agent,
    url: &str,
    bytes: Range<u64>,
    file: &mut File,
    progress: &Bar,
) -> io::Result<()> {
    let request =
        agent.get(url).header("Range", format!("bytes={}-{}", bytes.start, bytes.end - 1));
    let response = request.call().map_err(ureq::Error::into_io)?;
    if response.status() != ureq::http::StatusCode::PARTIAL_CONTENT {
        return Err(io::Error::other("the server does not send parts of a file"));
    }
    let mut body = response.into_body().into_reader();
    for start in bytes.clone().step_by(MEGABYTE as usize) {
        let length = MEGABYTE.min(bytes.end - start);
        if io::copy(&mut (&mut body).take(length), file)? < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if length == MEGABYTE {
            progress.advance();
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread::{self, JoinHandle};

    /// Of "abc", from FIPS 180.
    const SHA256: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    const SOURCE: Source = Source {
        name: "n",
        command: "attune fetch-encoder",
        file: "f",
        ranges: &[0..1, 3..5],
        sha256: SHA256,
    };

    /// Answers one request for each limit, with at most that many bytes. Gives the ranges asked for.
    fn hub(file: &'static [u8], limits: &'static [usize]) -> (String, JoinHandle<Vec<String>>) {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", server.local_addr().unwrap());
        let answer = move |&limit: &usize| {
            let (mut stream, _) = server.accept().unwrap();
            let lines = BufReader::new(&stream).lines().map(|line| line.unwrap().to_lowercase());
            let lines = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
            assert_eq!(lines[0], format!("get /{MODEL}/resolve/{REVISION}/f http/1.1"));
            let range = lines.iter().find_map(|line| line.strip_prefix("range: bytes=")).unwrap();
            let (first, last) = range.split_once('-').unwrap();
            let body = &file[first.parse().unwrap()..=last.parse().unwrap()];
            let head = format!(
                "HTTP/1.1 206 OK\r\nconnection: close\r\ncontent-length: {}\r\n\r\n",
                body.len()
            );
            stream.write_all(&[head.as_bytes(), &body[..limit.min(body.len())]].concat()).unwrap();
            range.to_owned()
        };
        (address, thread::spawn(move || limits.iter().map(answer).collect()))
    }

    #[test]
    fn an_interrupted_download_goes_on_where_it_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let ((address, asked), partial) = (hub(b"a..bc", &[9, 1, 9]), folder.path().join("part"));
        let error = ranges(&SOURCE, &address, &partial).unwrap_err();
        assert!(error.to_string().contains("fetch-encoder --from FOLDER"), "{error}");
        assert_eq!(ranges(&SOURCE, &address, &partial).unwrap(), b"abc");
        assert_eq!(asked.join().unwrap(), ["0-0", "3-4", "4-4"]);
        assert!(!partial.exists());
    }

    #[test]
    fn wrong_bytes_are_refused_and_the_next_attempt_starts_afresh() {
        let folder = tempfile::tempdir().unwrap();
        let ((address, _), partial) = (hub(b"a..bc", &[9; 3]), folder.path().join("part"));
        fs::write(&partial, "x").unwrap();
        assert!(ranges(&SOURCE, &address, &partial).unwrap_err().cause.contains("checksum"));
        assert_eq!(ranges(&SOURCE, &address, &partial).unwrap(), b"abc");
    }
}
