//! The gradient of the objective for every weight of the correction.

use super::objective::Objective;
use super::stretch::Stretch;
use crate::network::{Pass, input_errors, outer};
use attune_core::features::network::{self, Layer};
use attune_core::features::{CEPSTRA, Frames};
use attune_kernels::add;
use nalgebra::DMatrix;

/// The features are `linear` × the first layer's own input, plus `readout` × the last layer.
#[derive(Clone)]
pub(super) struct Weights {
    pub scales: [f32; CEPSTRA],
    pub layers: Vec<Layer>,
    pub linear: DMatrix<f32>,
    pub readout: DMatrix<f32>,
}

impl Weights {
    /// All that is learnt, in the order of [`Weights::gradient`].
    pub fn matrices(&mut self) -> Vec<&mut DMatrix<f32>> {
        let layers = self.layers.iter_mut().rev().map(|layer| &mut layer.weights);
        [&mut self.linear, &mut self.readout].into_iter().chain(layers).collect()
    }

    /// The loss over the stretches, and its gradient for each matrix.
    pub fn gradient(
        &self,
        stretches: &[Stretch],
        objective: &Objective,
    ) -> (f32, Vec<DMatrix<f32>>) {
        // The stretches are run as one clip, and the frames that straddle two are ignored.
        let (before, after) = network::reach(&self.layers);
        let (mut input, mut truths) = (Vec::new(), Vec::new());
        for stretch in stretches {
            input.extend(stretch.input(&self.layers, &self.scales).values());
            truths.extend(stretch.truths().map(Some).chain((0..before + after).map(|_| None)));
        }
        let pass = Pass::forward(&self.layers, Frames::new(CEPSTRA, input));
        let (units, first) = (&pass.output, before - self.layers[0].reach().0);
        let spliced = pass.stacked_input().slice(first..first + units.len());
        let mut features = spliced.transformed(&self.linear);
        add(features.values_mut(), units.transformed(&self.readout).values());

        let (loss, errors) = objective.gradient(&features, &truths);
        let mut gradients = vec![outer(&errors, &spliced, 0), outer(&errors, units, 0)];
        let errors = input_errors(&errors, &self.readout, units.dim());
        gradients.extend(pass.backward(&self.layers, errors));
        (loss, gradients)
    }
}
