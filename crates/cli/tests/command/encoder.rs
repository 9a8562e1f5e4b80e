//! Fetching Whisper's encoder and decoder, and what they compute.

use crate::support::{Scratch, checkout};
use attune_core::audio::Clip;
use attune_core::model::Parts;
use attune_core::neural::{EncoderFile, encoder_of, log_mel};
use attune_core::store::Stored;
use attune_whisper::{Adapter, Encoder, Spectrogram, TextDecoder};
use serde::Deserialize;
use std::fs;

/// What `scripts/encoder-reference` prints for `encoder-input.flac`, which eSpeak NG made.
const REFERENCE: &str = include_str!("../fixtures/encoder-reference.txt");
const STRIDE: usize = 211;

fn samples() -> Vec<f32> {
    Clip::decode_sound(include_bytes!("../fixtures/encoder-input.flac")).unwrap()
}

/// The length of the difference from the reference's values, as a share of their own.
fn relative_error(name: &str, values: &[f32]) -> f32 {
    let line = REFERENCE.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    let reference = Vec::from_iter(line.split(' ').skip(1).map(|x| x.parse::<f32>().unwrap()));
    assert!(reference.len() > 100 && values.len() > (reference.len() - 1) * STRIDE);
    let pairs = reference.iter().zip(values.iter().step_by(STRIDE));
    let error: f32 = pairs.map(|(theirs, ours)| (theirs - ours).powi(2)).sum();
    (error / reference.iter().map(|x| x * x).sum::<f32>()).sqrt()
}

#[test]
fn the_spectrum_is_the_reference_implementations() {
    let samples = samples();
    let error = relative_error("bands", log_mel(&samples, 1.0, samples.len() / 160, 80).values());
    assert!(error < 0.002, "{error}");
}

#[test]
#[ignore = "needs the hub"]
fn every_block_is_close_to_the_reference_implementations() {
    let scratch = Scratch::new();
    scratch.succeeds("fetch-encoder --out model");
    assert!(scratch.read("model/LICENSE-encoder.txt").len() > 1000);
    let acoustic = fs::read(checkout().join("static/model/acoustic.attune")).unwrap();
    let mut parts = Parts::new(&acoustic).unwrap();
    parts.insert(EncoderFile::PART, scratch.read("model/encoder.attune")).unwrap();
    let encoder = encoder_of(&parts).unwrap();
    // The reference has 32-bit weights and all 30 s of padding.
    let errors = [0, 1, 2, 3, 4, 5].map(|block| {
        let output = encoder.taps(&Spectrogram::new(&samples(), 1.0), &[block]);
        relative_error(&format!("block {block}"), output.values())
    });
    let limits = [0.06, 0.08, 0.11, 0.19, 0.25, 0.27];
    assert!(errors.iter().zip(limits).all(|(&error, limit)| error < limit), "{errors:?}");
}

/// What `scripts/decoder-reference` prints for the same recording.
#[derive(Deserialize)]
struct Reading {
    english: f32,
    no_speech: f32,
    /// The first is the reference's own transcript.
    texts: Vec<ScoredText>,
}

#[derive(Deserialize)]
struct ScoredText {
    text: String,
    lengths: Vec<usize>,
    scores: Vec<f32>,
}

#[test]
#[ignore = "needs the hub"]
fn the_decoder_and_tokeniser_agree_with_the_reference_implementations() {
    let scratch = Scratch::new();
    scratch.succeeds("fetch-encoder --decoder --out model");
    let file = scratch.read("model/decoder.attune");
    assert!(file.len() < 32_000_000);
    let (decoder, adapter) = (TextDecoder::from_bytes(&file).unwrap(), Adapter::default());
    let encoder = EncoderFile::from_bytes(&scratch.read("model/encoder.attune")).unwrap();
    let speech = Spectrogram::new(&samples(), 1.0);
    let encoded = Encoder::new(encoder).forward(&speech, &[], &adapter, None);
    let mut clip = decoder.listen(&encoded, &adapter);

    let reference: Reading =
        serde_json::from_str(include_str!("../fixtures/decoder-reference.txt")).unwrap();
    // A draft changes how the text is found, and never the text.
    let text = &reference.texts[0].text;
    for draft in ["", &text.to_lowercase(), "a draft that has none of its words"] {
        assert_eq!(&decoder.listen(&encoded, &adapter).write("", draft, 50), text);
    }
    assert!((clip.english() - reference.english).abs() < 0.05, "{}", clip.english());
    assert!((clip.no_speech() - reference.no_speech).abs() < 0.05, "{}", clip.no_speech());
    for ScoredText { text, lengths, scores } in reference.texts {
        let tokens = decoder.tokeniser().encode(&format!(" {text}"));
        assert!(tokens.iter().map(|&token| decoder.tokeniser().bytes(token).len()).eq(lengths));
        let score = clip.score(&[text]).remove(0);
        let ours = Vec::from_iter(score.tokens.iter().map(|token| token.log_probability));
        // The reference has 32-bit weights, all its tokens, and all 30 s of padding. Our rounding
        // moves an unlikely token's log probability by up to a third.
        let is_close = |(ours, theirs): (&f32, &f32)| (ours - theirs).abs() < 0.3 - 0.35 * theirs;
        assert!(ours.iter().chain([&score.end]).zip(&scores).all(is_close), "{ours:?} {scores:?}");
    }
}
