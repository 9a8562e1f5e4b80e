//! The headline, the curves, the table and the experiments.

use crate::support::*;
use attune_messages::{Comparison, Experiment, Plan, Request};
use std::collections::BTreeSet;

#[test]
fn the_headline_sums_the_takes_and_each_setting_changes_it() {
    let mut page = Page::with_takes("auto", &TEXTS[..2]);
    let report = page.settled();
    let overall = report.overall.unwrap();
    let errors = report.takes.iter().map(|take| take.after.as_ref().unwrap().errors);
    assert_eq!(errors.sum::<usize>(), overall.after.errors);
    assert!(overall.gain() > 0.0);

    let changes: [fn(&mut Plan); 4] = [
        |plan| plan.method = method("gmm", "two-mode"),
        |plan| plan.set_settings(&plan.method.clone(), [Some(2.0), None, None]),
        |plan| plan.set_settings(&plan.method.clone(), [Some(2.0), None, Some(100.0)]),
        |plan| plan.unsupervised = true,
    ];
    let mut fits = BTreeSet::from([overall.after.fit.to_bits()]);
    for change in changes {
        let changed = page.change(change).settled().overall.unwrap();
        assert_eq!(changed.before, overall.before);
        assert!(fits.insert(changed.after.fit.to_bits()), "{:?}", page.plan);
    }
}

#[test]
fn the_table_measures_every_method_against_its_own_family_and_is_recalled() {
    let mut page = Page::with_takes("mllr", &TEXTS[..2]);
    let table = page.change(|plan| plan.compare_all = true).at_rest().table;
    let methods = page.families.iter().flat_map(|family| &family.methods);
    assert!(table.iter().map(|row| &row.method).eq(methods.map(|method| &method.id)));
    let mut baselines = BTreeSet::new();
    for row in &table {
        let (result, _) = row.result.as_ref().unwrap();
        assert!(result.gain().is_finite(), "{row:?}");
        baselines.insert(result.before.fit.to_bits());
    }
    assert_eq!(baselines.len(), page.families.len());

    let mut reloaded = Page::with_takes("mllr", &TEXTS[..2]);
    reloaded.ask(Request::RestoreRows(table.clone())).unwrap();
    assert_eq!(reloaded.settled().table, table);
    reloaded.add(TEXTS[2], &spoken(TEXTS[2])).unwrap();
    assert_eq!(reloaded.settled().table, [], "rows of other takes are not used");
}

#[test]
fn an_opened_row_follows_its_settings_and_a_thorough_one_is_the_headline() {
    let (mut page, id) = (Page::with_takes("bilinear", &TEXTS[..2]), method("gmm", "bilinear"));
    let row = |page: &mut Page| -> Comparison {
        let row = page.at_rest().table.into_iter().find(|row| row.method == id);
        row.unwrap().result.unwrap().0
    };
    let usual = row(page.change(|plan| plan.opened = Some(id.clone())));
    let narrow = row(page.change(|plan| plan.set_settings(&id, [Some(1.0), None, None])));
    assert_ne!(narrow.gain(), usual.gain());
    let thorough = row(page.change(|plan| plan.thorough = true));
    assert_eq!(Some(thorough), page.report.overall);
}

#[test]
fn each_family_has_a_headline_of_its_own() {
    let mut page = Page::with_takes("auto", &TEXTS[..2]);
    let defaults = Vec::from_iter(page.families.iter().map(|family| family.methods[0].id.clone()));
    let before = |id| page.change(|plan| plan.method = id).settled().overall.unwrap().before.fit;
    let befores = BTreeSet::from_iter(defaults.iter().cloned().map(before).map(f32::to_bits));
    assert_eq!(befores.len(), defaults.len());
}

#[test]
fn the_curves_show_overfitting() {
    let mut page = Page::with_takes("two-mode", &TEXTS);
    let curves = page.change(|plan| plan.rivals = vec![method("gmm", "mllr")]).at_rest().curves;
    assert_eq!((&curves.sizes[..], curves.lines.len()), (&[1, 2][..], 2));
    assert!(curves.distinguishable.is_some());
    for curve in &curves.lines {
        assert_eq!(curve.points.len(), 2);
        assert!(curve.points.iter().all(|point| point.training_gain > point.held_out_gain));
    }
}

#[test]
fn each_slider_of_an_experiment_moves_only_what_it_should() {
    let mut page = Page::with_takes("mllr", &TEXTS);
    let mut gains = |rank, sentences| {
        let arms = [("two-mode", rank), ("mllr", None)];
        let arms = arms.map(|(name, rank)| (method("gmm", name), [rank, None, None]));
        page.change(|plan| plan.experiment = Some(Experiment { arms, sentences }));
        let is_done = |result: &attune_messages::ExperimentResult| result.difference.is_some();
        let report = page.until(|report| report.experiment.as_ref().is_some_and(is_done));
        report.experiment.unwrap().arms.map(|arm| arm.held_out_gain.unwrap())
    };
    let (one, two, low_rank) = (gains(None, 1), gains(None, 2), gains(Some(2.0), 2));
    assert!(one[0] != two[0] && one[1] != two[1]);
    assert!(low_rank[0] != two[0] && low_rank[1] == two[1]);
}

#[test]
fn an_experiment_measures_a_gain_from_the_same_baseline_as_the_headline() {
    let (mut page, id) = (Page::with_takes("auto", &TEXTS[..2]), method("sgmm", "speaker-vector"));
    let arms = [(id.clone(), [None; 3]), (method("sgmm", ""), [None; 3])];
    page.change(|plan| {
        (plan.method, plan.experiment) = (id, Some(Experiment { arms, sentences: 1 }))
    });
    let report = page.settled();
    let [adapted, unadapted] =
        report.experiment.unwrap().arms.map(|arm| arm.held_out_gain.unwrap());
    assert!((adapted - report.overall.unwrap().gain()).abs() < 1e-3 && unadapted == 0.0);
}
