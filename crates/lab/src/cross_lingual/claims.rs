//! What Lu, Ghoshal and Renals say, as comparisons of two systems.

use crate::experiment::Expected::{self, Better, NoBetter};
use crate::experiment::Gain;
use crate::output::Table;
use attune_train::sgmm::cross_lingual::Row;

const GMM: &str = "monolingual GMM";
const SGMM: &str = "monolingual SGMM";
const BORROWED: &str = "cross-lingual";
const ML: &str = "cross-lingual + ML";
const MAP: &str = "cross-lingual + MAP (I ⊗ I)";
const FULL_MAP: &str = "cross-lingual + MAP (Ωr ⊗ Ωc)";

const CLAIMS: [(&str, &str, &str, Expected); 7] = [
    ("An SGMM beats a GMM on the same speech", SGMM, GMM, Better),
    ("Borrowed shared parameters beat its own", BORROWED, SGMM, Better),
    ("The ML update helps (the paper: only at S = 20)", ML, BORROWED, Better),
    ("MAP beats no update", MAP, BORROWED, Better),
    ("MAP beats the ML update", MAP, ML, Better),
    ("Full prior covariances are no better than identities", FULL_MAP, MAP, NoBetter),
    ("Cross-lingual + MAP beats the GMM", MAP, GMM, Better),
];

/// `errors` holds each row's errors by speaker.
pub fn table(rows: &[Row], errors: &[Vec<usize>]) -> Table {
    let mut table = Table::new(&[&["Claim", "S"], &Gain::HEADINGS[..], &["Verdict"]].concat());
    for size in rows.iter().filter(|row| row.system == SGMM).filter_map(|row| row.subspace_size) {
        let errors_of = |system: &str| {
            let is_it =
                |row: &Row| row.system == system && row.subspace_size.unwrap_or(size) == size;
            &errors[rows.iter().position(is_it).expect("every system runs at every size")]
        };
        for (claim, first, second, expected) in CLAIMS {
            let gain = Gain::of(errors_of(first), errors_of(second));
            let cells = [claim.into(), size.to_string()].into_iter().chain(gain.cells());
            table.push(cells.chain([gain.verdict(expected).into()]));
        }
    }
    table
}
