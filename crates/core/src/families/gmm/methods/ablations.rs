//! `auto` with one stage left out, to show what its gain is made of.

use super::auto::{self, METHOD, Stage, adapt};
use crate::acoustic::GmmScorer;
use crate::families::gmm::means::ChangedGaussians;
use crate::families::gmm::{Space, Speech};
use crate::family::{Adapted, Method, Report};
use std::sync::Arc;

macro_rules! without {
    ($name:literal, $($stage:ident),+) => {
        Method {
            name: $name,
            adapt: |parts, sentences, _| adapt(parts, sentences, &[$(Stage::$stage),+]),
            ..METHOD
        }
    };
}

pub static ABLATIONS: &[Method] = &[
    without!("without-channel", Channel),
    without!("without-transform", Transform),
    without!("without-weights", MixtureWeights),
    without!("without-two-mode", TwoMode),
    without!("without-tree-map", TreeMap),
    without!("without-inflation", VarianceInflation),
    without!("two-mode-alone", Channel, Transform, MixtureWeights, TreeMap, VarianceInflation),
    // Wider variances act like a heavier language model, which the unadapted model could have too.
    Method {
        name: "inflation-alone",
        adapt: |parts, sentences, _| {
            let frames = Speech::without_pauses(parts, &*Space::of(parts)?, sentences, None).len();
            let scorer = GmmScorer::changed(&parts.acoustic().gmm, |_, _, _, variances| {
                variances.iter_mut().for_each(|v| *v *= auto::variance_inflation(frames));
            });
            let report = Report { frames, ..Report::default() };
            Ok(Adapted { voice: Arc::new(ChangedGaussians(scorer)), report })
        },
        ..METHOD
    },
];
