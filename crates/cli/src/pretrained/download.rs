//! Fetches the wanted ranges of a file on the hub, going on from where an earlier attempt stopped.

use super::hub::{Fault, Hub};
use super::source::{MEGABYTE, Published, Source, Verified};
use crate::console::{self, Bar};
use attune_core::{Error, ErrorKind, Result};
use attune_train::{Progress, create_folder};
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::Path;

/// The attempts in a row that may bring nothing. A stall counts double, since it takes so long.
const ATTEMPTS: u32 = 5;

/// `partial` holds what has come so far, and is removed once all has. Nothing is downloaded if
/// Hugging Face's own client has the file.
pub(super) fn ranges<'a>(
    model: &Published,
    source: &'a Source,
    hub: &Hub,
    partial: &Path,
) -> Result<Verified<'a>> {
    let mut snapshots = hub.snapshots(model.name).into_iter();
    if let Some(cached) = snapshots.find_map(|folder| source.open(model, &folder).ok()) {
        return Ok(cached);
    }
    let (Source { name, command, file, .. }, Published { name: model, revision, .. }) =
        (source, model);
    let url = format!("{}/{model}/resolve/{revision}/{file}", hub.address);
    let failed = |cause: &str, remedy: &str| {
        let remedy = format!(
            "{remedy}. Or get {url} another way, put it in a folder and run \
             `{command} --from FOLDER`"
        );
        Error::new(ErrorKind::Io, format!("the {name} of {model} {cause}"), remedy)
    };
    if hub.is_offline {
        return Err(failed("is not cached, and HF_HUB_OFFLINE forbids a download", "Unset that"));
    }
    partial.parent().map(create_folder).transpose()?;
    let fetch = || -> io::Result<Option<Verified>> {
        let mut file = File::options().read(true).append(true).create(true).open(partial)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            console::note(format_args!("Waiting for another run, which is fetching the {name}"));
            file.lock()?;
        }
        fill(model, source, hub, &url, &mut file)?;
        source.verify(partial, file, false)
    };
    let verified = fetch().map_err(|why| {
        failed(&format!("could not be downloaded ({why})"), "Try again, which resumes it")
    })?;
    fs::remove_file(partial).ok();
    let cause = "arrived with the wrong checksum, and was deleted";
    verified.ok_or_else(|| failed(cause, "Try again"))
}

/// Tries again after a passing fault, for as long as that brings more.
fn fill(model: &str, source: &Source, hub: &Hub, url: &str, file: &mut File) -> io::Result<()> {
    let (name, mut known) = (source.name, file.metadata()?.len());
    if known >= source.size() {
        return Ok(());
    }
    let (megabytes, bar) = ((source.size() - known).div_ceil(MEGABYTE), Bar);
    console::note(format_args!(
        "The {name} of {model} (OpenAI, MIT licence) is needed once: {megabytes} MB from {url}"
    ));
    bar.begin(&format!("Downloading the {name}, in MB"), megabytes as usize);
    let mut failures = 0;
    loop {
        let (why, weight, wait) = match append_rest(source, hub, url, file, &bar) {
            Ok(()) => return Ok(()),
            Err(Fault::Lasting(why)) => return Err(io::Error::other(why)),
            Err(Fault::Passing(why, wait)) => (why, 1, wait),
            Err(Fault::Stalled) => (format!("nothing came for {:?}", hub.patience), 2, None),
        };
        let before = std::mem::replace(&mut known, file.metadata()?.len());
        failures = if known > before { weight } else { failures + weight };
        if failures + weight > ATTEMPTS {
            return Err(io::Error::other(why));
        }
        let wait = wait.unwrap_or(hub.first_wait * (1 << (failures - 1)));
        console::warn(format_args!("{why}. Trying again in {wait:?}."));
        std::thread::sleep(wait);
    }
}

fn append_rest(
    source: &Source,
    hub: &Hub,
    url: &str,
    file: &mut File,
    bar: &Bar,
) -> Result<(), Fault> {
    let (agent, mut known) = (hub.agent(), file.metadata()?.len());
    for range in source.ranges {
        let rest = range.end.min(range.start + known)..range.end;
        known -= rest.start - range.start;
        if rest.is_empty() {
            continue;
        }
        let mut body = hub.get(&agent, url, &rest)?;
        for start in rest.clone().step_by(MEGABYTE as usize) {
            let length = MEGABYTE.min(rest.end - start);
            if io::copy(&mut (&mut body).take(length), file)? < length {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
            }
            if length == MEGABYTE {
                bar.advance();
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::source::BASE;
    use super::*;
    use Answer::{Cut, Silent, Status, Unranged, Whole};
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread::{self, JoinHandle};
    use std::time::Duration;

    /// The digest of "abc", from FIPS 180.
    const SHA256: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    const SOURCE: Source = Source {
        name: "n",
        command: "attune fetch-encoder",
        file: "f",
        ranges: &[0..1, 3..5],
        sha256: SHA256,
    };

    enum Answer {
        Whole,
        /// The connection closes after one byte of the body.
        Cut,
        /// It stays open after the head, until the client gives up.
        Silent,
        /// The whole file comes, whatever range was asked for.
        Unranged,
        Status(u16),
    }

    /// Serves "a..bc" with one answer for each request, and gives the ranges asked for.
    fn hub(answers: &'static [Answer]) -> (Hub, JoinHandle<Vec<String>>) {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let hub = Hub {
            address: format!("http://{}", server.local_addr().unwrap()),
            token: None,
            cache: None,
            is_offline: false,
            proxy: None,
            patience: Duration::from_secs(2),
            first_wait: Duration::ZERO,
        };
        let answer = move |answer: &Answer| {
            let (mut stream, _) = server.accept().unwrap();
            let lines = BufReader::new(&stream).lines().map(|line| line.unwrap().to_lowercase());
            let lines = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
            assert_eq!(
                lines[0],
                format!("get /{}/resolve/{}/f http/1.1", BASE.name, BASE.revision)
            );
            let range = lines.iter().find_map(|line| line.strip_prefix("range: bytes=")).unwrap();
            let (first, last) = range.split_once('-').unwrap();
            let asked = &"a..bc"[first.parse().unwrap()..=last.parse().unwrap()];
            let body = if matches!(answer, Unranged) { "a..bc" } else { asked };
            let (status, sent) = match answer {
                Whole => (206, body),
                Unranged => (200, body),
                Cut => (206, &body[..1]),
                Silent => (206, ""),
                Status(status) => (*status, body),
            };
            let head = format!("connection: close\r\ncontent-length: {}", body.len());
            let response = format!("HTTP/1.1 {status} X\r\n{head}\r\n\r\n{sent}");
            stream.write_all(response.as_bytes()).unwrap();
            if matches!(answer, Silent) {
                stream.read_to_end(&mut Vec::new()).ok();
            }
            range.to_owned()
        };
        (hub, thread::spawn(move || answers.iter().map(answer).collect()))
    }

    fn download(hub: &Hub, partial: &Path) -> Result<Vec<u8>> {
        ranges(&BASE, &SOURCE, hub, partial).map(|file| file.bytes().unwrap())
    }

    #[test]
    fn a_mirror_may_answer_a_range_with_the_whole_file() {
        let (folder, (hub, _)) = (tempfile::tempdir().unwrap(), hub(&[Unranged, Cut, Unranged]));
        assert_eq!(download(&hub, &folder.path().join("part")).unwrap(), b"abc");
    }

    #[test]
    fn an_intact_file_in_the_hubs_own_cache_saves_the_download() {
        let (folder, (hub, _)) = (tempfile::tempdir().unwrap(), hub(&[]));
        let hub = Hub { cache: Some(folder.path().into()), is_offline: true, ..hub };
        let snapshot = folder.path().join("models--openai--whisper-base/snapshots/0123");
        fs::create_dir_all(&snapshot).unwrap();
        for (contents, is_used) in [("a..bd", false), ("a..bc", true)] {
            fs::write(snapshot.join("f"), contents).unwrap();
            assert_eq!(download(&hub, &folder.path().join("part")).is_ok(), is_used);
        }
    }

    #[test]
    fn a_busy_hub_a_stall_and_a_broken_connection_are_each_tried_again() {
        let folder = tempfile::tempdir().unwrap();
        let (hub, asked) = hub(&[Status(429), Status(503), Whole, Silent, Cut, Whole]);
        assert_eq!(download(&hub, &folder.path().join("part")).unwrap(), b"abc");
        assert_eq!(asked.join().unwrap(), ["0-0", "0-0", "0-0", "3-4", "3-4", "4-4"]);
    }

    #[test]
    fn it_gives_up_in_the_end_and_the_next_run_goes_on_where_it_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let (hub, asked) = hub(&[Whole, Silent, Silent, Status(404), Whole]);
        let partial = folder.path().join("part");
        for cause in ["nothing came for 2s", "404"] {
            let error = download(&hub, &partial).unwrap_err().to_string();
            assert!(error.contains(cause) && error.contains("--from FOLDER"), "{error}");
        }
        assert_eq!(download(&hub, &partial).unwrap(), b"abc");
        assert_eq!(asked.join().unwrap(), ["0-0", "3-4", "3-4", "3-4", "3-4"]);
        assert!(!partial.exists());
    }

    #[test]
    fn wrong_bytes_are_refused_and_the_next_attempt_starts_afresh() {
        let folder = tempfile::tempdir().unwrap();
        let ((hub, _), partial) = (hub(&[Whole, Whole, Whole]), folder.path().join("part"));
        fs::write(&partial, "x").unwrap();
        assert!(download(&hub, &partial).unwrap_err().cause.contains("checksum"));
        assert_eq!(download(&hub, &partial).unwrap(), b"abc");
    }
}
