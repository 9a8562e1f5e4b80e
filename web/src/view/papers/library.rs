//! What each paper says. Its figures here are the paper's own; ours come from `attune reproduce`.

use super::diagrams;
use yew::Html;

pub struct Paper {
    pub id: &'static str,
    /// The paper's name in the output of `attune reproduce`.
    pub author: &'static str,
    pub idea: &'static str,
    pub authors: &'static str,
    pub title: &'static str,
    pub source: &'static str,
    pub problem: &'static str,
    pub answer: &'static str,
    pub diagram: fn() -> Html,
    /// The equation's markup is HTML.
    pub equation: &'static str,
    pub reading: &'static str,
    pub claim: Claim,
}

/// A comparison from the paper. Each pair holds the method and then its baseline.
pub struct Claim {
    pub statement: &'static str,
    pub systems: [&'static str; 2],
    pub published_percent: [f32; 2],
    pub task: &'static str,
    pub runs: [&'static str; 2],
}

pub static PAPERS: [Paper; 5] = [
    Paper {
        id: "paper-jeong",
        author: "Jeong",
        idea: "Expect a voice like those you have heard",
        authors: "Yongwon Jeong (2013)",
        title: "Speaker adaptation in the maximum a posteriori framework based on the probabilistic \
                2-mode analysis of training models",
        source: "EURASIP Journal on Audio, Speech, and Music Processing 2013:7",
        problem: "A model has thousands of sounds, and one sentence holds a few of them. Even a \
                  compact description of a voice has hundreds of numbers, so one sentence fits it \
                  too well and the next sentence badly.",
        answer: "Describe a voice as a small table between two fixed bases, one for sounds and one \
                 for features, and learn from the training speakers which tables are likely. That \
                 expectation is the prior. Without it, the method is Tucker's.",
        diagram: diagrams::two_mode,
        equation: "<i>w<sub>d</sub></i> = (<i>G<sub>d</sub></i> + <mark>Σ<i><sub>d</sub></i><sup>−1</sup></mark>)<sup>−1</sup> <i>z<sub>d</sub></i>",
        reading: "Equation 49. For each feature d, the speech gives G and z, and w is the voice's \
                  weights. The marked term is the prior: it rules while there is little speech, and \
                  fades as G grows.",
        claim: Claim {
            statement: "From one sentence, the prior beats having none",
            systems: ["Two-mode", "Tucker"],
            published_percent: [6.93, 8.16],
            task: "read newspaper text",
            runs: ["two-mode@20x35-1", "tucker@20x35-1"],
        },
    },
    Paper {
        id: "paper-song",
        author: "Song",
        idea: "Separate who speaks from what is said",
        authors: "Hwa Jeon Song, Yongwon Jeong and Hyung Soon Kim (2009)",
        title: "A new method for speaker adaptation using bilinear model",
        source: "ICASSP 2009",
        problem: "Methods with few numbers learn at once and then stop improving. Methods with many \
                  need a lot of speech before they help.",
        answer: "Factor the training speakers into style (the person) and content (the sound). Keep \
                 the content, and learn only a new style. Its size, the rank, is a dial to turn up \
                 as speech accumulates.",
        diagram: diagrams::bilinear,
        equation: "<i>μ̂<sub>g</sub></i> = <i>μ<sub>g</sub></i> + <mark><i>A</i></mark> <i>b<sub>g</sub></i>",
        reading: "Sound g's mean μ moves by the marked style matrix, which is the voice's, times that \
                  sound's content vector b, which everyone shares. The rank is the length of b. The \
                  paper factors the means themselves; Attune factors their offsets.",
        claim: Claim {
            statement: "With little speech, a low rank is best",
            systems: ["Rank 5", "Rank 40"],
            published_percent: [3.20, 22.25],
            task: "isolated words, learning from one",
            runs: ["bilinear@5-1", "bilinear@40-1"],
        },
    },
    Paper {
        id: "paper-huang",
        author: "Huang",
        idea: "Start among known voices, then leave them",
        authors: "Kaihua Huang",
        title: "Review of Bayesian speaker adaptation based on PPCA",
        source: "Mississippi State University; it reviews Kim and Kim, ICSLP 2000",
        problem: "Eigenvoices place a speaker among the few main ways in which voices differ. That \
                  is quick, but nobody lies exactly there, so more speech stops helping.",
        answer: "Probabilistic principal component analysis (PPCA) treats those ways as an \
                 expectation, not a cage. Each sound may stray from them as its own evidence grows.",
        diagram: diagrams::ppca,
        equation: "<i>μ̂</i> = <i>μ</i> + Φ<i>y</i> + <mark><i>ε</i></mark>",
        reading: "All the means μ move along the eigenvoices Φ by the voice's weights y. The marked \
                  term is what those leave unexplained; eigenvoices alone hold it at zero.",
        claim: Claim {
            statement: "From two sentences, PPCA beats one free transform (MLLR)",
            systems: ["PPCA", "MLLR"],
            published_percent: [11.30, 11.85],
            task: "Korean digit strings, at rank 16",
            runs: ["ppca-2", "mllr-2"],
        },
    },
    Paper {
        id: "paper-au-yeung",
        author: "Au Yeung",
        idea: "Mix a new voice from real ones",
        authors: "Siu-Kei Au Yeung and Man-Hung Siu (2006)",
        title: "Reference speaker weighting adaptation for sub-phonetic polynomial segment models",
        source: "ICASSP 2006, pages I-233–I-236",
        problem: "A usual model holds each sound still, though real sounds glide. A polynomial \
                  segment model (PSM) draws them as curves, which gives it even more to adapt.",
        answer: "Reference speaker weighting (RSW) learns one weight for each of some known \
                 speakers, and mixes their curves. So few numbers can be learnt from one utterance, \
                 even without its text.",
        diagram: diagrams::reference_speakers,
        equation: "<i>B̂</i> = ∑<i><sub>i</sub></i> <mark><i>k<sub>i</sub></i></mark> <i>B<sub>i</sub></i>",
        reading: "A sound's curve B is the sum of each reference speaker's curve for it, times the \
                  marked weight. All sounds share the weights. For a usual model, B is just the mean.",
        claim: Claim {
            statement: "One utterance, without its text, is enough to help",
            systems: ["RSW", "Unadapted"],
            published_percent: [7.0, 7.81],
            task: "read newspaper text",
            runs: ["rsw-self", "si-0"],
        },
    },
    Paper {
        id: "paper-lu",
        author: "Lu",
        idea: "Share most of the model, even between languages",
        authors: "Liang Lu, Arnab Ghoshal and Steve Renals (2012)",
        title: "Maximum a posteriori adaptation of subspace Gaussian mixture models for \
                cross-lingual speech recognition",
        source: "ICASSP 2012, pages 4877–4880",
        problem: "With an hour of a language, there is too little speech to give every sound its \
                  own Gaussian mixture model (GMM).",
        answer: "In a subspace GMM (SGMM) each sound is a short vector in one shared space, which \
                 can be borrowed from other languages. The paper then adjusts that space under a \
                 prior (MAP), taking German from 32.7 to 31.1 % errors.",
        diagram: diagrams::subspace,
        equation: "<i>μ<sub>ji</sub></i> = <mark><i>M<sub>i</sub></i></mark> <i>v<sub>j</sub></i>",
        reading: "Sound j's mean in Gaussian i is its own short vector v, through the marked matrix \
                  that all sounds share. MAP moves that matrix only as far as the new speech warrants.",
        claim: Claim {
            statement: "On the same speech, sharing beats a model for each sound",
            systems: ["SGMM", "GMM"],
            published_percent: [38.0, 41.2],
            task: "one hour of German",
            runs: ["sgmm/si-0", "si-0"],
        },
    },
];
