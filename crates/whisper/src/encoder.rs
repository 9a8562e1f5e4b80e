//! Whisper's encoder (Radford and others, 2022, section 2.2): two convolutions, sinusoidal
//! positions, and pre-norm transformer blocks, at one frame every 20 ms.

use super::{BlockFile, EncoderFile, Norm, log_mel};
use attune_base::{Frames, HOP};
use attune_kernels::{Linear, Matrix, add, add_product, gelu, normalise, softmax};

/// Whisper always heard 30 s, padded with silence.
const POSITIONS: usize = 1500;
/// The padding is computed frame by frame for this long. After that its frames differ only in
/// position, so a few stand for them all, each weighted in attention by the number that it
/// replaces. That comes closer to the whole than five times as much plain padding.
const EXACT_PADDING: usize = 8;
const STAND_INS: usize = 12;

pub struct Encoder {
    source: String,
    width: usize,
    convolutions: [Linear; 2],
    blocks: Vec<Block>,
}

impl Encoder {
    pub fn new(file: EncoderFile) -> Self {
        let width = file.width();
        let EncoderFile { source, heads, convolutions, blocks } = file;
        Self {
            source,
            width,
            convolutions: convolutions.map(|layer| layer.unpack()),
            blocks: blocks.into_iter().map(|block| Block::new(block, heads)).collect(),
        }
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

    /// For every 20 ms of `samples` × `gain`, the outputs of the blocks numbered `tapped`, each
    /// normalised, side by side. The samples must be well short of 30 s.
    pub fn encode(&self, samples: &[f32], gain: f32, tapped: &[usize]) -> Frames {
        let frames = samples.len().div_ceil(2 * HOP);
        let exact = frames + EXACT_PADDING;
        let span = POSITIONS.saturating_sub(exact).max(1) as f32 / STAND_INS as f32;
        let stand_ins = (0..STAND_INS).map(|n| exact + ((n as f32 + 0.5) * span) as usize);
        let log_weights = [vec![0.0; exact], vec![span.ln(); STAND_INS]].concat();

        let spectra = log_mel(samples, gain, 2 * (exact + STAND_INS + 1));
        let mut hidden = self.convolve(1, &self.convolve(0, &spectra));
        hidden = hidden.slice(0..log_weights.len());
        let half = self.width / 2;
        let rates = Vec::from_iter((0..half).map(|i| 1e4f32.powf(-(i as f32) / (half - 1) as f32)));
        for (frame, position) in hidden.rows_mut().zip((0..exact).chain(stand_ins)) {
            for (i, rate) in rates.iter().enumerate() {
                let (sine, cosine) = (position as f32 * rate).sin_cos();
                (frame[i], frame[half + i]) = (frame[i] + sine, frame[half + i] + cosine);
            }
        }

        let mut taps = Frames::zeros(frames, tapped.len() * self.width);
        let needed = tapped.iter().max().map_or(0, |last| last + 1);
        for (number, block) in self.blocks.iter().enumerate().take(needed) {
            block.forward(&mut hidden, &log_weights);
            let Some(tap) = tapped.iter().position(|&tapped| tapped == number) else { continue };
            for (row, frame) in taps.rows_mut().zip(hidden.rows()) {
                let own = &mut row[tap * self.width..][..self.width];
                own.copy_from_slice(frame);
                normalise(own);
            }
        }
        taps
    }

    /// The first convolution has a stride of 1, and the second of 2.
    fn convolve(&self, layer: usize, input: &Frames) -> Frames {
        let zeros = vec![0.0; input.dim()];
        let padded = [&zeros, input.values(), &zeros].concat();
        let neighbours = padded.windows(3 * input.dim()).step_by((layer + 1) * input.dim());
        let mut output = self.convolutions[layer].forward(&Vec::from_iter(neighbours).concat());
        gelu(&mut output);
        Frames::new(self.width, output)
    }
}

struct Block {
    heads: usize,
    attention_norm: Norm,
    attention: [Linear; 2],
    feed_forward_norm: Norm,
    feed_forward: [Linear; 2],
}

impl Block {
    fn new(file: BlockFile, heads: usize) -> Self {
        Self {
            heads,
            attention_norm: file.attention_norm,
            attention: [file.attention_in.unpack(), file.attention_out.unpack()],
            feed_forward_norm: file.feed_forward_norm,
            feed_forward: [file.feed_forward_in.unpack(), file.feed_forward_out.unpack()],
        }
    }

    fn forward(&self, hidden: &mut Frames, log_weights: &[f32]) {
        let projected = self.attention[0].forward(&self.attention_norm.forward(hidden));
        let attended = self.attend(projected, hidden.dim(), log_weights);
        add(hidden.values_mut(), &self.attention[1].forward(&attended));

        let mut units = self.feed_forward[0].forward(&self.feed_forward_norm.forward(hidden));
        gelu(&mut units);
        add(hidden.values_mut(), &self.feed_forward[1].forward(&units));
    }

    /// Scaled dot-product attention (Vaswani and others, 2017, equation 1), in which each frame
    /// counts as `exp(log_weight)` frames.
    fn attend(&self, mut projected: Vec<f32>, width: usize, log_weights: &[f32]) -> Vec<f32> {
        let (frames, size) = (log_weights.len(), width / self.heads);
        let scale = (size as f32).sqrt().recip();
        for frame in projected.chunks_exact_mut(3 * width) {
            frame[..width].iter_mut().for_each(|query| *query *= scale);
        }
        let (mut attended, mut scores) = (vec![0.0; frames * width], vec![0.0; frames * frames]);
        for first in (0..width).step_by(size) {
            let [queries, keys, values] = [0, 1, 2]
                .map(|part| Matrix::new(&projected, 3 * width).columns(part * width + first, size));
            scores.chunks_exact_mut(frames).for_each(|row| row.copy_from_slice(log_weights));
            add_product(&mut scores, queries, keys.transposed());
            for row in scores.chunks_exact_mut(frames) {
                softmax(row);
            }
            let mut mixed = vec![0.0; frames * size];
            add_product(&mut mixed, Matrix::new(&scores, frames), values);
            for (frame, own) in attended.chunks_exact_mut(width).zip(mixed.chunks_exact(size)) {
                frame[first..][..size].copy_from_slice(own);
            }
        }
        attended
    }
}

impl Norm {
    fn forward(&self, input: &Frames) -> Vec<f32> {
        let mut output = input.values().to_vec();
        for row in output.chunks_exact_mut(input.dim()) {
            normalise(row);
            let terms = row.iter_mut().zip(&self.gains).zip(&self.biases);
            terms.for_each(|((x, gain), bias)| *x = *x * gain + bias);
        }
        output
    }
}
