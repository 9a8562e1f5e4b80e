//! Each paper's headline results, and how hard its task was.

use crate::experiment::Amount::{self, First, Itself};

pub struct Paper {
    pub author: &'static str,
    /// The word error of the paper's unadapted model, in per cent.
    pub unadapted_percent: f64,
    pub headlines: &'static [Headline],
    /// The systems that are followed from little speech to much.
    pub curves: &'static [&'static str],
}

/// A comparison of two systems, each written as `family/method@ranks`. The GMM needs no family.
pub struct Headline {
    pub statement: &'static str,
    pub systems: [&'static str; 2],
    /// In the paper's units: words for Song, and sentences for the others.
    pub amount: Amount,
    /// The share of the second system's errors that the first removes in the paper, in per cent.
    pub published_gain: f64,
}

const fn headline(
    statement: &'static str,
    systems: [&'static str; 2],
    amount: Amount,
    published_gain: f64,
) -> Headline {
    Headline { statement, systems, amount, published_gain }
}

/// Table 2, where our default ranks are the row (50, 35).
const JEONG: Paper = Paper {
    author: "Jeong",
    unadapted_percent: 8.46,
    headlines: &[
        headline("Two-mode helps from one sentence", ["two-mode", "si"], First(1), 20.3),
        headline("Two-mode helps from five", ["two-mode", "si"], First(5), 20.7),
        headline("It beats Tucker from one", ["two-mode@20x35", "tucker@20x35"], First(1), 15.1),
    ],
    curves: &["two-mode", "tucker"],
};

/// Table 1 and the abstract.
pub const SONG: Paper = Paper {
    author: "Song",
    unadapted_percent: 4.22,
    headlines: &[
        headline("Bilinear helps with much speech", ["bilinear@40", "si"], First(50), 75.1),
        headline("It beats eigenvoice then", ["bilinear@40", "eigenvoice"], First(50), 38.0),
        headline("It beats MLLR then", ["bilinear@40", "mllr"], First(50), 10.0),
        headline("With little, a low rank is best", ["bilinear@5", "bilinear@40"], First(1), 85.6),
    ],
    curves: &["bilinear@5", "bilinear@40"],
};

/// Tables 1 and 2 at rank 16. The paper gives no unadapted figure, so MAP from two sentences stands
/// for it, since that hardly moves a model.
pub const HUANG: Paper = Paper {
    author: "Huang",
    unadapted_percent: 11.39,
    headlines: &[
        headline("PPCA beats MLLR from two sentences", ["ppca", "mllr"], First(2), 4.6),
        headline("It beats eigenvoice with more", ["ppca", "eigenvoice"], First(10), 2.5),
    ],
    curves: &["ppca", "mllr"],
};

/// Tables 1 and 2.
const AU_YEUNG: Paper = Paper {
    author: "Au Yeung",
    unadapted_percent: 7.81,
    headlines: &[
        headline("RSW helps on the utterance itself", ["rsw", "si"], Itself, 10.3),
        headline("The PSM beats the HMM", ["psm/si", "si"], Itself, 12.2),
        headline("RSW helps the PSM too", ["psm/rsw", "psm/si"], Itself, 8.1),
    ],
    curves: &["rsw", "mllr"],
};

/// One hour of German. The paper adapts to a language and not a speaker, so it has no curve.
const LU: Paper = Paper {
    author: "Lu",
    unadapted_percent: 41.2,
    headlines: &[headline("The SGMM beats the GMM", ["sgmm/si", "si"], First(0), 7.8)],
    curves: &[],
};

pub const PAPERS: [&Paper; 5] = [&JEONG, &SONG, &HUANG, &AU_YEUNG, &LU];
