//! The model families, each with its voices, its methods, and the scale of its scores.

pub mod gmm;
pub mod joint;
pub mod neural;
pub mod psm;
pub mod sgmm;

use crate::Result;
use crate::acoustic::Analysis;
use crate::family::{Family, Voice, unknown};

/// Every model family and, through it, every method. The page and the command both read this.
pub static FAMILIES: &[&Family] =
    &[&gmm::FAMILY, &sgmm::FAMILY, &psm::FAMILY, &neural::FAMILY, &joint::FAMILY];

impl Family {
    pub fn named(name: &str) -> Result<&'static Self> {
        let names = FAMILIES.iter().map(|family| family.name);
        FAMILIES
            .iter()
            .copied()
            .find(|family| family.name == name)
            .ok_or_else(|| unknown("model family", name, names))
    }

    /// The family on whose scale `voice` scores `clip`.
    pub(crate) fn of(voice: &dyn Voice, clip: &Analysis) -> &'static Self {
        voice.family(clip).unwrap_or(&gmm::FAMILY)
    }
}
