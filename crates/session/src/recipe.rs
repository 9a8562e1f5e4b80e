//! What determines a voice. Equal recipes give equal voices, so results are kept by recipe.

use crate::catalogue;
use attune_core::Result;
use attune_core::adapt::{Family, Method, Settings};
use attune_messages::{MethodId, Plan, TakeId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// The method's name is empty for the family's unadapted model.
    id: MethodId,
    setting_bits: [Option<u32>; 3],
    pub unsupervised: bool,
    /// The takes to learn from.
    pub takes: Vec<TakeId>,
}

impl Recipe {
    pub fn unadapted(family: &str) -> Self {
        Self {
            id: MethodId { family: family.into(), name: String::new() },
            setting_bits: [None; 3],
            unsupervised: false,
            takes: Vec::new(),
        }
    }

    pub fn adapted(plan: &Plan, method: &MethodId, takes: Vec<TakeId>) -> Self {
        Self {
            id: method.clone(),
            setting_bits: plan.settings_of(method).map(|value| value.map(f32::to_bits)),
            unsupervised: plan.unsupervised,
            takes,
        }
    }

    pub fn family(&self) -> Result<&'static Family> {
        Family::named(&self.id.family)
    }

    pub fn is_unadapted(&self) -> bool {
        self.id.name.is_empty()
    }

    pub fn method(&self) -> Result<&'static Method> {
        self.family()?.method(&self.id.name)
    }

    pub fn settings(&self) -> Settings {
        catalogue::core_settings(self.setting_bits.map(|bits| bits.map(f32::from_bits)))
    }

    /// The parts of the model that it is made from, besides the acoustic model.
    pub fn parts(&self) -> impl Iterator<Item = &'static str> + use<> {
        let family = self.family().map_or(&[][..], |family| family.parts);
        let method = self.method().map_or(&[][..], |method| method.parts);
        family.iter().chain(method).copied()
    }
}
