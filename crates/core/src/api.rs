//! The public paths, which are kept for ever. They do not depend on where the code lives.

pub use attune_audio as audio;
pub use attune_base::store;
pub use attune_hmm::{features, search};
pub use attune_text as text;

/// Word error, and whether a difference in it is more than chance.
pub mod score {
    pub use attune_text::score::*;
}

/// Acoustic models: the tied-state HMM that every family shares, and the densities of its states.
pub mod model {
    pub use crate::acoustic::{AcousticModel, Analysis, Gmm, GmmEmissions, GmmScorer, Parts};
    pub use crate::families::gmm::Unadapted;
    pub use crate::family::{Fit, Voice};
    pub use attune_hmm::topology::*;
}

/// Speaker adaptation: aligned sentences in, a [`Voice`](model::Voice) out.
pub mod adapt {
    #[allow(deprecated)]
    pub use crate::compat::{Lesson, Sentence};
    pub use crate::families::FAMILIES;
    pub use crate::families::joint::{LearntVoice, Trainer};
    pub use crate::family::{Adapted, Example, Family, Knob, Method, Report, Settings};

    /// For `attune measure ablation`. It may change in any release.
    #[doc(hidden)]
    pub use crate::families::gmm::methods::ablations::ABLATIONS;

    /// What `attune-train` needs to learn the speaker bases. It may change in any release.
    #[doc(hidden)]
    pub mod learning {
        pub use crate::estimation::*;
        pub use crate::families::gmm::auto::*;
        pub use crate::families::gmm::methods::{
            map::refinements, mllr::Shape, mllr_tree::CLASSES,
        };
        pub use crate::families::gmm::{
            ContentBasis, FRAMES_PER_OBSERVATION, Factors, Space, Speech, Statistics, Sums, Target,
            TransformPrior, VoiceTransforms,
        };
    }
}

/// A model, what it learns of a person, and the recognition of their speech.
pub mod recogniser {
    #[allow(deprecated)]
    pub use crate::compat::Screened;
    pub use crate::engine::Recogniser;
    pub use crate::idiolect::{Idiolect, OwnWords};
    pub use crate::pipeline::{Listener, Pipeline, Recognition, ScoredHypothesis, Vocabulary};
    pub use crate::speaker::{MAX_SENTENCES, Profile, Speaker};
}

/// From a person's recordings and texts to what is learnt from. It may change in any release.
#[doc(hidden)]
pub mod enrol {
    pub use crate::enrolment::*;
    pub use crate::families::joint::{GradientJob, GradientResult};
    pub use attune_transcript::Origin;
}

/// Transcripts that people can use: timed segments of written words, from audio of any length.
pub mod transcribe {
    #[doc(hidden)]
    pub use crate::family::{Context, Contexts};
    pub use crate::pipeline::{AlignedWord, Aligner, Stream};
    pub use attune_audio::segmenter::{Segmenter, Utterance};
    #[cfg(feature = "docx")]
    #[doc(hidden)]
    pub use attune_transcript::docx;
    pub use attune_transcript::{DOUBTFUL, Doubt, Format, Segment, Span, SpokenWord, Word, Writer};
    #[doc(hidden)]
    pub use attune_transcript::{
        Heard, NamedSpeech, RunningText, Style, Wording, ctm_name, speech_in, text_grid,
    };
}

/// Who said what. It may change in any release.
#[doc(hidden)]
pub mod speakers {
    pub use crate::diarisation::*;
}

/// What `attune calibrate` needs. It may change in any release.
#[doc(hidden)]
pub mod calibration {
    pub use crate::estimation::minimise;
    pub use crate::families::joint::UNCALIBRATED;
    pub use crate::family::{Calibration, Calibrations, Choice, Rival};
    pub use crate::pipeline::Observation;
}

/// Polynomial segment models.
pub mod psm {
    pub use crate::families::psm::*;
}

/// What `attune-train` needs to learn an SGMM. It may change in any release.
#[doc(hidden)]
pub mod sgmm {
    pub use crate::families::sgmm::*;
}

/// What `attune-train` needs to learn the neural family's head. It may change in any release.
#[doc(hidden)]
pub mod neural {
    pub use crate::families::neural::*;
    pub use attune_whisper::*;
}
