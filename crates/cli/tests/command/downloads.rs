//! Fetching Whisper's weights from a mock of the hub, and keeping them.

use crate::support::{Ran, Scratch, checkout};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

/// Gives every request the same status and headers. Returns its address, and the requests' heads.
fn mock(answer: String) -> (String, Receiver<String>) {
    let (server, (sender, heads)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let address = format!("http://{}", server.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in server.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join("\n");
            sender.send(head.to_lowercase()).ok();
            write!(stream, "HTTP/1.1 {answer}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n")
                .ok();
        }
    });
    (address, heads)
}

/// With an empty cache, and no variables but those given.
fn against(hub: &str, scratch: &Scratch, words: &str, variables: &[(&str, &str)]) -> Command {
    let mut command = scratch.command(words, &[]);
    command.env_clear().envs([("HF_ENDPOINT", hub), ("ATTUNE_CACHE", "cache"), ("HOME", ".")]);
    command.envs(variables.iter().copied());
    command
}

fn failure(hub: &str, scratch: &Scratch, words: &str, variables: &[(&str, &str)]) -> String {
    let ran = Ran::of(&mut against(hub, scratch, words, variables));
    assert!(!ran.ok && ran.out.is_empty(), "{}", ran.err);
    ran.err
}

#[test]
fn a_busy_hub_is_asked_again_and_then_the_other_ways_are_named() {
    let (scratch, (hub, heads)) = (Scratch::new(), mock("429 Busy\r\nretry-after: 0".into()));
    scratch.synthesise("talk.wav", "Good morning.");
    let said = failure(&hub, &scratch, "transcribe talk.wav", &[]);
    assert_eq!(heads.try_iter().count(), 5, "{said}");
    assert!(said.contains("83 MB") && said.contains("fetch-encoder --from FOLDER"), "{said}");
    assert!(said.contains("`--family gmm` uses the built-in model"), "{said}");
}

#[test]
fn the_token_goes_to_the_hub_alone_and_nothing_is_asked_when_offline() {
    let (scratch, (store, store_heads)) = (Scratch::new(), mock("404 Absent".into()));
    let store = store.replace("127.0.0.1", "localhost");
    let (hub, heads) = mock(format!("302 Found\r\nlocation: {store}/weights"));
    let said = failure(&hub, &scratch, "fetch-encoder", &[("HF_TOKEN", "made-up\n")]);
    assert!(heads.try_recv().unwrap().contains("authorization: bearer made-up"));
    assert!(!store_heads.try_recv().unwrap().contains("made-up") && !said.contains("made-up"));

    let said = failure(&hub, &scratch, "fetch-encoder", &[("HF_HUB_OFFLINE", "1")]);
    assert!(said.contains("HF_HUB_OFFLINE") && heads.try_recv().is_err(), "{said}");
}

#[test]
fn the_proxy_for_https_comes_before_the_one_for_all() {
    let [(hub, direct), (proxy, proxied), (socks, unused)] =
        ["404 Absent"; 3].map(|answer| mock(answer.into()));
    let (scratch, socks) = (Scratch::new(), socks.replace("http", "socks5"));
    let proxies = [("https_proxy", &*proxy), ("all_proxy", &socks)];
    failure(&hub.replace("http", "https"), &scratch, "fetch-encoder", &proxies);
    assert!(proxied.try_recv().unwrap().starts_with(&hub.replace("http://", "connect ")));
    failure(&hub, &scratch, "fetch-encoder", &[proxies[0], ("NO_PROXY", "a.test, 127.0.0.1")]);
    assert!(direct.try_recv().is_ok() && proxied.try_recv().is_err() && unused.try_recv().is_err());
}

#[test]
fn a_second_run_says_that_it_waits() {
    let (scratch, (hub, heads)) = (Scratch::new(), mock("404 Absent".into()));
    let partial = "cache/whisper-base-encoder-1.model.safetensors.download";
    scratch.write(partial, "");
    let first = File::open(scratch.path(partial)).unwrap();
    first.lock().unwrap();
    let mut second =
        against(&hub, &scratch, "fetch-encoder", &[]).stderr(Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(second.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(said.starts_with("Waiting for another run") && heads.try_recv().is_err(), "{said}");
    drop(first);
    assert!(!second.wait().unwrap().success() && heads.try_recv().is_ok());
}

#[test]
fn a_wrong_part_in_the_cache_is_removed_and_fetched_again() {
    let (scratch, (hub, heads)) = (Scratch::new(), mock("404 Absent".into()));
    let kept = "cache/whisper-base-encoder-1.attune";
    for (wrong, words) in [
        ("crates/wasm/tests/neural/encoder.attune", "fetch-encoder"),
        ("static/model/maplr.attune", "recognize --family neural unread.wav"),
    ] {
        scratch.write(kept, fs::read(checkout().join(wrong)).unwrap());
        assert!(failure(&hub, &scratch, words, &[]).contains("is not Whisper's encoder"));
        assert!(!scratch.path(kept).exists() && heads.try_recv().is_ok());
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_an_error() {
    let (scratch, (hub, _)) = (Scratch::new(), mock("404 Absent".into()));
    scratch.write("cache", "a file");
    assert!(failure(&hub, &scratch, "fetch-encoder", &[]).contains("error: cache:"));
}

#[test]
fn a_folder_without_the_right_weights_is_refused() {
    let scratch = Scratch::new();
    scratch.write("other/model.safetensors", [0; 1000]);
    scratch.fails("fetch-encoder --from other --out model", "checksum");
    scratch.fails("fetch-encoder --from absent --out model", "cannot be read");
    assert!(!scratch.path("model").exists());
}
