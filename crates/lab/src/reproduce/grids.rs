//! The runs behind each of the papers' tables.

use crate::experiment::Amount::{self, First, Itself};
use crate::experiment::{Report, Run};
use crate::output::Table;
use attune_core::Result;
use attune_core::adapt::Family;

/// Rows of one method and rank, over the same amounts of speech.
pub struct Grid {
    pub title: &'static str,
    pub rows: Vec<Vec<Run>>,
}

pub fn all(family: &Family) -> Result<Vec<Grid>> {
    // A row for each method at each of the ranks, or at its default ranks if none are given.
    let rows = |methods: &[&str], ranks: &[(u32, Option<u32>)], amounts: &[Amount]| {
        let mut rows = Vec::new();
        for name in methods {
            let method = family.method(name)?;
            let row = amounts.iter().map(|&amount| Run::new(method, amount));
            for &(rank, dim_rank) in ranks {
                rows.push(Vec::from_iter(row.clone().map(|run| run.ranked(rank, dim_rank))));
            }
            rows.extend(ranks.is_empty().then(|| row.collect()));
        }
        Result::Ok(rows)
    };
    let every_method = Vec::from_iter(family.methods.iter().map(|method| method.name));
    let two_modes = [20, 30, 40, 50].map(|rank| [(rank, Some(35)), (rank, Some(38))]).concat();
    let bilinear_ranks = [1, 5, 10, 20, 40].map(|rank| (rank, None));
    let dimensions = [1, 4, 16].map(|rank| (rank, None));
    let with_priors = [
        rows(&["two-mode"], &[(20, Some(35)), (50, Some(38))], &[1, 2, 5].map(First))?,
        rows(&["maplr"], &[], &[1, 2, 5].map(First))?,
        rows(&["ppca"], &[(16, None)], &[1, 2, 5].map(First))?,
    ];
    let published = |row: Vec<Run>| row.into_iter().map(Run::with_published_prior).collect();
    Ok(vec![
        Grid {
            title: "Every method",
            rows: rows(&every_method, &[], &[1, 2, 3, 5, 10, 20].map(First))?,
        },
        Grid {
            title: "Tucker against two-mode over (K_R, K_D)",
            rows: rows(&["tucker", "two-mode"], &two_modes, &[1, 5].map(First))?,
        },
        Grid {
            title: "The bilinear rank against the amount of speech",
            rows: rows(&["bilinear"], &bilinear_ranks, &[1, 5, 20].map(First))?,
        },
        Grid {
            title: "PPCA against eigenvoice by dimension",
            rows: rows(&["eigenvoice", "ppca"], &dimensions, &[2, 20].map(First))?,
        },
        Grid {
            title: "Unsupervised RSW against MLLR on a single utterance",
            rows: rows(&["rsw", "mllr"], &[], &[Itself])?,
        },
        Grid {
            title: "The papers' own prior weight of 1",
            rows: with_priors.into_iter().flatten().map(published).collect(),
        },
    ])
}

/// Each paper's method and its baselines, from little speech to much.
pub fn is_on_main_curve(run: &Run) -> bool {
    let methods =
        ["two-mode", "tucker", "bilinear@5", "bilinear@40", "ppca", "eigenvoice", "rsw", "mllr"];
    methods.contains(&&*run.label) && matches!(run.amount, First(1 | 5 | 20))
}

/// The runs that the claims need of the other families.
pub const OTHER_FAMILIES: [(&str, &[(&str, Amount)]); 2] = [
    ("sgmm", &[("speaker-vector", First(5))]),
    ("psm", &[("rsw", Itself), ("rsw-segments", Itself), ("mllr-segments", Itself)]),
];

impl Grid {
    pub fn table(&self, report: &Report) -> Table {
        let amounts = self.rows[0].iter().map(|run| run.amount.to_string());
        let mut table = Table::new(&Vec::from_iter(["Method".into()].into_iter().chain(amounts)));
        let cell = |run: &Run| {
            report
                .named(&run.name())
                .map_or(String::new(), |run| format!("{:.1}", run.figures.word_error_percent))
        };
        let was_run = |row: &&Vec<Run>| row.iter().any(|run| report.named(&run.name()).is_some());
        self.rows.iter().filter(was_run).for_each(|row| {
            table.push([row[0].label.clone()].into_iter().chain(row.iter().map(cell)))
        });
        table
    }
}
