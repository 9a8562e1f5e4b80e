//! The starting settings of the papers' experiments. The first system is expected to win.

use attune_messages::{Experiment, MethodId, Settings};

pub struct Preset {
    /// The preset's name in the page's address.
    pub name: &'static str,
    /// The id of its paper's card.
    pub paper: &'static str,
    pub label: &'static str,
    pub look_for: &'static str,
    /// `family.method`, or a family alone for its unadapted model.
    arms: [(&'static str, Settings); 2],
    sentences: usize,
}

impl Preset {
    pub fn named(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.name == name)
    }

    pub fn experiment(&self) -> Experiment {
        let arms = self.arms.map(|(key, settings)| {
            let (family, name) = key.split_once('.').unwrap_or((key, ""));
            (MethodId { family: family.into(), name: name.into() }, settings)
        });
        Experiment { arms, sentences: self.sentences }
    }

    /// Whether its effect shows only on more sentences than a sample speaker usually reads.
    pub fn needs_much_speech(&self) -> bool {
        self.sentences == ALL
    }
}

const USUAL: Settings = [None; 3];
const JEONG_RANKS: Settings = [Some(20.0), Some(35.0), None];
/// A number of sentences that stands for all of a sample speaker's.
const ALL: usize = 20;

const fn rank(rank: f32) -> Settings {
    [Some(rank), None, None]
}

pub static PRESETS: [Preset; 10] = [
    Preset {
        name: "prior",
        paper: "paper-jeong",
        label: "Run the claim",
        look_for: "Add sentences, and see whether Tucker catches up. Lower the prior weight, \
                   and two-mode loses its protection.",
        arms: [("gmm.two-mode", JEONG_RANKS), ("gmm.tucker", JEONG_RANKS)],
        sentences: 1,
    },
    Preset {
        name: "overfitting",
        paper: "paper-jeong",
        label: "Watch MLLR overfit on one sentence",
        look_for: "MLLR, the classic method, moves every sound by one free linear transform. \
                   Compare its gain on the sentence that it learnt with its gain on new ones.",
        arms: [("gmm.two-mode", USUAL), ("gmm.mllr", USUAL)],
        sentences: 1,
    },
    Preset {
        name: "low-rank",
        paper: "paper-song",
        label: "Run the claim",
        look_for: "Move the number of sentences up, and see when the high rank starts to pay.",
        arms: [("gmm.bilinear", rank(5.0)), ("gmm.bilinear", rank(40.0))],
        sentences: 1,
    },
    Preset {
        name: "high-rank",
        paper: "paper-song",
        label: "Give the high rank all the speech",
        look_for: "The paper expects the order to turn round, given enough.",
        arms: [("gmm.bilinear", rank(40.0)), ("gmm.bilinear", rank(5.0))],
        sentences: ALL,
    },
    Preset {
        name: "ppca",
        paper: "paper-huang",
        label: "Run the claim",
        look_for: "MLLR has no expectation to fall back on, so it needs more speech.",
        arms: [("gmm.ppca", USUAL), ("gmm.mllr", USUAL)],
        sentences: 2,
    },
    Preset {
        name: "eigenvoices",
        paper: "paper-huang",
        label: "Watch eigenvoices stop learning",
        look_for: "Move the number of sentences down and up, and see which of the two moves.",
        arms: [("gmm.ppca", rank(16.0)), ("gmm.eigenvoice", rank(16.0))],
        sentences: ALL,
    },
    Preset {
        name: "reference-speakers",
        paper: "paper-au-yeung",
        label: "Run the claim",
        look_for: "The paper learns from the utterance being recognised. Here it learns from \
                   another, with its text, so that the test is on new speech.",
        arms: [("gmm.rsw", USUAL), ("gmm", USUAL)],
        sentences: 1,
    },
    Preset {
        name: "segments",
        paper: "paper-au-yeung",
        label: "Race it against MLLR, on curves",
        look_for: "The paper finds RSW ahead at first, and MLLR overtaking it.",
        arms: [("psm.rsw", USUAL), ("psm.mllr", USUAL)],
        sentences: 1,
    },
    Preset {
        name: "subspace",
        paper: "paper-lu",
        label: "Run the claim",
        look_for: "Neither learns the voice here. Both were trained on far more than an hour.",
        arms: [("sgmm", USUAL), ("gmm", USUAL)],
        sentences: 1,
    },
    Preset {
        name: "subspace-map",
        paper: "paper-lu",
        label: "Adjust the shared space to a voice",
        look_for: "The paper's update, with a speaker in place of a language. Lower its prior \
                   weight to see why it needs one.",
        arms: [("sgmm.subspace-map", USUAL), ("sgmm.speaker-vector", USUAL)],
        sentences: 3,
    },
];
