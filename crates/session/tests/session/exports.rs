//! Files to take away.

use crate::support::*;
use attune_core::enrol::Origin;
use attune_messages::{Export, Reply, Request};

#[test]
fn the_csv_holds_the_headline_and_every_take() {
    let mut page = Page::with_takes("mllr", &TEXTS[..2]);
    let overall = page.settled().overall.unwrap();
    let csv = String::from_utf8(page.export(Export::Csv(None))).unwrap();
    let row = |start: &str| csv.lines().find(|row| row.starts_with(start)).unwrap().split(',');
    let cell = |name| row("kind").zip(row("profile,")).find(|cell| cell.0 == name).unwrap().1;
    assert_eq!(cell("errors_before"), overall.before.errors.to_string());
    assert_eq!(cell("errors_after"), overall.after.errors.to_string());
    assert_eq!(csv.lines().filter(|row| row.starts_with("take,")).count(), 2);
}

#[test]
fn an_exported_profile_gives_the_same_results_when_imported() {
    let mut page = Page::with_takes("mllr-block", &TEXTS[..2]);
    page.add_as(TEXTS[2], Origin::Guessed, &spoken(TEXTS[2])).unwrap();
    let measured = page.settled().overall.unwrap();
    let file = page.export(Export::Profile).into();
    let mut other = Page::new("mllr-block");
    let Ok(Reply::Imported { method, takes, .. }) = other.ask(Request::Import(file)) else {
        panic!("the profile was refused")
    };
    assert_eq!(method, page.plan.method);
    for (id, (text, origin, sound)) in (1..).zip(takes) {
        other.ask(Request::Add { id, text, origin, sound, replaces: None }).unwrap();
    }
    let imported = other.settled().overall.unwrap();
    assert_eq!(imported.before.words, measured.before.words, "a guess is still a guess");
    assert!((imported.before.fit - measured.before.fit).abs() < 0.05);
    assert!((imported.after.fit - measured.after.fit).abs() < 0.05);
}

#[test]
fn a_partly_read_take_is_exported_as_what_was_read() {
    let (mut page, audio) = (Page::new("mllr"), spoken(TEXTS[1]));
    let id = page.add(&format!("{} Zebras juggle walnuts.", TEXTS[1]), &audio).unwrap();
    page.settled();
    let kaldi = Export::Kaldi { speaker: "a".into(), wavs: vec![(id, audio.wav)] };
    for what in [kaldi, Export::Csv(None)] {
        let Ok(Reply::File(file, omissions)) = page.ask(Request::Export(what)) else { panic!() };
        // The archive is not compressed.
        let file = String::from_utf8_lossy(&file).to_lowercase();
        assert!(file.contains("good cup of coffee") && !file.contains("walnuts"));
        assert_eq!(omissions, ["For one take, only the part that says its text is used."]);
    }
}
