//! Training from nothing, on a language whose phones are chords.

use crate::support::{Scratch, checkout};
use attune_core::audio::Clip;
use std::f32::consts::TAU;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const PHONES: [(char, [f32; 2]); 5] = [
    ('α', [400.0, 1500.0]),
    ('β', [700.0, 2600.0]),
    ('γ', [1000.0, 4200.0]),
    ('δ', [300.0, 3300.0]),
    ('ε', [1900.0, 5600.0]),
];
const WORDS: [&str; 7] = ["αβ", "γδε", "βγα", "δα", "εβδ", "γε", "αδγ"];

fn say(words: &[&str], scale: f32, random: &mut impl FnMut() -> f32) -> Vec<u8> {
    let mut samples = vec![0.0; 4000];
    for word in words {
        for letter in word.chars() {
            let chord = PHONES.iter().find(|phone| phone.0 == letter).unwrap().1;
            let (length, pitch) =
                (1100 + (900.0 * random()) as usize, scale * (0.97 + 0.06 * random()));
            samples.extend((0..length).map(|i| {
                chord
                    .iter()
                    .map(|hertz| 0.2 * (TAU * hertz * pitch * i as f32 / 16_000.0).sin())
                    .sum::<f32>()
            }));
        }
        samples.extend(vec![0.0; if random() < 0.4 { 2400 } else { 0 }]);
    }
    samples.extend([0.0; 4000]);
    Clip {
        samples: samples.iter().map(|s| s + 0.004 * (random() - 0.5)).collect(),
        warnings: Vec::new(),
    }
    .to_wav()
}

/// Sets `train`, `adapt`, `test` and `others`, and a `lexicon` that lacks the last word.
fn corpus() -> Scratch {
    let scratch = Scratch::new();
    let mut state = 1u32;
    let mut random = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as f32 / (1 << 24) as f32
    };
    for (set, scales, count) in [
        ("train", &[0.94, 0.98, 1.02, 1.06][..], 20),
        ("adapt", &[1.04], 3),
        ("test", &[1.04], 8),
        ("others", &[0.96, 1.0], 8),
    ] {
        let mut rows = Vec::new();
        for (scale, n) in scales.iter().flat_map(|&scale| (0..count).map(move |n| (scale, n))) {
            let words: Vec<&str> = (0..4).map(|_| WORDS[(random() * 7.0) as usize]).collect();
            let id = format!("{set}-{scale}-{n}");
            scratch.write(&format!("wav/{id}.wav"), say(&words, scale, &mut random));
            rows.push([id.clone(), format!("s{scale}"), format!("wav/{id}.wav"), words.join(" ")]);
        }
        scratch.data_dir(set, &rows);
    }
    let entry = |word: &&str| {
        format!("{word} {}\n", Vec::from_iter(word.chars().map(String::from)).join(" "))
    };
    scratch.write("lexicon", WORDS[..6].iter().map(entry).collect::<String>());
    scratch
}

const TRAIN: &str = "train --data train --dict lexicon --no-augment --out";

#[test]
fn a_model_of_any_phone_set_recognises_adapts_and_keeps_its_own_profiles() {
    let scratch = corpus();
    assert!(
        scratch
            .succeeds(&format!("{TRAIN} model"))
            .err
            .contains("1 words missing from the lexicon")
    );
    let table = scratch.succeeds("evaluate --model model --adapt adapt --test test --methods auto,two-mode --sentences 3 --out out").out;
    assert!(
        scratch.figures("out", "word_error_percent").iter().all(|&error| error < 10.0),
        "{table}"
    );

    scratch.succeeds("adapt --model model --data adapt --out me");
    scratch.succeeds(&format!("{TRAIN} other --plain-deltas"));
    scratch.fails(
        "recognize --model other --profile me wav/test-1.04-0.wav",
        "made for another model",
    );
    scratch.succeeds("adapt --model other --rebuild me --out rebuilt");
    let heard =
        scratch.succeeds("recognize --model other --profile rebuilt wav/test-1.04-0.wav").out;
    let text = String::from_utf8(scratch.read("test/text")).unwrap();
    assert_eq!(
        heard.trim().split_once('\t').unwrap().1,
        text.lines().next().unwrap().split_once(' ').unwrap().1.to_uppercase()
    );
}

#[test]
fn an_interrupted_run_resumes_to_the_same_model_on_any_number_of_cores() {
    let scratch = corpus();
    scratch.succeeds(&format!("{TRAIN} whole --threads 1"));
    let mut child = scratch
        .command(&format!("{TRAIN} resumed"), &[])
        .stderr(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("first triphones")));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!scratch.succeeds(&format!("{TRAIN} resumed")).err.contains("Monophones"));
    assert_eq!(scratch.read("whole/acoustic.attune"), scratch.read("resumed/acoustic.attune"));
    assert!(!scratch.path("resumed/.checkpoints").exists());
}

#[test]
fn a_head_learns_on_any_encoder_and_is_the_same_on_any_number_of_cores() {
    let scratch = corpus();
    scratch.succeeds(&format!("{TRAIN} model"));
    let encoder = checkout().join("crates/wasm/tests/neural/encoder.attune");
    scratch.write("model/encoder.attune", std::fs::read(encoder).unwrap());
    let [one, two] = [1, 2].map(|threads| {
        scratch.succeeds(&format!(
            "{TRAIN} model --keep-acoustic --family neural --threads {threads}"
        ));
        scratch.read("model/neural-head.attune")
    });
    assert!(one == two);
    let table = scratch
        .succeeds("evaluate --model model --family neural --test test --methods si --out out");
    assert!(scratch.figures("out", "word_error_percent")[0] < 15.0, "{}", table.out);
}

#[test]
fn the_other_families_train_and_one_lends_its_shared_parameters() {
    let scratch = corpus();
    scratch.succeeds(&format!("{TRAIN} model --family sgmm,psm"));
    for (family, runs) in [("sgmm", 3), ("psm", 5)] {
        let table = scratch.succeeds(&format!("evaluate --model model --family {family} --adapt adapt --test test --methods all --sentences 3 --out {family}")).out;
        let errors = scratch.figures(family, "word_error_percent");
        assert!(errors.len() == runs && errors.iter().all(|&error| error < 15.0), "{table}");
    }

    let page = scratch
        .succeeds("reproduce --brief --model model --adapt others --test others --out papers")
        .out;
    let findings: serde_json::Value =
        serde_json::from_slice(&scratch.read("papers/papers.json")).unwrap();
    let claims = findings["claims"].as_array().unwrap();
    for paper in ["Jeong", "Song", "Huang", "Au Yeung", "Lu"] {
        assert!(claims.iter().any(|claim| claim["paper"] == paper), "{page}");
    }
    assert!(
        claims.iter().all(|claim| claim["interval"][0].as_f64() <= claim["interval"][1].as_f64())
    );
    assert_eq!(
        findings["curves"]
            .as_array()
            .unwrap()
            .iter()
            .find(|curve| curve["method"] == "tucker")
            .unwrap()["points"]
            .as_array()
            .unwrap()
            .len(),
        3
    );

    scratch.succeeds("measure ablation --model model --adapt others --test others --out stages");
    let fits = scratch.figures("stages", "log_likelihood_per_frame");
    // The speakers differ in pitch, so another's profile fits worse than their own.
    assert!(fits.len() == 11 && fits[10] < fits[1], "{fits:?}");
    assert!([2, 3, 6, 7].iter().all(|&stage| fits[stage] != fits[1]), "{fits:?}");

    let unigrams: String = WORDS[..6].iter().map(|word| format!("-0.8 {word}\n")).collect();
    scratch.write("lm", format!("\\data\\\nngram 1=6\n\\1-grams:\n{unigrams}\\end\\\n"));
    let ran = scratch.succeeds("cross-lingual --model model --train train --test others --dict lexicon --lm lm --no-augment --subspace-sizes 10 --taus 100 --out lent");
    assert!(ran.out.contains("MAP beats the ML update"), "{}", ran.out);
    let report: serde_json::Value =
        serde_json::from_slice(&scratch.read("lent/report.json")).unwrap();
    let rows = report["rows"].as_array().unwrap();
    // Two monolingual systems, the borrowed one, its ML update and four priors.
    assert_eq!(rows.len(), 8);
    for errors in rows.iter().map(|row| &row["errors"]) {
        // The one word in seven that the language model lacks cannot be heard.
        let count = |kind: &str| errors[kind].as_f64().unwrap();
        assert!(count("substitutions") + count("deletions") < 0.35 * count("words"), "{errors}");
    }
}

#[test]
fn headlines_are_tested_on_an_easier_task_and_in_folds_of_speakers() {
    let scratch = corpus();
    scratch.succeeds(&format!("{TRAIN} model"));
    // Two words are all but ruled out, which makes the task hard until the test text is mixed in.
    let unigram = |(word, log): (&str, i32)| format!("{log} {word}\n");
    let unigrams =
        String::from_iter(WORDS.into_iter().zip([-1, -1, -1, -30, -30, -1, -1]).map(unigram));
    let arpa = format!("\\data\\\nngram 1=9\n\\1-grams:\n-1 </s>\n-99 <s>\n{unigrams}\\end\\\n");
    scratch.write("hard.arpa", arpa);
    let reproduce = "reproduce --model model --adapt others --test others --out out --tasks";
    let page = scratch.succeeds(&format!(
        "{reproduce} given,matched,digits --digits train --digits-dict lexicon --lm hard.arpa"
    ));
    assert!(page.out.contains("matched (control)"), "{}", page.out);
    let findings: serde_json::Value =
        serde_json::from_slice(&scratch.read("out/headlines.json")).unwrap();
    let outcomes = findings["outcomes"].as_array().unwrap();
    let of = |paper: &str, task: &str| {
        outcomes.iter().find(|it| it["paper"] == paper && it["task"] == task).unwrap()
    };
    let error = |task| of("Jeong", task)["unadapted_word_error_percent"].as_f64().unwrap();
    assert!(error("matched") < error("given"), "{}", page.out);
    assert_eq!(of("Jeong", "matched")["curves"][0]["points"][4][0], 20);
    assert_eq!(of("Huang", "digits")["claims"][1]["runs"][0], "ppca-5");
    assert_eq!(of("Lu", "given")["claims"], serde_json::json!([]));
    // Each fold is tested on one speaker, and only on the 15 strings that it did not learn from.
    let heard = String::from_utf8(scratch.read("out/digits/fold-1/ppca-5.txt")).unwrap();
    let ids = Vec::from_iter(heard.lines().map(|line| line.split(' ').next().unwrap()));
    assert_eq!(ids, Vec::from_iter((5..20).map(|n| format!("train-0.98-{n}"))));

    scratch.fails(&format!("{reproduce} digits"), "--digits DIR");
    scratch.fails(&format!("{reproduce} words"), "no word of 5 phones");
}
