//! `adapt` and `profile`, as someone with a folder of phone recordings uses them.

use crate::profiles::SENTENCES;
use crate::support::{Ran, Scratch, checkout};

/// The first two sentences in `first`, and the others in `later`.
fn recordings() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in ["first/a", "first/b.1", "later/a", "later/d"].into_iter().zip(SENTENCES) {
        scratch.write(&format!("{name}.txt"), format!("\u{feff}{text}\r\n"));
        scratch.speak(&format!("{name}.wav"), text);
    }
    scratch
}

#[test]
fn a_profile_is_made_from_a_folder_grows_week_by_week_and_is_never_lost() {
    let scratch = recordings();
    scratch.speak("first/untitled.wav", "Good morning.");
    let made = scratch.succeeds("adapt --data first --out me");
    assert!(made.out.starts_with("auto: 2 sentences") && !made.out.contains("parameters"));
    assert!(made.out.contains("fetch-encoder --decoder"), "{}", made.out);
    assert!(made.out.lines().last().unwrap().contains("mistakes in 19 words"), "{}", made.out);
    assert!(made.err.contains("untitled.wav is not used"), "{}", made.err);

    let first = scratch.read("me");
    let grown = scratch.succeeds("adapt --rebuild me --data later --data first/a.wav --no-test");
    assert!(grown.out.starts_with("auto: 4 sentences"), "{}", grown.out);
    assert!(grown.err.contains("has this recording already") && grown.err.contains("me.1.bak"));
    let second = scratch.read("me");
    scratch.succeeds("adapt --data later/d.wav --out me");
    assert!(scratch.read("me.1.bak") == first && scratch.read("me.2.bak") == second);

    let advice =
        scratch.fails("adapt --data first/untitled.wav --out me", "no recording has a text").err;
    assert!(advice.contains("attune transcribe") && advice.contains("--unsupervised"), "{advice}");
    scratch.fails("adapt --data absent --out me", "absent: it cannot be read");
}

#[test]
fn a_long_recording_is_cut_into_the_sentences_of_its_text() {
    let scratch = recordings();
    let inputs = "-i first/a.wav -i first/b.1.wav -i later/a.wav -i later/d.wav";
    let pauses = String::from_iter((0..4).map(|n| format!("[{n}]apad=pad_dur=5[p{n}];")));
    scratch
        .ffmpeg(&format!("{inputs} -filter_complex {pauses}[p0][p1][p2][p3]concat=4:0:1 all.m4a"));
    scratch.write("story.txt", [SENTENCES[0], SENTENCES[2], SENTENCES[3]].join("\n"));
    scratch.succeeds("adapt --data all.m4a story.txt --out me --no-test");
    let shown = scratch.succeeds("profile me").out;
    assert!(
        shown.contains("Sentences: 3,") && shown.contains("2  we should leave early"),
        "{shown}"
    );
}

#[test]
fn a_transcript_is_handed_back_as_far_as_it_has_been_corrected() {
    let scratch = recordings();
    let inputs = "-i first/a.wav -i first/b.1.wav -i later/a.wav -i later/d.wav";
    let pauses = String::from_iter((0..4).map(|n| format!("[{n}]apad=whole_dur=5[p{n}];")));
    scratch
        .ffmpeg(&format!("{inputs} -filter_complex {pauses}[p0][p1][p2][p3]concat=4:0:1 talk.wav"));
    scratch.succeeds("transcribe talk.wav --family gmm --format srt --out .");
    scratch.write("talk.srt", scratch.text("talk.srt").replace("kitchen", "Kitchin"));
    scratch.succeeds("adapt --data talk.wav --until 0:10 --out me --no-test");
    let shown = scratch.succeeds("profile me").out;
    assert!(shown.contains("kitchin table") && shown.contains("floor"), "{shown}");
    assert!(shown.contains("Sentences: 1,") && !shown.contains("weather"), "{shown}");

    let turns = ["D", "P"].iter().cycle().zip(SENTENCES);
    scratch
        .write("turns.txt", String::from_iter(turns.map(|(who, text)| format!("{who}: {text}\n"))));
    let further = "adapt --rebuild me --data talk.wav turns.txt --until 15 --no-test";
    assert!(scratch.succeeds(further).err.contains("replaces"));
    let shown = scratch.succeeds("profile me").out;
    assert!(
        shown.contains("Sentences: 1,") && shown.contains("kitchen table my sister"),
        "{shown}"
    );
    assert!(shown.contains("is changing\n"), "{shown}");
    scratch.fails(further, "has this recording already");
}

#[test]
fn a_guess_is_marked_and_is_not_tested_on_until_a_text_confirms_it() {
    let scratch = recordings();
    let guessed = scratch.succeeds("adapt --data first --unsupervised --out me").out;
    assert!(guessed.contains("cannot be tested"), "{guessed}");
    assert_eq!(scratch.succeeds("profile me").out.matches("(a guess)").count(), 2);
    let confirmed = scratch.succeeds("adapt --rebuild me --data first").out;
    assert!(confirmed.starts_with("auto: 2 sentences") && confirmed.contains("in 19 words"));
}

#[test]
fn a_person_can_insist_on_a_take() {
    let scratch = recordings();
    scratch.fails("adapt --data first/a.wav later/d.txt --out me", "add --insist");
    scratch.succeeds("adapt --data first/a.wav later/d.txt --out me --insist");
    assert!(scratch.succeeds("profile me").out.contains("1  the children found"));
}

#[test]
fn a_profile_is_shown_pruned_and_made_the_default() {
    let scratch = recordings();
    scratch.write("words", "Zorblatt\nkubectl = cube control\n");
    scratch.succeeds("adapt --data first --words words --out me --no-test");
    scratch.fails("profile me --remove-word Zorb", "not a listed word");
    scratch.fails("profile me --remove-sentence 3", "from 1 to 2");
    scratch.fails("profile", "no default profile");
    scratch.succeeds("profile me --remove-word KUBECTL --remove-sentence 1 --default");
    let [new, old] = ["profile", "profile me.1.bak"].map(|words| scratch.succeeds(words).out);
    assert!(old.contains("kubectl = cube control") && old.contains("1  please bring three"));
    assert!(!new.contains("kubectl") && !new.contains("please") && new.contains("Zorblatt"));

    scratch.speak("name.wav", "We should ask Zorblatt about it today.");
    let has_name = |words: &str| scratch.succeeds(words).out.to_lowercase().contains("zorblatt");
    assert!(has_name("transcribe name.wav --family gmm"));
    assert!(!has_name("transcribe name.wav --family gmm --no-profile"));
    assert!(!has_name("recognize name.wav"));
    std::fs::remove_file(scratch.path("me")).unwrap();
    scratch.fails("transcribe name.wav --family gmm", "attune profile --no-default");
    scratch.succeeds("profile --no-default");
    assert!(!has_name("transcribe name.wav --family gmm"));
}

#[test]
#[ignore = "needs the hub"]
fn the_joint_voice_is_learnt_too_once_its_weights_are_cached() {
    let scratch = recordings();
    scratch.succeeds("fetch-encoder --decoder");
    let run = |words| Ran::of(&mut scratch.command_with_cache(words));
    let made = run("adapt --data first --out me");
    assert!(made.ok && made.out.contains("the joint model made"), "{}{}", made.out, made.err);
    assert!(run("profile me --remove-sentence 2").out.contains("joint model: learnt"));
    let mut second = scratch.command_with_cache("adapt --rebuild me --no-test --whisper");
    assert!(Ran::of(second.arg(checkout().join("crates/cli/tests/fixtures/checkpoints/turbo"))).ok);
    let shown = run("profile me").out;
    assert!(shown.contains("whisper-base") && shown.matches("whisper-").count() == 2, "{shown}");
    let heard = scratch.succeeds("transcribe later/a.wav --profile me");
    assert!(
        heard.out.starts_with("We should leave early") && heard.err.is_empty(),
        "{}",
        heard.err
    );
}
