//! What the papers say, as comparisons of two runs.

use crate::experiment::Report;
use crate::output::Table;

enum Expected {
    /// The first run makes fewer errors than the second.
    Better,
    /// The first run is not significantly better than the second.
    NoBetter,
}
use Expected::{Better, NoBetter};

/// The paper, its claim, the two runs, and how they should compare.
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
    ("Song", "A rank of 1 already beats the unadapted model", "bilinear@1-1", "si-0", Better),
    ("Song", "With little speech a low rank is best", "bilinear@5-1", "bilinear@40-1", Better),
    ("Song", "With much speech a high rank is best", "bilinear@40-20", "bilinear@5-20", Better),
    ("Song", "With much speech bilinear beats eigenvoice (by 38 %)", "bilinear@40-20", "eigenvoice-20", Better),
    ("Song", "With much speech bilinear beats MLLR (by 10 %)", "bilinear@40-20", "mllr-20", Better),
    ("Huang", "PPCA beats MLLR at two sentences", "ppca-2", "mllr-2", Better),
    ("Huang", "PPCA beats MAP at two sentences", "ppca-2", "map-2", Better),
    ("Huang", "At two sentences PPCA is no better than eigenvoice", "ppca@16-2", "eigenvoice@16-2", NoBetter),
    ("Huang", "With more speech PPCA pulls ahead of eigenvoice", "ppca@16-20", "eigenvoice@16-20", Better),
    ("Huang", "Eigenvoice saturates", "eigenvoice-20", "eigenvoice-5", NoBetter),
    ("Au Yeung", "Unsupervised RSW helps on one utterance (7.81 → 7.0 %)", "rsw-self", "si-0", Better),
    ("Au Yeung", "On one utterance RSW beats MLLR", "rsw-self", "mllr-self", Better),
    ("Au Yeung", "RSW is flat from one utterance to ten", "rsw-10", "rsw-1", NoBetter),
    ("Au Yeung", "With much speech MLLR overtakes RSW", "mllr-20", "rsw-20", Better),
];

pub fn table(report: &Report) -> Table {
    let mut table = Table::new(&["Paper", "Claim", "Our word error, %", "p", "Verdict"]);
    for (paper, claim, first_name, second_name, expected) in CLAIMS {
        let [first, second] = [first_name, second_name]
            .map(|name| report.named(name).expect("the grids cover every claim"));
        let [first_error, second_error] = [first, second].map(|run| run.figures.word_error_percent);
        let verdict = match (expected, first_error < second_error, first.differs_from(second)) {
            (Better, true, true) | (NoBetter, false, _) | (NoBetter, true, false) => "holds",
            (Better, true, false) => "same direction, within noise",
            (Better, false, false) => "not seen",
            (Better, false, true) => "reversed",
            (NoBetter, true, true) => "does not hold",
        };
        let ours = format!("{first_name} {first_error:.1}, {second_name} {second_error:.1}");
        table.push([
            paper.to_string(),
            claim.to_string(),
            ours,
            format!("{:.3}", first.p_value_against(second)),
            verdict.into(),
        ]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_core::adapt::Family;

    #[test]
    fn the_grids_cover_every_claim() {
        let grids = super::super::grids::all(Family::named("gmm").unwrap()).unwrap();
        let mut names: Vec<String> =
            grids.iter().flat_map(|grid| grid.rows.concat()).map(|run| run.name()).collect();
        names.push("si-0".into());
        for name in CLAIMS.iter().flat_map(|claim| [claim.2, claim.3]) {
            assert!(names.iter().any(|run| run == name), "{name}");
        }
    }
}
