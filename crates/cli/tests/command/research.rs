//! Sweeps, folders and exports, for those who compare methods.

use crate::profiles::{SENTENCES, speaker};
use crate::support::checkout;
use std::process::Command;

#[test]
fn a_sweep_over_folders_of_recordings_names_each_run_by_its_settings() {
    let scratch = speaker();
    for (name, n) in [("learn/ann/a", 0), ("learn/ann/b", 1), ("test/ann/my take", 2)] {
        scratch.write(&format!("{name}.wav"), scratch.read(&format!("{n}.wav")));
        scratch.write(&format!("{name}.txt"), SENTENCES[n]);
    }
    let evaluate = "evaluate --adapt learn --test test --sentences 2 --out out --methods";
    scratch.succeeds(&format!("{evaluate} eigenvoice,map,tucker@3x4 --rank 2,5"));
    let table = scratch.text("out/intervals.csv");
    let labels = table.lines().skip(1).map(|row| row.split(',').next().unwrap());
    assert_eq!(Vec::from_iter(labels), ["si", "eigenvoice@2", "eigenvoice@5", "map", "tucker@3x4"]);
    let parameters = scratch.figures("out", "free_parameters");
    assert_eq!([parameters[1], parameters[2], parameters[4]], [2.0, 5.0, 12.0]);
    assert!(scratch.text("out/tucker@3x4-2.txt").starts_with("ann/my_take "));
    scratch.fails(&format!("{evaluate} map@3"), "no such setting");
    scratch.fails(&format!("{evaluate} tucker@3xy"), "not a number");
    scratch.fails("adapt --data learn --rank 2,5 --out me", "only `attune evaluate`");
}

#[test]
fn numpy_and_kaldiio_read_an_export_and_find_it_consistent() {
    let scratch = speaker();
    (0..3).for_each(|n| scratch.speak(&format!("{n}.wav"), SENTENCES[n]));
    scratch.succeeds("adapt --data data --out me --no-test");
    scratch.succeeds(
        "export --data data --n-best 4 --language-weight 14 --word-penalty 24 --out plain",
    );
    scratch.succeeds("export --data data --n-best 0 --profile me --out adapted");
    let mut python = Command::new(std::env::var("ATTUNE_PYTHON").unwrap_or("python3".into()));
    python.arg(checkout().join("crates/cli/tests/check_export.py")).current_dir(scratch.path(""));
    let checked = python.output().expect("Python is installed");
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
}
