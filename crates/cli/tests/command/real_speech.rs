//! Checks on the speech sets, which `ATTUNE_SPEECH` points to.

use crate::support::{Scratch, checkout};
use crate::transcribe::cues;
use attune_core::audio::Clip;
use attune_core::score::WordErrors;
use serde_json::Value;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub fn speech() -> PathBuf {
    std::env::var_os("ATTUNE_SPEECH")
        .map_or_else(|| checkout().join("../shared/speech"), PathBuf::from)
}

pub fn rows(set: &str) -> Vec<[String; 4]> {
    let table = |name| fs::read_to_string(speech().join(set).join(name)).unwrap();
    let (speakers, texts) = (table("utt2spk"), table("text"));
    let row = |line: &str| {
        let (id, text) = line.split_once(' ').unwrap();
        let speaker =
            speakers.lines().find_map(|line| line.strip_prefix(id)?.strip_prefix(' ')).unwrap();
        let audio = speech().join(set).join(speaker).join(format!("{id}.opus"));
        [id.into(), speaker.into(), audio.display().to_string(), text.into()]
    };
    texts.lines().map(row).collect()
}

/// A scratch folder with the sets as data directories, and one language model as `lm` and `dict`.
fn with_sets(sets: &[&str], language: &str) -> Scratch {
    let scratch = Scratch::new();
    sets.iter().for_each(|set| scratch.data_dir(set, &rows(set)));
    for (name, extension) in [("lm", "arpa"), ("dict", "dict")] {
        scratch.write(name, fs::read(speech().join(format!("lm/{language}.{extension}"))).unwrap());
    }
    scratch
}

/// A figure in the row of `report.json` whose `key` has the given value.
fn measured(scratch: &Scratch, (key, value): (&str, impl Into<Value>), figure: &str) -> f64 {
    let rows: Vec<Value> = serde_json::from_slice(&scratch.read("report.json")).unwrap();
    let value = value.into();
    rows.iter().find(|row| row[key] == value).unwrap()[figure].as_f64().unwrap()
}

#[test]
#[ignore = "needs the speech sets"]
fn a_model_trained_on_an4_alone_beats_kaldis_monophones() {
    let scratch = with_sets(&["an4-train", "an4-test"], "an4");
    scratch.succeeds("train --data an4-train --dict dict --out model");
    let table = scratch
        .succeeds(
            "evaluate --model model --test an4-test --lm lm --dict dict --methods si --out out",
        )
        .out;
    assert!(scratch.figures("out", "word_error_percent")[0] <= 10.6, "{table}");
}

#[test]
#[ignore = "needs the speech sets"]
fn the_shipped_model_beats_pocketsphinx_and_one_sentence_improves_it() {
    let scratch = with_sets(&["read-adapt", "read-test"], "5k");
    let table = scratch.succeeds("evaluate --adapt read-adapt --test read-test --lm lm --dict dict --methods si,two-mode,auto --sentences 1 --out out").out;
    let (errors, likelihoods) = (
        scratch.figures("out", "word_error_percent"),
        scratch.figures("out", "log_likelihood_per_frame"),
    );
    assert!(errors[0] < 53.0 && errors[1] < errors[0] && errors[2] < errors[0], "{table}");
    assert!(likelihoods[1] > likelihoods[0] && likelihoods[2] > likelihoods[0], "{table}");
}

#[test]
#[ignore = "needs the speech sets and the hub"]
fn neural_halves_the_small_models_errors_and_joint_makes_fewer_still() {
    let scratch = with_sets(&[], "5k");
    scratch.data_dir("some", &Vec::from_iter(rows("tune-test").into_iter().step_by(4)));
    let [small, neural, joint] = ["gmm", "neural", "joint"].map(|family| {
        scratch.succeeds(&format!("evaluate --family {family} --test some --methods si --out out"));
        scratch.figures("out", "word_error_percent")[0]
    });
    assert!(neural < 20.0 && 2.0 * neural < small, "{neural} {small}");
    assert!(joint < 0.9 * neural, "{joint} {neural}");
}

#[test]
#[ignore = "needs the speech sets and the hub"]
fn transcribe_writes_a_talk_that_can_be_published_and_the_other_commands_take_its_family() {
    let (scratch, rows) = (Scratch::new(), &rows("read-test")[..2]);
    let clip = |row: &[String; 4]| Clip::decode(&fs::read(&row[2]).unwrap()).unwrap().samples;
    let samples = [clip(&rows[0]), vec![0.0; 48_000], clip(&rows[1])].concat();
    scratch.write("talk.wav", Clip { samples, warnings: Vec::new() }.to_wav());
    scratch.ffmpeg("-i talk.wav talk.m4a");
    scratch.succeeds("transcribe talk.m4a --format text,srt,ctm --out out");

    let [text, srt, ctm] =
        ["txt", "srt", "ctm"].map(|form| scratch.text(&format!("out/talk.{form}")));
    let said = rows.iter().flat_map(|row| row[3].split(' ')).map(String::from);
    let heard = ctm.lines().map(|line| line.split(' ').nth(4).unwrap().to_owned());
    let errors = WordErrors::between(&Vec::from_iter(said), &Vec::from_iter(heard));
    assert!(errors.percent() <= 15.0, "{errors:?}\n{text}");
    assert!(text.contains(',') && text.matches("\n\n").count() == 1, "{text}");
    assert!(cues(&srt).iter().all(|&(seconds, _)| seconds > 0.998), "{srt}");

    scratch.write("first.txt", &rows[0][3]);
    let aligned = scratch.run_with(
        "align --family joint --format json",
        &[rows[0][2].clone().into(), "first.txt".into()],
    );
    assert!(aligned.ok && !aligned.out.contains(r#""said":false"#), "{}", aligned.err);
    scratch.data_dir("first", &rows[..1]);
    scratch.succeeds("evaluate --family joint --test first --methods si --out out");
    let recognised = scratch.run_with("recognize --family joint", &[rows[0][2].clone().into()]).out;
    let evaluated = scratch.text("out/si-0.txt");
    assert!(scratch.figures("out", "word_error_percent")[0] <= 20.0, "{evaluated}");
    let words = |line: &str| Vec::from_iter(line.split_whitespace().skip(1).map(String::from));
    assert!(WordErrors::between(&words(&evaluated), &words(&recognised)).percent() <= 15.0);
}

#[test]
#[ignore = "needs the speech sets"]
fn accents_pass_screening_and_wrong_sentences_do_not() {
    let scratch = with_sets(&["accent-adapt"], "5k");
    let table = scratch.succeeds("measure screening --data accent-adapt --report report.json").out;
    let turned_away = |take| measured(&scratch, ("Take", take), "Turned away %");
    assert!(turned_away("genuine") <= 3.0 && turned_away("another sentence") >= 95.0, "{table}");
}

#[test]
#[ignore = "needs the speech sets"]
fn a_profile_keeps_a_clear_speakers_phrases_and_turns_away_more_near_misses() {
    let scratch = with_sets(&["mic-adapt"], "5k");
    scratch.data_dir("some", &Vec::from_iter(rows("mic-test").into_iter().step_by(4)));
    let table = scratch
        .succeeds("measure phrases --adapt mic-adapt --test some --phrases 10 --report report.json")
        .out;
    let [correct, swapped] = ["Correct %", "Swapped words %"]
        .map(|figure| ["si", "auto"].map(|method| measured(&scratch, ("Method", method), figure)));
    assert!(correct[1] >= 94.0 && swapped[1] < 0.8 * swapped[0], "{table}");
}

#[test]
#[ignore = "needs the speech sets"]
fn a_ten_minute_clip_is_heard_to_its_end() {
    let scratch = with_sets(&["read-adapt"], "5k");
    let table = scratch
        .succeeds("measure length --data read-adapt --lm lm --dict dict --report report.json")
        .out;
    let words = [1, 10].map(|minutes| measured(&scratch, ("Minutes", minutes), "Words"));
    assert!(words[0] > 100.0 && (9.5..10.5).contains(&(words[1] / words[0])), "{table}");
}

#[test]
#[ignore = "needs the speech sets"]
fn audio_as_people_bring_it_gives_the_same_words_or_a_reason() {
    let scratch = Scratch::new();
    let [_, _, audio, _] = &rows("read-adapt")[0];
    scratch.write("original.wav", Clip::decode(&fs::read(audio).unwrap()).unwrap().to_wav());
    let made = Command::new(speech().join("../inputs/make"))
        .arg(scratch.path("original.wav"))
        .arg(scratch.path(""))
        .status();
    assert!(made.unwrap().success());
    let files = |folder: &str| {
        fs::read_dir(scratch.path(folder))
            .unwrap()
            .map(|file| file.unwrap().path())
            .collect::<Vec<_>>()
    };
    let words = |line: &str| {
        line.split_once('\t').unwrap().1.split_whitespace().map(String::from).collect::<Vec<_>>()
    };

    let original = words(&scratch.succeeds("recognize original.wav").out);
    let same = scratch.run_with("recognize", &files("same"));
    assert!(same.ok && same.err.is_empty() && same.out.lines().count() == 25, "{}", same.err);
    // A lossy codec can tip a close choice, which changes several words at once, so those are pooled.
    let is_lossy = |line: &&str| {
        ["mp3", ".m4a", ".ogg", ".opus", ".webm"].iter().any(|form| line.contains(form))
    };
    let (lossy, lossless): (Vec<&str>, Vec<&str>) = same.out.lines().partition(is_lossy);
    for lines in lossless.chunks(1).chain([&lossy[..]]) {
        let changed: WordErrors =
            lines.iter().map(|line| WordErrors::between(&original, &words(line))).sum();
        assert!(changed.percent() <= 10.0, "{lines:?}\n{original:?}");
    }
    let warned = scratch.run_with("recognize", &files("warn"));
    assert!(warned.ok && warned.out.lines().all(|line| !words(line).is_empty()));
    assert_eq!(
        (warned.out.lines().count(), warned.err.matches("warning:").count()),
        (4, 4),
        "{}",
        warned.err
    );
    let refused = scratch.run_with("recognize", &files("refuse"));
    assert_eq!(
        (refused.ok, &*refused.out, refused.err.matches("error:").count()),
        (false, "", 5),
        "{}",
        refused.err
    );
}
