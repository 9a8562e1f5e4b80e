//! Other Whispers than base, from the small random ones that `scripts/checkpoint-reference` writes.

use crate::support::{Ran, Scratch, checkout};
use attune_core::audio::Clip;
use attune_whisper::{Adapter, Encoder, Spectrogram, TextDecoder};
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::Deserialize;
use serde_json::{Value, json};
use std::fs;

const WEIGHTS: &str = "own/model.safetensors";

/// A scratch folder with a copy of a checkpoint in `own`, and a cache of its own.
struct Checkpoint(Scratch);

impl Checkpoint {
    fn new(name: &str) -> Self {
        let scratch = Scratch::new();
        let fixture = checkout().join("crates/cli/tests/fixtures/checkpoints").join(name);
        for file in fs::read_dir(fixture).unwrap().flatten() {
            let name = format!("own/{}", file.file_name().display());
            scratch.write(&name, fs::read(file.path()).unwrap());
        }
        Self(scratch)
    }

    /// What the command says. It converts the folder, and then stops for want of base's encoder.
    fn convert(&self) -> String {
        let mut command = self.0.command("fetch-encoder --whisper own --out model", &[]);
        command.env_clear().envs([
            ("ATTUNE_CACHE", "cache"),
            ("HF_HUB_OFFLINE", "1"),
            ("HOME", "."),
        ]);
        Ran::of(&mut command).err
    }

    fn networks(&self) -> (Encoder, TextDecoder) {
        let said = self.convert();
        assert!(said.contains("error: the encoder of openai/whisper-base"), "{said}");
        let encoder = Encoder::second(&self.0.read("model/second-encoder.attune")).unwrap();
        (encoder, TextDecoder::from_bytes(&self.0.read("model/decoder.attune")).unwrap())
    }

    fn name(&self) -> String {
        self.networks().1.source().into()
    }

    fn set(&self, file: &str, field: &str, value: Value) {
        let path = format!("own/{file}");
        let mut json: Value = serde_json::from_slice(&self.0.read(&path)).unwrap();
        json[field] = value;
        self.0.write(&path, json.to_string());
    }

    fn edit_weights(&self, edit: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.0.read(WEIGHTS);
        edit(&mut bytes);
        self.0.write(WEIGHTS, bytes);
    }

    fn remove(&self, file: &str) {
        fs::remove_file(self.0.path("own").join(file)).unwrap();
    }

    /// How far the encoder's output, the text's scores, and the log probabilities of English and of no
    /// speech are from the reference implementation's.
    fn errors(&self) -> [f32; 4] {
        let reference: Reference =
            serde_json::from_slice(&self.0.read("own/reference.txt")).unwrap();
        let ((encoder, decoder), adapter) = (self.networks(), Adapter::default());
        let once = Clip::decode_sound(include_bytes!("../fixtures/encoder-input.flac")).unwrap();
        let samples = Vec::from_iter(once.into_iter().cycle().take(28 * 16_000));
        let speech = Spectrogram::with_bands(&samples, 1.0, encoder.bands());
        let encoded = encoder.forward(&speech, &[encoder.depth() - 1], &adapter, None);
        let mut clip = decoder.listen(&encoded, &adapter);
        let score = clip.score(&[reference.text]).remove(0);
        let scores = score.tokens.iter().map(|token| token.log_probability).chain([score.end]);
        [
            distance(encoded.taps.values().iter().step_by(211).copied(), &reference.encoded),
            distance(scores, &reference.scores),
            (clip.english() / reference.english).ln().abs(),
            (clip.no_speech() / reference.no_speech).ln().abs(),
        ]
    }
}

#[derive(Deserialize)]
struct Reference {
    text: String,
    scores: Vec<f32>,
    english: f32,
    no_speech: f32,
    encoded: Vec<f32>,
}

/// The length of the difference, as a share of the spread of the reference's values.
fn distance(ours: impl Iterator<Item = f32>, theirs: &[f32]) -> f32 {
    let (ours, mean) = (Vec::from_iter(ours), theirs.iter().sum::<f32>() / theirs.len() as f32);
    assert_eq!(ours.len(), theirs.len());
    let error: f32 = ours.iter().zip(theirs).map(|(ours, theirs)| (ours - theirs).powi(2)).sum();
    (error / theirs.iter().map(|x| (x - mean).powi(2)).sum::<f32>()).sqrt()
}

/// The decoder's weights are rounded to 4 %, and the encoder's to 1 %.
const LIMITS: [f32; 4] = [0.04, 0.12, 0.25, 0.3];

#[test]
fn other_shapes_and_storage_agree_with_the_reference_implementation() {
    for name in ["turbo", "english"] {
        let errors = Checkpoint::new(name).errors();
        assert!(
            errors.iter().zip(LIMITS).all(|(&error, limit)| error < limit),
            "{name} {errors:?}"
        );
    }
}

#[test]
fn the_limits_would_notice_the_wrong_heads_or_task() {
    let (turbo, english) = (Checkpoint::new("turbo"), Checkpoint::new("english"));
    turbo.set("config.json", "encoder_attention_heads", json!(2));
    english.set("generation_config.json", "is_multilingual", json!(true));
    assert!(turbo.errors()[0] > 2.0 * LIMITS[0] && english.errors()[1] > 2.0 * LIMITS[1]);
}

#[test]
fn a_name_follows_the_weights_and_not_their_storage() {
    let sharded = Checkpoint::new("english");
    let name = sharded.name();
    let shards =
        Vec::from_iter(fs::read_dir(sharded.0.path("own")).unwrap().flatten().filter_map(|file| {
            (file.path().extension()? == "safetensors").then(|| fs::read(file.path()).unwrap())
        }));
    assert!(shards.len() > 1);
    // One file of 32-bit floats, saved as a bare `WhisperModel` is.
    let tensors =
        shards.iter().flat_map(|shard| SafeTensors::deserialize(shard).unwrap().tensors());
    let widened = Vec::from_iter(tensors.map(|(name, tensor)| {
        let bytes = Vec::from_iter(tensor.data().chunks(2).flat_map(|x| [0, 0, x[0], x[1]]));
        (name.replace("model.", ""), tensor.shape().to_vec(), bytes)
    }));
    let views = widened.iter().map(|(name, shape, bytes)| {
        (name, TensorView::new(Dtype::F32, shape.clone(), bytes).unwrap())
    });
    let whole = Checkpoint::new("english");
    whole.0.write(WEIGHTS, safetensors::serialize(views, None).unwrap());
    assert_eq!(whole.name(), name);
    assert!(!whole.convert().contains("Converting"));

    whole.edit_weights(|bytes| *bytes.iter_mut().nth_back(3).unwrap() ^= 1);
    assert_ne!(whole.name(), name);
    assert_eq!(fs::read_dir(whole.0.path("cache")).unwrap().count(), 2);
}

#[test]
fn a_wrong_or_damaged_checkpoint_gets_an_error_that_names_the_cause() {
    type Spoil = fn(&Checkpoint);
    let faults: [(Spoil, &str); 18] = [
        (|it| fs::remove_dir_all(it.0.path("own")).unwrap(), "there is no such folder"),
        (|it| it.remove("config.json"), "it has no config.json"),
        (|it| it.0.write("own/config.json", "{"), "config.json: it is damaged"),
        (|it| it.set("config.json", "model_type", json!("bert")), "its model_type is \"bert\""),
        (|it| it.set("config.json", "tie_word_embeddings", json!(false)), "tie_word_embeddings"),
        (|it| it.set("config.json", "decoder_attention_heads", json!(0)), "heads is out of range"),
        (|it| it.set("config.json", "num_mel_bins", json!(80)), "has the shape [24, 128, 3]"),
        (|it| it.set("config.json", "encoder_layers", json!(2)), "has no encoder.layers.2."),
        (|it| it.set("config.json", "decoder_layers", json!(2)), "lack decoder.layers.1."),
        (|it| it.set("config.json", "decoder_start_token_id", json!(7)), "another model"),
        (|it| it.remove("tokenizer.json"), "it has no tokeniser"),
        (|it| it.set("tokenizer.json", "added_tokens", json!([])), "has no <|endoftext|>"),
        (|it| it.remove("model.safetensors"), "it has no model.safetensors"),
        (
            |it| fs::rename(it.0.path(WEIGHTS), it.0.path("own/pytorch_model.bin")).unwrap(),
            "only in PyTorch's own format",
        ),
        (|it| it.edit_weights(|bytes| bytes.truncate(50_000)), "cut short, at 50000 of"),
        (|it| it.edit_weights(|bytes| bytes[20..30].fill(0)), "its header is damaged"),
        (
            |it| it.edit_weights(|bytes| bytes.iter_mut().rev().take(2).for_each(|x| *x = 255)),
            "NaN",
        ),
        (|it| it.0.write(WEIGHTS, "version https://git-lfs.github.com/spec/v1"), "git lfs pull"),
    ];
    for (spoil, cause) in faults {
        let checkpoint = Checkpoint::new("turbo");
        spoil(&checkpoint);
        let said = checkpoint.convert();
        assert!(said.contains("error: own") && said.contains(cause), "{cause}: {said}");
    }
}

#[test]
fn a_network_is_refused_with_another_family() {
    Scratch::new().fails("recognize --family gmm --size small unread.wav", "--family joint");
}

#[test]
#[ignore = "needs the hub"]
fn each_network_learns_a_voice_of_its_own() {
    let checkpoint = Checkpoint::new("turbo");
    let (name, Checkpoint(scratch)) = (checkpoint.name(), checkpoint);
    scratch.succeeds("fetch-encoder --decoder --out base");
    for part in ["encoder", "decoder"] {
        let file = scratch.read(&format!("base/{part}.attune"));
        scratch.write(&format!("cache/whisper-base-{part}-1.attune"), file);
    }
    let run = |words: &str| {
        let ran = Ran::of(scratch.command(words, &[]).env("ATTUNE_CACHE", "cache"));
        assert!(ran.ok, "{words}\n{}", ran.err);
        ran
    };
    let text = "The children are playing in the garden.";
    scratch.write("said/one.txt", text);
    scratch.speak("said/one.wav", text);
    let lacks_voice = |flags: &str, network: &str| {
        let said = run(&format!("recognize {flags} --profile me said/one.wav")).err;
        said.contains(&format!("no voice for this model ({network})"))
    };

    run("adapt --family joint --no-test --data said --out me");
    assert!(lacks_voice("--whisper own", &name));
    run("adapt --whisper own --no-test --rebuild me");
    assert!(!lacks_voice("--whisper own", &name) && !lacks_voice("--size base", "whisper-base"));
    let shown = run("profile me").out;
    assert!(shown.contains(&name) && shown.contains("whisper-base"), "{shown}");
}

#[test]
#[ignore = "needs the hub"]
fn a_run_on_long_recordings_mentions_the_larger_network_once() {
    let scratch = Scratch::new();
    scratch.speak("short.wav", "Good morning.");
    scratch.ffmpeg("-i short.wav -af adelay=301s long.flac");
    scratch.write("again.flac", scratch.read("long.flac"));
    let mentions = |words| scratch.succeeds(words).err.matches("`--size small`").count();
    assert_eq!(mentions("transcribe short.wav"), 0);
    assert_eq!(mentions("transcribe long.flac again.flac"), 1);
    assert_eq!(mentions("transcribe --size base long.flac"), 0);
}
