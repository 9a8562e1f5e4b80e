//! From the encoder's frames to scores of the tied states: time-delay layers, a narrow embedding of
//! each 10 ms frame, and a softmax.

use super::SUBFRAMES;
use crate::acoustic::Parts;
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Quantised, Stored, require};
use attune_hmm::features::network::Layer;
use attune_hmm::features::{Frames, network};
use attune_kernels::{add, softmax};
use attune_whisper::Encoder;
use nalgebra::{DMatrix, DVectorView};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Weights are stored to this fraction of their matrix's root mean square.
const WEIGHT_STEP: f32 = 0.1;

#[derive(Clone)]
pub struct HeadWeights {
    /// The encoder's blocks that it listens to.
    pub tapped: Vec<usize>,
    /// Each input is standardised by subtracting its mean and multiplying by its scale.
    pub means: Vec<f32>,
    pub scales: Vec<f32>,
    pub layers: Vec<Layer>,
    /// Affine, from the last layer to the embeddings of its [`SUBFRAMES`].
    pub embedding: DMatrix<f32>,
    /// Affine, from an embedding to each state's logit less its log prior.
    pub output: DMatrix<f32>,
    pub log_priors: Vec<f32>,
}

impl HeadWeights {
    /// A head that only scores embeddings, with equally likely states.
    #[cfg(test)]
    pub(super) fn of_output(output: DMatrix<f32>) -> Self {
        let states = output.nrows();
        Self {
            tapped: Vec::new(),
            means: Vec::new(),
            scales: Vec::new(),
            layers: Vec::new(),
            embedding: DMatrix::zeros(0, 0),
            output,
            log_priors: vec![-(states as f32).ln(); states],
        }
    }

    /// An embedding of each 10 ms frame within `rows` of `encoded`.
    pub fn embed(&self, encoded: &Frames, rows: Range<usize>) -> Frames {
        let joined =
            network::forward(&self.layers, self.input(encoded, rows)).transformed(&self.embedding);
        Frames::new(joined.dim() / SUBFRAMES, joined.values().to_vec())
    }

    /// The standardised frames that the layers need for `rows`.
    pub(super) fn input(&self, encoded: &Frames, rows: Range<usize>) -> Frames {
        let (before, after) = network::reach(&self.layers);
        let mut input = Frames::zeros(rows.len() + before + after, encoded.dim());
        for (t, row) in (rows.start..).zip(input.rows_mut()) {
            // The first and last frames are repeated beyond the ends.
            let frame = encoded.row(t.saturating_sub(before).min(encoded.len() - 1));
            let terms = row.iter_mut().zip(frame).zip(&self.means).zip(&self.scales);
            terms.for_each(|(((out, x), mean), scale)| *out = (x - mean) * scale);
        }
        input
    }

    /// All that is learnt, in the order of its gradients.
    pub fn matrices(&mut self) -> Vec<&mut DMatrix<f32>> {
        let layers = self.layers.iter_mut().rev().map(|layer| &mut layer.weights);
        [&mut self.output, &mut self.embedding].into_iter().chain(layers).collect()
    }

    /// Each state's log posterior less its log prior: by Bayes' rule, its log-likelihood up to a
    /// term that all states share (Bourlard and Morgan, 1994).
    pub fn log_likelihoods(&self, embeddings: &Frames) -> Frames {
        self.log_likelihoods_and_normalisers(embeddings).0
    }

    /// Also gives what the softmax subtracted from each frame's logits.
    pub(super) fn log_likelihoods_and_normalisers(
        &self,
        embeddings: &Frames,
    ) -> (Frames, Vec<f32>) {
        let mut normalisers = Vec::with_capacity(embeddings.len());
        let (mut scores, mut logits) = (embeddings.transformed(&self.output), Vec::new());
        for scores in scores.rows_mut() {
            logits.clone_from(&self.log_priors);
            add(&mut logits, scores);
            let normaliser = softmax(&mut logits);
            normalisers.push(normaliser);
            scores.iter_mut().for_each(|score| *score = bounded(*score - normaliser));
        }
        (scores, normalisers)
    }

    /// Writes one state's logit, less its log prior, for each of the `embeddings` that fits in `out`.
    pub(super) fn logits<'a>(
        &self,
        state: usize,
        embeddings: impl Iterator<Item = &'a [f32]>,
        out: &mut [f32],
    ) -> usize {
        let weights = self.output.row(state).transpose();
        let (size, pairs) = (weights.len() - 1, out.iter_mut().zip(embeddings));
        let logit =
            |x| weights[size] + weights.rows(0, size).dot(&DVectorView::from_slice(x, size));
        pairs.map(|(out, embedding)| *out = logit(embedding)).count()
    }
}

/// Only a damaged file or impossible samples give a score beyond this bound.
pub(super) fn bounded(score: f32) -> f32 {
    if score.abs() < 1e3 { score } else { -1e3 }
}

#[derive(Serialize, Deserialize)]
pub struct HeadFile {
    model: u32,
    encoder: String,
    tapped: Vec<usize>,
    means: Vec<f32>,
    scales: Vec<f32>,
    layers: Vec<(Vec<i8>, Quantised)>,
    embedding: Quantised,
    output: Quantised,
    log_priors: Vec<f32>,
}

impl HeadFile {
    pub const PART: &str = "neural-head";

    pub fn new(parts: &Parts, encoder: &Encoder, weights: &HeadWeights) -> Self {
        let round = |matrix: &DMatrix<f32>| network::rounded(matrix, WEIGHT_STEP);
        Self {
            model: parts.id(),
            encoder: encoder.source().into(),
            tapped: weights.tapped.clone(),
            means: weights.means.clone(),
            scales: weights.scales.clone(),
            layers: weights.layers.iter().map(|l| (l.taps.clone(), round(&l.weights))).collect(),
            embedding: round(&weights.embedding),
            output: round(&weights.output),
            log_priors: weights.log_priors.clone(),
        }
    }

    /// The weights, if they were trained for this acoustic model and this encoder.
    pub fn unpack(self, parts: &Parts, encoder: &Encoder) -> Result<HeadWeights> {
        parts.require_made_for(self.model)?;
        let fits = self.encoder == encoder.source()
            && self.tapped.iter().all(|&block| block < encoder.depth())
            && self.means.len() == self.tapped.len() * encoder.width()
            && self.log_priors.len() == parts.acoustic().hmm.state_count();
        if !fits {
            let cause = format!("it was not trained on this encoder, {}", encoder.source());
            let remedy = "Use the encoder that it was trained on, or train it again";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        Ok(HeadWeights {
            layers: network::unpack(&self.layers),
            embedding: network::matrix(&self.embedding),
            output: network::matrix(&self.output),
            tapped: self.tapped,
            means: self.means,
            scales: self.scales,
            log_priors: self.log_priors,
        })
    }
}

impl Stored for HeadFile {
    const KIND: &'static str = "neural head";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let size = self.embedding.columns() / SUBFRAMES;
        let fits = |units: usize| self.embedding.has_shape(units + 1, size * SUBFRAMES);
        let is_whole = size > 0
            && !self.means.is_empty()
            && self.scales.len() == self.means.len()
            && network::output_width(&self.layers, self.means.len()).is_some_and(fits)
            && self.output.has_shape(size + 1, self.log_priors.len());
        require(is_whole, "its layers do not fit each other")
    }
}
