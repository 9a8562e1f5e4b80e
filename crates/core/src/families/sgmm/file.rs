//! The stored form: one byte a parameter. Whatever is a mean is stored whitened, so that its rounding
//! error is a small share of a standard deviation in every direction.

use super::{Background, Gaussian, PART, SELECTED, Sgmm, States, Whitener, packed};
use crate::acoustic::Parts;
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Quantised, Stored, require};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

const MEAN_STEP: f32 = 0.05;
const SUBSPACE_STEP: f32 = 0.01;
const SPEAKER_STEP: f32 = 0.015;
const LOG_WEIGHT_STEP: f32 = 0.05;
/// Gives each column all 256 levels, whatever its scale.
const FINEST: f32 = 0.0;

/// Each table has a row for each Gaussian, or for each sub-state.
#[derive(Serialize, Deserialize)]
struct SgmmFile {
    acoustic_model: u32,
    /// Sub-states in each state.
    sizes: Vec<u16>,
    log_weights: Quantised,
    vectors: Quantised,
    background_whiteners: Quantised,
    background_means: Quantised,
    whiteners: Quantised,
    subspaces: Quantised,
    weight_projections: Quantised,
    speaker_subspaces: Quantised,
}

impl Sgmm {
    /// The SGMM part of a model.
    pub fn of(parts: &Parts) -> Result<Self> {
        parts.parse(PART, |bytes| {
            let (model, made_for) = Self::from_bytes(bytes)?;
            parts.require_made_for(made_for)?;
            let acoustic = parts.acoustic();
            if (model.dim(), model.states.count()) == (acoustic.gmm.dim, acoustic.hmm.state_count())
            {
                return Ok(model);
            }
            let cause = "its states or features are not the acoustic model's";
            Err(Error::new(ErrorKind::Mismatch, cause, "Train it again"))
        })
    }

    /// The file, for the acoustic model whose [`Parts::id`] is given. Reading it back rounds it.
    pub fn to_bytes(&self, acoustic_model: u32) -> Vec<u8> {
        let (dim, size, states) = (self.dim(), self.subspace_size(), &self.states);
        let background_whiteners = store_whiteners(dim, self.background.whiteners.iter());
        let whiteners = store_whiteners(dim, self.gaussians.iter().map(|g| &g.whitener));
        // Whitening by the rounded matrices keeps their errors out of the means.
        let [mut means, mut subspaces, mut speakers] = [const { Vec::new() }; 3];
        for (i, whitener) in read_whiteners(dim, &background_whiteners).iter().enumerate() {
            means.extend((&whitener.0 * self.background.means.column(i)).iter());
        }
        for (i, whitener) in read_whiteners(dim, &whiteners).iter().enumerate() {
            subspaces.extend((&whitener.0 * &self.gaussians[i].subspace).iter());
            speakers.extend(self.speaker_subspace.rows(i * dim, dim).iter());
        }
        let log_weights: Vec<f32> = states.weights.iter().map(|weight| weight.ln()).collect();
        let file = SgmmFile {
            acoustic_model,
            sizes: (0..states.count()).map(|j| states.substates_of(j).len() as u16).collect(),
            log_weights: Quantised::new(&log_weights, 1, LOG_WEIGHT_STEP),
            vectors: Quantised::new(states.vectors.as_slice(), size, FINEST),
            background_whiteners,
            background_means: Quantised::new(&means, dim, MEAN_STEP),
            whiteners,
            subspaces: Quantised::new(&subspaces, dim * size, SUBSPACE_STEP),
            weight_projections: Quantised::new(
                self.weight_projections.transpose().as_slice(),
                size,
                FINEST,
            ),
            speaker_subspaces: Quantised::new(
                &speakers,
                dim * self.speaker_subspace.ncols(),
                SPEAKER_STEP,
            ),
        };
        file.to_bytes()
    }

    /// The model, and the [`Parts::id`] that it was made for.
    pub fn from_bytes(bytes: &[u8]) -> Result<(Self, u32)> {
        let file = SgmmFile::from_bytes(bytes)?;
        let (dim, size, count) = (file.dim(), file.vectors.columns(), file.whiteners.rows());
        let coloured = |whitener: &Whitener, values: &[f32]| {
            whitener.colour(DMatrix::from_column_slice(dim, values.len() / dim, values))
        };
        let whiteners = read_whiteners(dim, &file.background_whiteners);
        let mut means = DMatrix::from_vec(dim, count, file.background_means.values());
        for (mut mean, whitener) in means.column_iter_mut().zip(&whiteners) {
            mean.copy_from(&coloured(whitener, mean.as_slice()));
        }
        let subspaces = file.subspaces.values();
        let gaussians = read_whiteners(dim, &file.whiteners)
            .into_iter()
            .zip(subspaces.chunks_exact(dim * size))
            .map(|(whitener, values)| Gaussian { subspace: coloured(&whitener, values), whitener });
        let (speakers, width) = (file.speaker_subspaces.values(), file.speaker_subspaces.columns());
        let mut starts = vec![0];
        file.sizes.iter().for_each(|&size| starts.push(starts[starts.len() - 1] + u32::from(size)));
        let mut states = States {
            starts,
            weights: file.log_weights.values().into_iter().map(bounded_exp).collect(),
            vectors: DMatrix::from_vec(size, file.vectors.rows(), file.vectors.values()),
        };
        states.normalise_weights();
        let model = Self {
            background: Background { means, whiteners },
            gaussians: gaussians.collect(),
            weight_projections: DMatrix::from_row_slice(
                count,
                size,
                &file.weight_projections.values(),
            ),
            speaker_subspace: DMatrix::from_fn(count * dim, width / dim, |row, t| {
                speakers[row / dim * width + t * dim + row % dim]
            }),
            states,
        };
        Ok((model, file.acoustic_model))
    }
}

/// Keeps the log of each diagonal entry, and the rest of its row as a multiple of it. Rounding then
/// leaves the covariance positive definite.
fn store_whiteners<'a>(dim: usize, whiteners: impl Iterator<Item = &'a Whitener>) -> Quantised {
    let relative = |Whitener(a): &Whitener| {
        a.map_with_location(|r, c, value| if r == c { value.ln() } else { value / a[(r, r)] })
    };
    Quantised::new(packed::pack(dim, whiteners.map(relative)).as_slice(), packed::len(dim), FINEST)
}

fn read_whiteners(dim: usize, stored: &Quantised) -> Vec<Whitener> {
    let read = |triangle: &[f32]| {
        let mut a = DMatrix::zeros(dim, dim);
        for r in 0..dim {
            let row = &triangle[packed::len(r)..];
            a[(r, r)] = bounded_exp(row[r]);
            (0..r).for_each(|c| a[(r, c)] = row[c] * a[(r, r)]);
        }
        Whitener(a)
    };
    stored.values().chunks_exact(packed::len(dim)).map(read).collect()
}

fn bounded_exp(log: f32) -> f32 {
    log.clamp(-20.0, 20.0).exp()
}

impl SgmmFile {
    fn dim(&self) -> usize {
        self.background_means.columns()
    }
}

impl Stored for SgmmFile {
    const KIND: &'static str = "subspace Gaussian mixture model";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let (dim, size, count) = (self.dim(), self.vectors.columns(), self.whiteners.rows());
        let speaker_size = self.speaker_subspaces.columns() / dim.max(1);
        let sane = (1..=256).contains(&dim)
            && (1..=256).contains(&size)
            && speaker_size <= 256
            && (SELECTED..=usize::from(u16::MAX)).contains(&count);
        require(sane, "its dimensions are out of range")?;
        let substates = self.sizes.iter().fold(0_usize, |sum, &n| sum.saturating_add(n.into()));
        let states_are_shaped = !self.sizes.contains(&0)
            && self.log_weights.has_shape(substates, 1)
            && self.vectors.has_shape(substates, size);
        require(states_are_shaped, "its sub-states do not match its states")?;
        let widths = [
            (&self.background_whiteners, packed::len(dim)),
            (&self.background_means, dim),
            (&self.whiteners, packed::len(dim)),
            (&self.subspaces, dim * size),
            (&self.weight_projections, size),
            (&self.speaker_subspaces, dim * speaker_size),
        ];
        let shaped = widths.iter().all(|(table, width)| table.has_shape(count, *width));
        require(shaped, "its Gaussians differ in shape")
    }
}
