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
    /// Whether takes are recognised by the narrow search, which is faster and errs a little more.
    narrow: bool,
    /// The takes to learn from.
    pub takes: Vec<TakeId>,
}

impl Recipe {
    pub fn unadapted(family: &str) -> Self {
        Self {
            id: MethodId { family: family.into(), name: String::new() },
            setting_bits: [None; 3],
            unsupervised: false,
            narrow: false,
            takes: Vec::new(),
        }
    }

    pub fn adapted(plan: &Plan, method: &MethodId, takes: Vec<TakeId>) -> Self {
        let recipe = Self::supervised(method, plan.settings_of(method), takes);
        Self { unsupervised: plan.unsupervised, ..recipe }
    }

    pub fn supervised(
        method: &MethodId,
        settings: attune_messages::Settings,
        takes: Vec<TakeId>,
    ) -> Self {
        let unadapted = Self::unadapted(&method.family);
        if method.name.is_empty() {
            return unadapted;
        }
        let setting_bits = settings.map(|value| value.map(f32::to_bits));
        Self { id: method.clone(), setting_bits, takes, ..unadapted }
    }

    pub fn without_profile(&self) -> Self {
        Self::unadapted(&self.id.family)
    }

    pub fn searched_narrowly(self, narrow: bool) -> Self {
        Self { narrow, ..self }
    }

    pub fn is_narrow(&self) -> bool {
        self.narrow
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

    /// The model parts that the voice needs, besides the acoustic model.
    pub fn parts(&self) -> impl Iterator<Item = &'static str> + use<> {
        let method = self.method().ok();
        self.family().into_iter().flat_map(move |family| family.parts_for(method))
    }
}
