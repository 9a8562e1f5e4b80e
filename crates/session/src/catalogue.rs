//! The recogniser's families, methods and settings in the page's terms.

use attune_core::Result;
use attune_core::adapt::{self, FAMILIES};
use attune_core::neural::EncoderFile;
use attune_messages::{Family, Knob, Method, MethodId, NeuralParts, Settings};

pub const NEURAL: &str = "neural";

/// The neural family is a large download, which only the visitor's own request may start.
fn offered() -> impl Iterator<Item = &'static adapt::Family> {
    FAMILIES.iter().copied().filter(|family| family.name != NEURAL)
}

pub fn families() -> Vec<Family> {
    let describe = |family: &adapt::Family| Family {
        name: family.name.into(),
        title: family.title.into(),
        summary: family.summary.into(),
        methods: family.methods.iter().map(|method| describe_method(family, method)).collect(),
    };
    offered().map(describe).collect()
}

pub fn neural_method() -> Result<MethodId> {
    let family = adapt::Family::named(NEURAL)?;
    Ok(id(family, family.default_method()?))
}

pub fn neural_parts() -> Result<NeuralParts> {
    let family = adapt::Family::named(NEURAL)?;
    let needed = family.parts.iter().chain(family.default_method()?.parts);
    Ok(NeuralParts {
        encoder: EncoderFile::PART.into(),
        trained: needed
            .filter(|&&part| part != EncoderFile::PART)
            .map(|&part| part.into())
            .collect(),
        language: family.language_part.map(String::from),
    })
}

fn describe_method(family: &adapt::Family, method: &adapt::Method) -> Method {
    let knob = |adapt::Knob { default, least, most }| Knob { default, least, most };
    Method {
        id: id(family, method),
        title: method.title.into(),
        summary: method.summary.into(),
        knobs: [method.rank, method.dim_rank, method.prior_weight].map(|known| known.map(knob)),
        loosens_prior: method.loosens_prior(),
    }
}

pub fn id(family: &adapt::Family, method: &adapt::Method) -> MethodId {
    MethodId { family: family.name.into(), name: method.name.into() }
}

pub fn all_ids() -> impl Iterator<Item = MethodId> {
    offered().flat_map(|family| family.methods.iter().map(|method| id(family, method)))
}

pub fn core_settings([rank, dim_rank, prior_weight]: Settings) -> adapt::Settings {
    let whole = |value: f32| value.round() as u32;
    adapt::Settings { rank: rank.map(whole), dim_rank: dim_rank.map(whole), prior_weight }
}

pub fn page_settings(settings: adapt::Settings) -> Settings {
    let real = |value: u32| value as f32;
    [settings.rank.map(real), settings.dim_rank.map(real), settings.prior_weight]
}
