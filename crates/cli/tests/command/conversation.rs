//! The joint family on what conversations hold: turns, music, other languages and hesitations.

use crate::real_speech::speech;
use crate::support::Scratch;
use attune_core::audio::Clip;
use serde_json::Value;
use std::process::Command;

const RATE: f32 = 16e3;

/// An utterance of `mic-test` at full level, without the silence around it.
fn said(id: &str) -> Vec<f32> {
    let path = speech().join("mic-test").join(&id[..4]).join(format!("{id}.opus"));
    let samples = Clip::decode(&std::fs::read(path).unwrap()).unwrap().samples;
    let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let is_loud = |x: &f32| x.abs() > 0.04 * peak;
    let loud =
        samples.iter().position(is_loud).unwrap()..samples.iter().rposition(is_loud).unwrap();
    samples[loud].iter().map(|x| 0.7 * x / peak).collect()
}

fn pause(seconds: f32) -> Vec<f32> {
    (0..(seconds * RATE) as u32).map(|n| 1e-3 * (n as f32).powi(2).sin()).collect()
}

/// Plucked notes, three a second.
fn tune(samples: usize, level: f32) -> Vec<f32> {
    let sample = |n: usize| {
        let (pitch, time) =
            ([262.0, 330.0, 392.0, 523.0, 220.0][n / 4800 % 5], (n % 4800) as f32 / RATE);
        let partial =
            |k: f32| (std::f32::consts::TAU * k * pitch * time).sin() * (-3.0 * k * time).exp() / k;
        level * (1..8).map(|k| partial(k as f32)).sum::<f32>()
    };
    (0..samples).map(sample).collect()
}

/// The second sound is added to the first, from `start` on.
fn mixed(mut first: Vec<f32>, second: &[f32], start: usize) -> Vec<f32> {
    first.resize(first.len().max(start + second.len()), 0.0);
    first[start..].iter_mut().zip(second).for_each(|(sum, x)| *sum += x);
    first.iter().map(|x| 0.6 * x).collect()
}

/// The JSON of each recording, from one run of the command.
fn transcribe<const N: usize>(
    scratch: &Scratch,
    flags: &str,
    recordings: [Vec<f32>; N],
) -> [Value; N] {
    for (number, samples) in recordings.into_iter().enumerate() {
        scratch.write(&format!("in/{number}.wav"), Clip { samples, warnings: Vec::new() }.to_wav());
    }
    let out = scratch.succeeds(&format!("transcribe in --format json{flags}")).out;
    let all = Vec::from_iter(out.lines().map(|line| serde_json::from_str(line).unwrap()));
    all.try_into().unwrap()
}

fn texts(transcript: &Value) -> Vec<&str> {
    let segments = transcript["segments"].as_array().unwrap().iter();
    segments.map(|segment| segment["text"].as_str().unwrap()).collect()
}

#[test]
#[ignore = "needs the speech sets and the hub"]
fn each_turn_is_a_sentence_and_music_hides_none() {
    let over_music = || {
        let speech = said("cv12-t00");
        mixed(tune(speech.len() + 8000, 0.12), &speech, 0)
    };
    let (first, last, again) = (said("cv08-t07"), said("cv11-t11"), said("cv12-t02"));
    let [turns, twice, outro, alone, between] = transcribe(
        &Scratch::new(),
        "",
        [
            [&first[..], &pause(0.6), &last, &pause(0.6), &said("cv03-t04")].concat(),
            [&again[..], &pause(1.0), &again, &pause(1.0)].concat(),
            [&again[..], &tune(100_000, 0.15)].concat(),
            over_music(),
            [&first[..], &pause(2.0), &over_music(), &pause(2.0), &last].concat(),
        ],
    );
    let is_sentence = |text: &&str| text.starts_with(char::is_uppercase) && text.ends_with('.');
    // The last turn has a pause, for which a comma and a full stop are about equally likely.
    let [_, two, three, ..] = texts(&turns)[..] else { panic!("{}", turns["text"]) };
    assert!(two.starts_with("Danny") && three.starts_with("Having"), "{}", turns["text"]);
    assert!(texts(&turns).iter().all(is_sentence), "{}", turns["text"]);
    assert_eq!(texts(&twice), ["He was released after one year."; 2]);
    assert_eq!(texts(&outro), ["He was released after one year."]);
    assert!(texts(&alone)[0].ends_with("was named after Thomas Jefferson."), "{}", alone["text"]);
    assert!(texts(&between)[1].ends_with("after Thomas Jefferson."), "{}", between["text"]);
}

#[test]
#[ignore = "needs the speech sets and the hub"]
fn another_language_and_two_people_at_once_are_named_with_their_times() {
    let scratch = Scratch::new();
    let mut espeak = Command::new("espeak-ng");
    espeak.args(["-v", "es", "-w"]).arg(scratch.path("spanish.wav"));
    assert!(
        espeak
            .arg("Buenos días, mañana vamos a visitar a mi abuela en el hospital.")
            .status()
            .unwrap()
            .success()
    );
    let spanish = Clip::decode(&scratch.read("spanish.wav")).unwrap().samples;
    let (first, last) = (said("cv08-t07"), said("cv11-t11"));
    let [plain, switch, overlap] = transcribe(
        &scratch,
        "",
        [
            [&first[..], &pause(0.3), &last].concat(),
            [&first[..], &pause(0.3), &spanish, &pause(0.3), &last].concat(),
            mixed(first.clone(), &said("cv09-t05"), first.len() - 16_000),
        ],
    );
    assert_eq!(plain["warnings"], serde_json::json!([]));
    let danny = switch["segments"].as_array().unwrap().last().unwrap();
    assert!(
        danny["start"].as_f64().unwrap() > (first.len() + spanish.len()) as f64 / 16e3 - 0.5,
        "{danny}"
    );
    assert!(texts(&switch).last().unwrap().starts_with("Danny"), "{}", switch["text"]);
    for doubted in [switch, overlap] {
        let warning =
            doubted["warnings"][0].as_str().unwrap_or_else(|| panic!("{}", doubted["text"]));
        assert!(warning.contains(" at 0:0"), "{warning}");
        let is_marked =
            doubted["segments"].as_array().unwrap().iter().any(|one| one["doubt"].is_string());
        assert!(is_marked || warning.contains("left out"), "{warning}");
    }
}

#[test]
#[ignore = "needs the speech sets and the hub"]
fn an_interview_is_the_same_on_any_number_of_threads_and_its_hesitations_are_a_choice() {
    let scratch = Scratch::new();
    scratch.write(
        "whole.opus",
        std::fs::read(speech().join("conversations/tune/GAS0003.opus")).unwrap(),
    );
    scratch.ffmpeg("-i whole.opus -t 55 talk.wav");
    let run = |flags: &str| scratch.succeeds(&format!("transcribe talk.wav {flags}")).out;
    let verbatim = run("--verbatim --threads 1");
    assert_eq!(verbatim, run("--verbatim --threads 3"));
    let fillers = |text: &str| {
        text.split_whitespace().filter(|word| attune_core::text::is_filled_pause(word)).count()
    };
    assert!(fillers(&verbatim) >= 2, "{verbatim}");

    let clean: Value = serde_json::from_str(&run("--clean --format json")).unwrap();
    assert_eq!(fillers(clean["text"].as_str().unwrap()), 0);
    for segment in clean["segments"].as_array().unwrap() {
        let time = |word: &Value, edge: &str| word[edge].as_f64().unwrap();
        let words = segment["words"].as_array().unwrap();
        assert!(time(segment, "end") - time(segment, "start") <= 15.0, "{segment}");
        assert!(
            words
                .windows(2)
                .all(|two| (0.0..3.0).contains(&(time(&two[1], "start") - time(&two[0], "end")))),
            "{segment}"
        );
    }
}

#[test]
#[ignore = "needs the hub"]
fn punctuation_is_dictated_only_when_that_is_asked_for() {
    let scratch = Scratch::new();
    scratch.speak(
        "marks.wav",
        "Thanks, comma, that is all, period. New paragraph. Can you call me, question mark.",
    );
    assert!(scratch.succeeds("transcribe marks.wav").out.contains("comma"));
    let dictated = scratch.succeeds("transcribe marks.wav --spoken-punctuation").out;
    assert_eq!(dictated, "Thanks, that is all.\n\nCan you call me?\n");
}

#[test]
#[ignore = "needs the speech sets"]
fn calibration_fits_the_confidences_better_and_a_model_folder_uses_it() {
    let scratch = Scratch::new();
    let rows = crate::real_speech::rows("tune-test");
    scratch.data_dir("few", &rows[..2]);
    scratch.data_dir("data", &rows[..20]);
    scratch.fails("calibrate --family gmm --data few --out model", "Give at least 200");
    let table = scratch.succeeds("calibrate --family gmm --data data --out model").out;
    let cells = Vec::from_iter(table.split('|').filter_map(|cell| cell.trim().parse::<f64>().ok()));
    assert!(cells[1] < cells[0], "{table}");

    for part in ["acoustic", "language"] {
        let name = format!("model/{part}.attune");
        scratch.write(
            &name,
            std::fs::read(crate::support::checkout().join("static").join(&name)).unwrap(),
        );
    }
    scratch.speak("one.wav", "Please open the window.");
    let heard = || scratch.succeeds("recognize one.wav --model model --format ctm").out;
    let fitted = heard();
    std::fs::remove_file(scratch.path("model/calibration.attune")).unwrap();
    assert_ne!(fitted, heard());
}
