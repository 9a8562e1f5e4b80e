//! The recogniser's families, methods and settings in the page's terms.

use attune_core::Result;
use attune_core::adapt::{self, FAMILIES};
use attune_core::features::FRAMES_PER_SECOND;
use attune_messages::{
    Adaptation, Family, JOINT, Knob, LargeModel, Method, MethodId, NEURAL, Settings,
};

/// Large downloads, which only the visitor's own request may start. The best comes first.
const LARGE: [&str; 2] = [JOINT, NEURAL];

fn offered() -> impl Iterator<Item = &'static adapt::Family> {
    FAMILIES.iter().copied().filter(|family| !LARGE.contains(&family.name))
}

pub fn families() -> Vec<Family> {
    let describe = |family: &adapt::Family| Family {
        name: family.name.into(),
        title: family.title.into(),
        summary: family.summary.into(),
        methods: family.methods.iter().map(|method| describe_method(family, method)).collect(),
        parts: family.parts.iter().map(|&part| part.into()).collect(),
    };
    offered().map(describe).collect()
}

pub fn default_method(family: &str) -> Result<MethodId> {
    let family = adapt::Family::named(family)?;
    Ok(id(family, family.default_method()?))
}

pub fn large_models() -> Result<Vec<LargeModel>> {
    let describe = |name: &str| {
        let family = adapt::Family::named(name)?;
        let needed = family.parts_for(Some(family.default_method()?)).map(String::from);
        let (pretrained, trained) = needed.partition(|part| adapt::Family::is_pretrained(part));
        let language = family.language_part.map(String::from);
        Ok(LargeModel { family: name.into(), pretrained, trained, language })
    };
    LARGE.into_iter().map(describe).collect()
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

pub fn adaptation(report: adapt::Report) -> Adaptation {
    let adapt::Report { frames, free_parameters, choices, fallback } = report;
    Adaptation {
        seconds: frames as f32 / FRAMES_PER_SECOND as f32,
        free_parameters,
        choices,
        fallback,
    }
}
