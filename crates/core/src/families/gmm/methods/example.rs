//! A worked example of a method, to copy: one bias `b` for all means, under a Gaussian prior.
//!
//! ```text
//! b = Σ γ (x − μ) / σ²  ÷  (τ + Σ γ / σ²)        in each dimension
//! ```
//! It is compiled only for its test. Listing it in `METHODS` would offer it everywhere.

use super::prior_weight;
use crate::families::gmm::{Estimate, adapt_means};
use crate::family::{Knob, Method};
use nalgebra::DMatrix;

const TAU: Knob = Knob { default: 10.0, least: 0.0, most: 100.0 };

pub(super) const METHOD: Method = Method {
    name: "bias",
    title: "Global bias",
    summary: "Moves every Gaussian by the same step.",
    // Naming a knob gives the method a flag in the command, and a slider in the page.
    prior_weight: Some(TAU),
    adapt: |parts, sentences, settings| {
        // This aligns the sentences, gathers the statistics, and makes a voice of the offsets.
        adapt_means(parts, sentences, |space, statistics| {
            // Both have a row for each dimension, and a column for each Gaussian that was heard.
            let pull = statistics.observations.pull.column_sum();
            let precision = statistics.observations.precision.column_sum();
            let bias =
                pull.component_div(&precision.add_scalar(prior_weight(settings, TAU) as f32));
            let offsets = DMatrix::from_fn(space.dim(), space.gaussian_count(), |d, _| bias[d]);
            Estimate::default().moving(offsets, space.dim())
        })
    },
    ..Method::PLAIN
};

#[cfg(test)]
mod tests {
    use super::METHOD;
    use crate::acoustic::{Analysis, Parts};
    use crate::families::gmm::Unadapted;
    use crate::family::{Example, Settings, Voice};
    use attune_audio::Clip;
    use attune_base::store::Stored;
    use attune_hmm::search::Pronouncer;
    use attune_text::{Language, normalise};

    #[test]
    fn it_fits_its_speech_better_unless_the_prior_forbids_it() -> crate::Result<()> {
        let read =
            |path| std::fs::read(format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let parts = Parts::new(&read("static/model/acoustic.attune"))?;
        let lexicon = Language::from_bytes(&read("static/model/language.attune"))?.lexicon;
        let clip = Analysis::new(Clip::decode(&read("crates/wasm/tests/speech/0.flac"))?.samples);
        let words = normalise("Both of them speak three or four different languages.");
        let text =
            Pronouncer::new(parts.acoustic().hmm.phones(), &lexicon, None).transcript(words)?;
        let before = Unadapted.fit_clip(&parts, &text, &clip)?;
        let example = Example::new(clip.clone(), text.clone(), before.alignment.clone());

        let gain = |prior_weight| -> crate::Result<f64> {
            let settings = Settings { prior_weight, ..Settings::default() };
            let voice = METHOD.estimate(&parts, &[&example], &settings)?.voice;
            Ok(voice.fit_clip(&parts, &text, &clip)?.per_frame() - before.per_frame())
        };
        assert!(gain(None)? > 0.1 && gain(Some(1e9))?.abs() < 1e-3);
        Ok(())
    }
}
