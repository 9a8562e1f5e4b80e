//! The stored form of a segment model. Version 2 added the phones' durations.

use super::{DURATIONS, Layout, PhoneDurations, Psm};
use crate::Result;
use crate::acoustic::Parts;
use crate::estimation::{Learnt, Rounded};
use attune_base::store;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Rounding steps of coefficients, in standard deviations, and of logarithms.
const COEFFICIENT_STEP: f32 = 0.2;
const LOG_STEP: f32 = 0.2;

/// Holds the differences from the GMM, which take fewer bits than the values.
#[derive(Serialize, Deserialize)]
struct Segments {
    log_weights: Rounded,
    trajectories: Vec<Rounded>,
    log_variance_ratios: Rounded,
    durations: Rounded,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PsmFile(Segments, Option<PhoneDurations>);

impl Psm {
    pub fn to_file(&self, parts: &Parts) -> Vec<u8> {
        self.to_file_with(parts, None)
    }

    #[doc(hidden)]
    pub fn to_file_with(&self, parts: &Parts, phones: Option<PhoneDurations>) -> Vec<u8> {
        let start = Self::untrained(parts, self.layout().order);
        let deviations = start.variances.map(f32::sqrt);
        let change = |(now, before): (&DMatrix<f32>, &DMatrix<f32>)| {
            Rounded::new(&(now - before).component_div(&deviations), COEFFICIENT_STEP)
        };
        let segments = Segments {
            log_weights: Rounded::new(
                &DMatrix::from_row_slice(1, self.weights.len(), &self.weights).map(f32::ln),
                LOG_STEP,
            ),
            trajectories: self.trajectories.iter().zip(&start.trajectories).map(change).collect(),
            log_variance_ratios: Rounded::new(
                &self.variances.component_div(&start.variances).map(f32::ln),
                LOG_STEP,
            ),
            durations: Rounded::finely(&self.durations),
        };
        PsmFile(segments, phones).into_file(parts)
    }
}

impl Learnt for PsmFile {
    const KIND: &'static str = "segment model";
    const VERSION: u16 = 2;
    type Ready = (Arc<Psm>, Option<Arc<PhoneDurations>>);

    fn from_earlier(version: u16, plain: &[u8]) -> Option<Result<Self, String>> {
        (version == 1).then(|| Ok(Self(store::unpack(plain)?, None)))
    }

    fn unpack(self, parts: &Parts) -> Option<Self::Ready> {
        let Self(stored, phones) = self;
        let order = stored.trajectories.len().checked_sub(1)?;
        let phones_fit = phones.as_ref().is_none_or(|phones| phones.fits(&parts.acoustic().hmm));
        if order > Layout::HIGHEST_ORDER || !phones_fit {
            return None;
        }
        let mut psm = Psm::untrained(parts, order);
        let (dim, count) = psm.variances.shape();
        let deviations = psm.variances.map(f32::sqrt);
        for (trajectory, change) in psm.trajectories.iter_mut().zip(&stored.trajectories) {
            *trajectory += change.with_shape(dim, count)?.component_mul(&deviations);
        }
        let exponential = |log: f32| log.clamp(-30.0, 30.0).exp();
        psm.variances.component_mul_assign(
            &stored.log_variance_ratios.with_shape(dim, count)?.map(exponential),
        );
        psm.durations = stored.durations.with_shape(DURATIONS, psm.durations.ncols())?;
        psm.weights =
            stored.log_weights.with_shape(1, count)?.iter().copied().map(exponential).collect();
        parts.acoustic().gmm.normalise(&mut psm.weights);
        Some((Arc::new(psm), phones.map(Arc::new)))
    }
}
