//! What the papers say, as comparisons of two runs.

use super::Reports;
use crate::experiment::Expected::{self, Alike, Better, NoBetter};
use crate::experiment::{Gain, Run};
use crate::output::Table;
use serde::Serialize;

/// The paper, its claim, the two runs, and how they should compare. A run of another family than
/// `gmm` starts with its name.
#[rustfmt::skip]
const CLAIMS: &[(&str, &str, &str, &str, Expected)] = &[
    ("Jeong", "Two-mode helps from one sentence (8.46 → 6.93 %)", "two-mode@20x35-1", "si-0", Better),
    ("Jeong", "Two-mode beats Tucker at one sentence (6.93 against 8.16 %)", "two-mode@20x35-1", "tucker@20x35-1", Better),
    ("Jeong", "By five sentences Tucker has caught up (p = 0.34)", "two-mode@20x35-5", "tucker@20x35-5", NoBetter),
    ("Jeong", "A high rank hurts Tucker at one sentence (8.16 against 12.25 %)", "tucker@20x35-1", "tucker@50x38-1", Better),
    ("Jeong", "A high rank does not hurt two-mode (6.93 against 6.63 %)", "two-mode@20x35-1", "two-mode@50x38-1", NoBetter),
    ("Jeong", "Two-mode beats MAPLR (p < 0.01 at two sentences)", "two-mode-2", "maplr-2", Better),
    ("Jeong", "Two-mode beats block-diagonal MLLR at one sentence", "two-mode-1", "mllr-block-1", Better),
    ("Jeong", "Two-mode beats eigenvoice at one sentence", "two-mode-1", "eigenvoice-1", Better),
    ("Jeong", "Tucker beats eigenvoice beyond one sentence", "tucker-5", "eigenvoice-5", Better),
    ("Jeong", "At the paper's prior weight, two-mode helps from one sentence", "two-mode@20x35+w1-1", "si-0", Better),
    ("Jeong", "At the paper's prior weight, Tucker has caught up by five sentences", "two-mode@20x35+w1-5", "tucker@20x35-5", NoBetter),
    ("Jeong", "At the paper's prior weight, a high rank does not hurt two-mode", "two-mode@20x35+w1-1", "two-mode@50x38+w1-1", NoBetter),
    ("Jeong", "At the paper's prior weight, two-mode beats MAPLR", "two-mode@20x35+w1-2", "maplr+w1-2", Better),
    ("Song", "A rank of 1 already beats the unadapted model", "bilinear@1-1", "si-0", Better),
    ("Song", "With little speech a low rank is best", "bilinear@5-1", "bilinear@40-1", Better),
    ("Song", "With much speech a high rank is best", "bilinear@40-20", "bilinear@5-20", Better),
    ("Song", "With much speech bilinear beats eigenvoice (by 38 %)", "bilinear@40-20", "eigenvoice-20", Better),
    ("Song", "With much speech bilinear beats MLLR (by 10 %)", "bilinear@40-20", "mllr-20", Better),
    ("Huang", "PPCA beats MLLR at two sentences", "ppca-2", "mllr-2", Better),
    ("Huang", "PPCA beats MAP at two sentences", "ppca-2", "map-2", Better),
    ("Huang", "At two sentences PPCA is no better than eigenvoice", "ppca@16-2", "eigenvoice@16-2", NoBetter),
    ("Huang", "With more speech PPCA pulls ahead of eigenvoice", "ppca@16-20", "eigenvoice@16-20", Better),
    ("Huang", "At the paper's prior weight, PPCA is no better than eigenvoice at two sentences", "ppca@16+w1-2", "eigenvoice@16-2", NoBetter),
    ("Huang", "Eigenvoice saturates", "eigenvoice-20", "eigenvoice-5", NoBetter),
    ("Au Yeung", "Unsupervised RSW helps on one utterance (7.81 → 7.0 %)", "rsw-self", "si-0", Better),
    ("Au Yeung", "On one utterance RSW beats MLLR", "rsw-self", "mllr-self", Better),
    ("Au Yeung", "RSW is flat from one utterance to ten", "rsw-10", "rsw-1", Alike),
    ("Au Yeung", "With much speech MLLR overtakes RSW", "mllr-20", "rsw-20", Better),
    ("Au Yeung", "Rescoring with the PSM beats the HMM (by 12 %)", "psm/si-0", "si-0", Better),
    ("Au Yeung", "Unsupervised RSW helps the PSM on one utterance (by 8 %)", "psm/rsw-self", "psm/si-0", Better),
    ("Au Yeung", "It helps when only the segments are adapted", "psm/rsw-segments-self", "psm/si-0", Better),
    ("Au Yeung", "On one utterance RSW of the segments beats their MLLR", "psm/rsw-segments-self", "psm/mllr-segments-self", Better),
    ("Lu", "An SGMM beats a GMM on the same speech (by 7.8 %)", "sgmm/si-0", "si-0", Better),
    ("Lu", "A speaker vector helps the SGMM (not tried in the paper)", "sgmm/speaker-vector-5", "sgmm/si-0", Better),
];

#[derive(Serialize)]
pub struct Tested {
    paper: &'static str,
    claim: &'static str,
    runs: [&'static str; 2],
    word_error_percent: [f64; 2],
    #[serde(flatten)]
    gain: Gain,
    p_value: f64,
    verdict: &'static str,
}

pub fn need(run: &Run) -> bool {
    CLAIMS.iter().any(|(_, _, first, second, _)| [*first, *second].contains(&&*run.name()))
}

/// Claims about a family that the model lacks are left out.
pub fn test(reports: &Reports) -> Vec<Tested> {
    let test = |&(paper, claim, first_name, second_name, expected)| {
        let (first, second) = (reports.named(first_name)?, reports.named(second_name)?);
        let gain = first.gain_over(second);
        Some(Tested {
            paper,
            claim,
            runs: [first_name, second_name],
            word_error_percent: [first, second].map(|run| run.figures.word_error_percent),
            gain,
            p_value: first.p_value_against(second),
            verdict: gain.verdict(expected),
        })
    };
    CLAIMS.iter().filter_map(test).collect()
}

pub fn table(claims: &[Tested]) -> Table {
    let headings = ["Paper", "Claim", "Our word error, %", "p", "Verdict"];
    let mut table = Table::new(&[&headings[..], &Gain::HEADINGS].concat());
    for Tested { paper, claim, runs, word_error_percent: errors, gain, p_value, verdict } in claims
    {
        let ours = format!("{} {:.1}, {} {:.1}", runs[0], errors[0], runs[1], errors[1]);
        let cells = [paper, claim, &*ours, &*format!("{p_value:.3}"), verdict].map(String::from);
        table.push(cells.into_iter().chain(gain.cells()));
    }
    table
}
