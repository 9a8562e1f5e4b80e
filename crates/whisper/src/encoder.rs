//! Whisper's encoder (Radford and others, 2022, section 2.2): two convolutions, sinusoidal
//! positions, and pre-norm transformer blocks, at one frame every 20 ms.

use crate::adapter::{Adapter, Gradient, Role};
use crate::layers::{Keys, Projection, Sublayer, Traces, self_attention, self_attention_backward};
use crate::{EncoderFile, SecondEncoderFile, Spectrogram};
use attune_base::{Frames, Result};
use attune_kernels::{Linear, Matrix, add, gelu, normalise, normalise_backward};

/// Whisper always heard 30 s, padded with silence.
pub const POSITIONS: usize = 1500;

/// How the silence after the speech is computed. Its first frames are computed one by one. Later
/// ones differ only in position, so a few stand for them all, each weighted in attention by the
/// number that it replaces. That comes closer to the whole than five times as much plain padding.
#[derive(Clone, Copy, Debug)]
struct Padding {
    exact: usize,
    stand_ins: usize,
}

impl Padding {
    /// Enough to tell voices apart.
    const LEAST: Self = Self { exact: 1, stand_ins: 2 };
    /// Enough for a head that listens to the speech's own frames.
    const SHORT: Self = Self { exact: 8, stand_ins: 12 };
    /// Enough for the decoder, which stops after a word or two if it hears too little silence.
    const LONG: Self = Self { exact: 50, stand_ins: 50 };

    /// The position and the log weight of each row, for `frames` frames of speech.
    fn rows(self, frames: usize) -> (Vec<usize>, Vec<f32>) {
        let exact = (frames + self.exact).min(POSITIONS - self.stand_ins).max(frames);
        let span = POSITIONS.saturating_sub(exact).max(1) as f32 / self.stand_ins as f32;
        let stand_ins = (0..self.stand_ins).map(|n| exact + ((n as f32 + 0.5) * span) as usize);
        let log_weights = [vec![0.0; exact], vec![span.ln(); self.stand_ins]].concat();
        ((0..exact).chain(stand_ins).collect(), log_weights)
    }
}

/// What one pass of the encoder makes of a clip.
pub struct Encoded {
    /// For every 20 ms of speech, the outputs of the tapped blocks, each normalised, side by side.
    pub taps: Frames,
    /// The last block's output, for the speech and its padding.
    pub(crate) output: Vec<f32>,
    /// The weight in attention of each row of `output`.
    pub(crate) log_weights: Vec<f32>,
}

impl Encoded {
    /// The errors of an output that no decoder hears.
    pub fn no_errors(&self) -> Vec<f32> {
        vec![0.0; self.output.len()]
    }
}

/// What the backward pass needs of a forward pass.
#[derive(Default)]
pub struct Tape {
    traces: Traces,
    /// For each block that is tapped: which tap it is, and its output.
    taps: Vec<Option<(usize, Vec<f32>)>>,
}

pub struct Encoder {
    source: String,
    width: usize,
    heads: usize,
    convolutions: [Linear; 2],
    /// Each block's self-attention and feed-forward block.
    blocks: Vec<[Sublayer; 2]>,
}

impl Encoder {
    pub fn new(file: EncoderFile) -> Self {
        let width = file.width();
        let EncoderFile { source, heads, convolutions, blocks } = file;
        let roles = [Role::EncoderAttention, Role::EncoderFeedForward];
        let blocks = blocks.into_iter().enumerate();
        Self {
            source,
            width,
            heads,
            convolutions: convolutions.map(|layer| layer.unpack()),
            blocks: blocks.map(|(number, block)| Sublayer::pair(roles, number, block)).collect(),
        }
    }

    /// Reads what [`SecondEncoderFile::into_bytes`] wrote.
    pub fn second(bytes: &[u8]) -> Result<Self> {
        let roles = [Role::SecondEncoderAttention, Role::SecondEncoderFeedForward];
        let (SecondEncoderFile { source, heads, convolutions }, blocks) =
            SecondEncoderFile::read(bytes, |number, block| Sublayer::pair(roles, number, block))?;
        let (width, convolutions) =
            (convolutions[0].outputs(), convolutions.map(|layer| layer.unpack()));
        Ok(Self { source, width, heads, convolutions, blocks })
    }

    /// The number of mel bands that it hears.
    pub fn bands(&self) -> usize {
        self.convolutions[0].inputs() / 3
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn depth(&self) -> usize {
        self.blocks.len()
    }

    /// Only the [`Encoded::taps`], with short padding and no adapter.
    pub fn taps(&self, speech: &Spectrogram, tapped: &[usize]) -> Frames {
        let depth = tapped.iter().max().map_or(0, |last| last + 1);
        self.run(speech, Padding::SHORT, tapped, &Adapter::default(), depth, None).taps
    }

    /// The taps of the first `count` blocks, with hardly any padding, for clips of a second or so.
    pub fn first_blocks(&self, speech: &Spectrogram, count: usize) -> Frames {
        let tapped = Vec::from_iter(0..count.min(self.depth()));
        self.run(speech, Padding::LEAST, &tapped, &Adapter::default(), tapped.len(), None).taps
    }

    /// One pass, for both a head that listens to the blocks numbered `tapped` and the decoder.
    /// Whisper never heard more than 30 s, so speech should last at most 29 s.
    pub fn forward(
        &self,
        speech: &Spectrogram,
        tapped: &[usize],
        adapter: &Adapter,
        tape: Option<&mut Tape>,
    ) -> Encoded {
        self.run(speech, Padding::LONG, tapped, adapter, self.depth(), tape)
    }

    /// Adds to `gradient`, given the errors of the taps and of the output that the decoder hears.
    pub fn backward(
        &self,
        (encoded, Tape { mut traces, taps }): (&Encoded, Tape),
        of_taps: &Frames,
        mut errors: Vec<f32>,
        gradient: &mut Gradient,
    ) {
        let (width, keys) = (self.width, Keys::Weighted(&encoded.log_weights));
        for ([attention, feed_forward], tap) in self.blocks.iter().zip(taps).rev() {
            if let Some((tap, output)) = tap {
                let rows = errors.chunks_exact_mut(width).zip(output.chunks_exact(width));
                for ((errors, output), of_taps) in rows.zip(of_taps.rows()) {
                    let mut own = of_taps[tap * width..][..width].to_vec();
                    normalise_backward(output, &mut own);
                    add(errors, &own);
                }
            }
            feed_forward.feed_backward(&mut errors, &mut traces, gradient);
            attention.attend_backward(&mut errors, &mut traces, gradient, |projected, errors| {
                self_attention_backward(Matrix::new(projected, 3 * width), self.heads, keys, errors)
            });
        }
    }

    pub(crate) fn adaptable_layers(&self) -> impl Iterator<Item = &Projection> {
        self.blocks.iter().flatten().flat_map(|sublayer| [&sublayer.input, &sublayer.output])
    }

    fn run(
        &self,
        speech: &Spectrogram,
        padding: Padding,
        tapped: &[usize],
        adapter: &Adapter,
        depth: usize,
        mut tape: Option<&mut Tape>,
    ) -> Encoded {
        let (positions, log_weights) = padding.rows(speech.encoder_frames());
        let mut hidden = self.embed(speech, &positions);
        let mut taps = Frames::zeros(speech.encoder_frames(), (tapped.len() * self.width).max(1));
        for (number, [attention, feed_forward]) in self.blocks.iter().enumerate().take(depth) {
            let attend = |projected: &[f32]| self_attention(projected, self.heads, &log_weights);
            let mut traces = tape.as_mut().map(|tape| &mut tape.traces);
            attention.attend(&mut hidden, adapter, traces.as_deref_mut(), attend);
            feed_forward.feed_forward(&mut hidden, adapter, traces);
            let tap = tapped.iter().position(|&tapped| tapped == number);
            if let Some(tap) = tap {
                for (row, frame) in taps.rows_mut().zip(hidden.chunks_exact(self.width)) {
                    let own = &mut row[tap * self.width..][..self.width];
                    own.copy_from_slice(frame);
                    normalise(own);
                }
            }
            if let Some(tape) = &mut tape {
                tape.taps.push(tap.map(|tap| (tap, hidden.clone())));
            }
        }
        Encoded { taps, output: hidden, log_weights }
    }

    /// The first block's input: a row for each of the `positions`.
    fn embed(&self, speech: &Spectrogram, positions: &[usize]) -> Vec<f32> {
        let spectra = speech.in_bands(self.bands()).padded(2 * (positions.len() + 1));
        let mut hidden = self.convolve(1, &self.convolve(0, &spectra));
        hidden.truncate(positions.len() * self.width);
        let half = self.width / 2;
        let rates = Vec::from_iter((0..half).map(|i| 1e4f32.powf(-(i as f32) / (half - 1) as f32)));
        for (frame, &position) in hidden.chunks_exact_mut(self.width).zip(positions) {
            for (i, rate) in rates.iter().enumerate() {
                let (sine, cosine) = (position as f32 * rate).sin_cos();
                (frame[i], frame[half + i]) = (frame[i] + sine, frame[half + i] + cosine);
            }
        }
        hidden
    }

    /// The first convolution has a stride of 1, and the second of 2.
    fn convolve(&self, layer: usize, input: &[f32]) -> Vec<f32> {
        let linear = &self.convolutions[layer];
        let zeros = vec![0.0; linear.inputs() / 3];
        let padded = [&zeros, input, &zeros].concat();
        let neighbours = padded.windows(linear.inputs()).step_by((layer + 1) * zeros.len());
        let mut output = linear.forward(&Vec::from_iter(neighbours).concat());
        gelu(&mut output);
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_weigh_as_much_as_thirty_seconds() {
        for frames in [0, 1, 700, 1400, 1450, 1499] {
            for padding in [Padding::SHORT, Padding::LONG] {
                let (positions, log_weights) = padding.rows(frames);
                let total: f32 = log_weights.iter().map(|weight| weight.exp()).sum();
                assert!((total - 1500.0).abs() < 0.1, "{frames}: {total}");
                assert!(positions.is_sorted() && positions.last() < Some(&POSITIONS));
            }
        }
    }
}
