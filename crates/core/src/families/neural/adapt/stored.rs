//! The modes that were learnt from training speakers, as a part of the model.

use super::Modes;
use crate::acoustic::Parts;
use crate::estimation::{Exact, Learnt, Rounded};
use crate::families::neural::{HeadFile, HeadWeights};
use crate::{Error, ErrorKind, Result};
use attune_base::store;
use attune_hmm::topology::Hmm;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// Each matrix has a row for each factor, the most variable first, at its prior deviation.
#[derive(Serialize, Deserialize)]
pub struct ModesFile {
    head: u32,
    /// A map from the state factors of [`Modes::of_head`], which are far fewer than the states.
    states: Rounded,
    dimensions: Exact,
}

impl ModesFile {
    pub const PART: &str = "neural-two-mode";

    pub fn file(
        parts: &Parts,
        states: &DMatrix<f32>,
        dimensions: &DMatrix<f32>,
    ) -> Result<Vec<u8>> {
        let head = parts.parse(HeadFile::PART, store::checksum)?;
        let (states, dimensions) = (Rounded::finely(states), Exact::new(dimensions));
        Ok(Self { head, states, dimensions }.into_file(parts))
    }

    /// Keeps at most `ranks` factors of the states and of the dimensions.
    pub(super) fn modes(
        &self,
        id: u32,
        head: &HeadWeights,
        hmm: &Hmm,
        ranks: [usize; 2],
    ) -> Result<Modes> {
        let factors = Modes::state_factors(head, hmm);
        let first = |all: Option<DMatrix<f32>>, rank: usize| {
            let all = all.filter(|all| all.nrows() > 0 && self.head == id).ok_or_else(|| {
                let (cause, remedy) = ("it was learnt for another head", "Train it again");
                Error::new(ErrorKind::Mismatch, cause, remedy).at(Parts::file_name(Self::PART))
            })?;
            Ok(all.rows(0, rank.min(all.nrows())).into_owned())
        };
        Ok(Modes {
            states: factors.transformed(&first(self.states.with_columns(factors.dim()), ranks[0])?),
            dimensions: first(self.dimensions.with_columns(head.output.ncols()), ranks[1])?,
        })
    }
}

impl Learnt for ModesFile {
    const KIND: &'static str = "neural speaker basis";
    type Ready = Self;

    /// Its shapes depend on the head, so [`ModesFile::modes`] checks them.
    fn unpack(self, _: &Parts) -> Option<Self> {
        Some(self)
    }
}
