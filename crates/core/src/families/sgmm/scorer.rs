//! Likelihoods and posteriors. The log density of Gaussian `i` in sub-state `jm` splits into a part
//! that depends on the frame alone, a part that depends on the sub-state alone, and one dot product:
//! `−½ xᵀΣ⁻¹x + (log c w − ½ μᵀΣ⁻¹μ) + vᵀ(MᵀΣ⁻¹x)`.

use super::background::Selection;
use super::kernel::{Column, LANES, Lanes, Panels, log_sum_exp, multiply};
use super::{Gaussian, Observations, Sgmm, States, Statistics, packed};
use attune_hmm::search::{BLOCK, Emissions};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use nalgebra::DMatrix;
use std::borrow::Cow;
use std::sync::OnceLock;

/// A posterior below this share of the frame's greatest is left out of the statistics.
const NEGLIGIBLE_SHARE: f32 = 0.03;

/// An [`Sgmm`] rearranged for scoring.
pub struct Scorer {
    states: States,
    /// For each Gaussian, `MᵀΣ⁻¹` above its whitener.
    transforms: Vec<Panels>,
    log_peaks: Vec<f32>,
    metrics: Panels,
    weight_projections: Panels,
    /// For each state, Gaussian after Gaussian, the part that depends on the sub-state alone. These
    /// are most of the memory and of the time to load, so each is made when first needed.
    normalisers: Vec<OnceLock<Box<[f32]>>>,
    level: Level,
}

/// What the states share at one frame, with one selected Gaussian to a lane.
#[derive(Default)]
struct Prepared {
    selection: Selection,
    projections: Vec<Column>,
    constants: Lanes,
    /// After scoring a state, each sub-state's joint densities relative to the greatest.
    joint: Vec<Lanes>,
    shifted: Vec<f32>,
}

impl Scorer {
    pub fn new(model: &Sgmm) -> Self {
        let (dim, size) = (model.dim(), model.subspace_size());
        let transform = |gaussian: &Gaussian| {
            let mut stacked = DMatrix::zeros(size + dim, dim);
            stacked.rows_mut(0, size).copy_from(&gaussian.projection());
            stacked.rows_mut(size, dim).copy_from(gaussian.whitener.matrix());
            Panels::new(&stacked)
        };
        let gaussians = || model.gaussians.iter();
        Self {
            states: model.states.clone(),
            transforms: gaussians().map(transform).collect(),
            log_peaks: gaussians().map(|gaussian| gaussian.whitener.log_peak()).collect(),
            metrics: Panels::new(&packed::exponents(size, gaussians().map(Gaussian::metric))),
            weight_projections: Panels::new(&model.weight_projections),
            normalisers: vec![OnceLock::new(); model.states.count()],
            level: Level::new(),
        }
    }

    /// The state log-likelihoods of a clip, times `scale`. `offsets` holds a speaker's `N_i v`, one
    /// to a column.
    pub fn emissions<'a>(
        &'a self,
        observations: Cow<'a, Observations>,
        offsets: Option<&'a DMatrix<f32>>,
        scale: f32,
    ) -> impl Emissions + 'a {
        SgmmEmissions { scorer: self, observations, offsets, scale, prepared: Default::default() }
    }

    /// Adds each `(frame, state)` to the statistics. Runs of one state keep them compact.
    pub fn accumulate(
        &self,
        observations: &Observations,
        visits: impl IntoIterator<Item = (usize, usize)>,
        offsets: Option<&DMatrix<f32>>,
        statistics: &mut Statistics,
    ) {
        let (mut prepared, mut kept) = (Prepared::default(), Vec::new());
        for (t, state) in visits {
            self.prepare(observations, t, offsets, &mut prepared);
            statistics.log_likelihood += f64::from(self.score(state, &mut prepared));
            statistics.frames += 1;
            let joint = prepared.joint.as_flattened().iter().copied().enumerate();
            kept.clear();
            kept.extend(joint.filter(|(_, share)| *share > NEGLIGIBLE_SHARE));
            let total: f32 = kept.iter().map(|(_, share)| share).sum();
            let (frame, substates) = (observations.frames.row(t), self.states.substates_of(state));
            let mut of_lanes = [0.0; LANES];
            for &(at, share) in &kept {
                let cells = &mut statistics.cells[usize::from(prepared.selection[at % LANES])];
                cells.add(substates.start + at / LANES, &substates, share / total, frame);
                of_lanes[at % LANES] += share / total;
            }
            for (&i, posterior) in prepared.selection.iter().zip(of_lanes) {
                match statistics.scatters.get_mut(usize::from(i)) {
                    Some(scatter) if posterior > 0.0 => scatter.add(frame, posterior),
                    _ => {}
                }
            }
        }
    }

    fn prepare(
        &self,
        observations: &Observations,
        t: usize,
        offsets: Option<&DMatrix<f32>>,
        prepared: &mut Prepared,
    ) {
        let (frame, size) = (observations.frames.row(t), self.states.vectors.nrows());
        let Prepared { selection, projections, constants, joint: scratch, shifted } = prepared;
        *selection = observations.selections[t];
        projections.resize(size, Column::default());
        for (lane, i) in selection.iter().map(|&i| usize::from(i)).enumerate() {
            let input = offsets.map_or(frame, |offsets| {
                let offset = &offsets.as_slice()[i * frame.len()..];
                shifted.clear();
                shifted.extend(frame.iter().zip(offset).map(|(x, offset)| x - offset));
                shifted
            });
            let (projected, whitened) =
                self.transforms[i].times(self.level, input, scratch).split_at(size);
            projections.iter_mut().zip(projected).for_each(|(column, &z)| column.0[lane] = z);
            let whitened = nalgebra::DVectorView::from_slice(whitened, whitened.len());
            constants[lane] = self.log_peaks[i] - 0.5 * whitened.dot(&whitened);
        }
    }

    /// Equation (1), over the selected Gaussians.
    fn score(&self, state: usize, prepared: &mut Prepared) -> f32 {
        let substates = self.states.substates_of(state);
        let normalisers = self.normalisers[state].get_or_init(|| self.normalisers_of(state));
        prepared.joint.resize(substates.len(), [0.0; LANES]);
        let vectors = self.states.vectors_of(substates);
        dispatch!(self.level, simd => prepared.score(simd, vectors, normalisers))
    }

    fn normalisers_of(&self, state: usize) -> Box<[f32]> {
        let substates = self.states.substates_of(state);
        let (count, gaussians) = (substates.len(), self.log_peaks.len());
        let vectors = self.states.vectors_of(substates.clone());
        let products = packed::outer_products(self.states.vectors.nrows(), vectors);
        let [mut exponents, mut logits, mut scratch] = [const { Vec::new() }; 3];
        let height = self.metrics.height();
        let exponents = self.metrics.times(self.level, products.as_slice(), &mut exponents);
        let logits = self.weight_projections.times(self.level, vectors, &mut logits);
        let mut table = vec![0.0; gaussians * count];
        for (m, weight) in self.states.weights[substates].iter().enumerate() {
            let logits = &logits[m * height..][..gaussians];
            scratch.clear();
            scratch.resize(height / LANES, [f32::MIN; LANES]);
            scratch.as_flattened_mut()[..gaussians].copy_from_slice(logits);
            let shift =
                weight.ln() - dispatch!(self.level, simd => log_sum_exp(simd, &mut scratch));
            for (i, (logit, exponent)) in logits.iter().zip(&exponents[m * height..]).enumerate() {
                table[i * count + m] = shift + logit + exponent;
            }
        }
        table.into()
    }
}

impl Prepared {
    #[inline(always)]
    fn score<S: Simd>(&mut self, simd: S, vectors: &[f32], normalisers: &[f32]) -> f32 {
        multiply(simd, &self.projections, vectors, &mut self.joint, 1);
        let count = self.joint.len();
        let rows = self.selection.map(|i| &normalisers[usize::from(i) * count..][..count]);
        let constants = f32x16::load_array(simd, self.constants);
        for (m, joint) in self.joint.iter_mut().enumerate() {
            let mut gathered = [0.0; LANES];
            for lane in 0..LANES {
                gathered[lane] = rows[lane][m];
            }
            let own = f32x16::load_array(simd, gathered) + constants;
            *joint = (f32x16::load_array_ref(simd, joint) + own).to_array();
        }
        log_sum_exp(simd, &mut self.joint)
    }
}

struct SgmmEmissions<'a> {
    scorer: &'a Scorer,
    observations: Cow<'a, Observations>,
    offsets: Option<&'a DMatrix<f32>>,
    scale: f32,
    /// Each with its frame. A search goes frame by frame, but others ask for one state's whole block.
    prepared: [(Option<usize>, Prepared); BLOCK],
}

impl Emissions for SgmmEmissions<'_> {
    fn frames(&self) -> usize {
        self.observations.frames.len()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let (known, prepared) = &mut self.prepared[frame % BLOCK];
        if known.replace(frame) != Some(frame) {
            self.scorer.prepare(&self.observations, frame, self.offsets, prepared);
        }
        out[frame % BLOCK] = self.scale * self.scorer.score(state, prepared);
        1
    }
}
