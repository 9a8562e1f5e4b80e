//! The small encoder and decoder that all crates' tests share.

use attune_base::ErrorKind;
use attune_base::store::Stored;
use attune_whisper::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Version 1 of both formats, which every release must read.
const ENCODER: &[u8] = include_bytes!("../../../wasm/tests/neural/encoder.attune");
const DECODER: &[u8] = include_bytes!("../../../wasm/tests/neural/decoder.attune");

pub fn encoder() -> Encoder {
    Encoder::new(EncoderFile::from_bytes(ENCODER).unwrap())
}

pub fn decoder() -> TextDecoder {
    TextDecoder::from_bytes(DECODER).unwrap()
}

/// A rising tone.
pub fn speech(seconds: f32) -> Spectrogram {
    let sample = |t: usize| (t as f32 * (0.05 + t as f32 * 1e-5)).sin();
    Spectrogram::new(&Vec::from_iter((0..(seconds * 16e3) as usize).map(sample)), 0.1)
}

struct Random {
    generator: ChaCha8Rng,
    width: usize,
}

impl Random {
    fn values(&mut self, count: usize, peak: f32) -> Vec<f32> {
        (0..count).map(|_| self.generator.random_range(-peak..peak)).collect()
    }

    fn linear(&mut self, inputs: usize, outputs: usize) -> LinearFile {
        let weights = self.values(inputs * outputs, 1.5 / (inputs as f32).sqrt());
        LinearFile::new(&weights, self.values(outputs, 0.1))
    }

    fn norm(&mut self) -> Norm {
        let gains = self.values(self.width, 0.2).iter().map(|change| 1.0 + change).collect();
        Norm { gains, biases: self.values(self.width, 0.1) }
    }

    fn block(&mut self) -> (BlockFile, CrossAttentionFile) {
        let width = self.width;
        let own = BlockFile {
            attention_norm: self.norm(),
            attention_in: self.linear(width, 3 * width),
            attention_out: self.linear(width, width),
            feed_forward_norm: self.norm(),
            feed_forward_in: self.linear(width, 20),
            feed_forward_out: self.linear(20, width),
        };
        let cross = CrossAttentionFile {
            norm: self.norm(),
            queries: self.linear(width, width),
            keys_and_values: self.linear(width, 2 * width),
            output: self.linear(width, width),
        };
        (own, cross)
    }
}

/// What the fixture was written from.
fn random_decoder() -> (DecoderFile, Blocks) {
    let width = encoder().width();
    let mut random = Random { generator: ChaCha8Rng::seed_from_u64(1), width };
    let merged = [" t", "he", " the", " a", "in", "er", "on", " s"].map(Vec::from);
    let vocabulary = Vec::from_iter((0..=u8::MAX).map(|byte| vec![byte]).chain(merged));
    let [tokens, controls, positions] =
        [vocabulary.len() + 1, 8, 64].map(|rows| random.values(rows * width, 0.3));
    let (memory_norm, blocks) = (random.norm(), vec![random.block(), random.block()]);
    let (source, tokeniser, final_norm) =
        ("random".into(), Tokeniser::new(&vocabulary), random.norm());
    (
        DecoderFile {
            source,
            heads: 2,
            tokeniser,
            tokens,
            controls,
            positions,
            memory_norm,
            final_norm,
        },
        blocks,
    )
}

type Blocks = Vec<(BlockFile, CrossAttentionFile)>;

fn stored((file, blocks): (DecoderFile, Blocks)) -> attune_base::Result<TextDecoder> {
    TextDecoder::from_bytes(&file.into_bytes(blocks.into_iter().map(Ok))?)
}

#[test]
fn the_stored_decoder_scores_as_one_that_is_written_today() {
    let adapter = Adapter::default();
    let encoded = encoder().forward(&speech(0.5), &[], &adapter, None);
    let score = |decoder: TextDecoder| decoder.listen(&encoded, &adapter).score(&["in the sea"]);
    assert_eq!(score(decoder()), score(stored(random_decoder()).unwrap()));
}

#[test]
fn a_decoder_that_does_not_fit_is_refused() {
    let open = |spoil: fn(&mut (DecoderFile, Blocks))| {
        let mut file = random_decoder();
        spoil(&mut file);
        stored(file)?.require_made_for(&encoder())
    };
    assert_eq!(open(|_| ()), Ok(()));
    assert_eq!(open(|(file, _)| file.source.push('2')).unwrap_err().kind, ErrorKind::Mismatch);
    let faults: [fn(&mut (DecoderFile, Blocks)); 5] = [
        |(file, _)| file.heads = 0,
        |(file, _)| file.tokeniser = Tokeniser::new(&[vec![b'a']]),
        |(file, _)| file.controls.truncate(file.controls.len() / 2),
        |(file, _)| file.tokens.extend(file.controls.clone()),
        |(_, blocks)| blocks[1].1.norm.gains[0] = f32::NAN,
    ];
    for fault in faults {
        assert_eq!(open(fault).unwrap_err().kind, ErrorKind::Malformed);
    }
}
