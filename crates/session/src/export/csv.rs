//! Every result on the page as one table.

use crate::catalogue;
use crate::workspace::Workspace;
use attune_core::text::text_cell;
use attune_messages::{
    Comparison, CrossValidated, JOINT, MethodId, Plan, Report, ScoredWords, TakeResult,
};

const HEADER: &str = "kind,family,method,supervised,take,sentences,words,errors_before,errors_after,\
                      error_percent_after,log_likelihood_before,log_likelihood_after,held_out_gain,\
                      training_gain,p_value,text,heard_before,heard_after";

/// The columns left empty for the joint family, whose cross-validation measures no likelihoods.
const OF_FIT: [&str; 3] = ["log_likelihood_before", "log_likelihood_after", "held_out_gain"];

type Cells = Vec<(&'static str, String)>;

/// One row for each take, each method compared and each point of a learning curve.
pub fn results(
    workspace: &Workspace,
    plan: &Plan,
    report: &Report,
    accurate: Option<&CrossValidated>,
) -> Vec<u8> {
    let mut table = format!("{HEADER}\r\n");
    let mut row = |kind: &str, method: &MethodId, mut cells: Cells| {
        let is_joint = method.family == JOINT;
        cells.retain(|(name, _)| !(is_joint && OF_FIT.contains(name)));
        cells.extend([
            ("kind", kind.into()),
            ("family", method.family.clone()),
            ("method", method.name.clone()),
            ("supervised", (is_joint || !plan.unsupervised).to_string()),
        ]);
        let cell =
            |column| cells.iter().find(|(name, _)| *name == column).map_or("", |cell| &cell.1);
        table += &(HEADER.split(',').map(cell).collect::<Vec<_>>().join(",") + "\r\n");
    };
    for cells in report.takes.iter().filter_map(|result| take(workspace, result)) {
        row("take", &plan.method, cells);
    }
    if let Some(overall) = &report.overall {
        row("profile", &plan.method, comparison(overall));
    }
    if let Some((accurate, method)) = accurate.zip(catalogue::default_method(JOINT).ok()) {
        for cells in accurate.takes.iter().filter_map(|result| take(workspace, result)) {
            row("accurate-take", &method, cells);
        }
        row("accurate", &method, comparison(&accurate.overall));
    }
    for compared in &report.table {
        if let Ok((result, _)) = &compared.result {
            row("method", &compared.method, comparison(result));
        }
    }
    for curve in &report.curves.lines {
        for point in &curve.points {
            let cells = vec![
                ("sentences", point.sentences.to_string()),
                ("error_percent_after", number(point.percent)),
                ("held_out_gain", number(point.held_out_gain)),
                ("training_gain", number(point.training_gain)),
            ];
            row("curve", &curve.method, cells);
        }
    }
    table.into_bytes()
}

fn take(workspace: &Workspace, result: &TakeResult) -> Option<Cells> {
    let (number, (_, take)) = (1..).zip(&workspace.takes).find(|(_, (id, _))| **id == result.id)?;
    let mut cells = vec![
        ("take", format!("{number}")),
        ("words", take.sentence.transcript.words.len().to_string()),
        ("text", text(&take.text_used())),
    ];
    let before = ["errors_before", "log_likelihood_before", "heard_before"];
    let after = ["errors_after", "log_likelihood_after", "heard_after"];
    cells.extend(before.into_iter().zip(result.before.iter().flat_map(scored_words)));
    cells.extend(after.into_iter().zip(result.after.iter().flat_map(scored_words)));
    Some(cells)
}

fn scored_words(scored: &ScoredWords) -> [String; 3] {
    let heard: Vec<&str> =
        scored.words.iter().filter(|word| !word.missed).map(|word| &word.text[..]).collect();
    [scored.errors.to_string(), number(scored.fit), text(&heard.join(" "))]
}

fn comparison(result: &Comparison) -> Cells {
    vec![
        ("words", result.before.words.to_string()),
        ("errors_before", result.before.errors.to_string()),
        ("errors_after", result.after.errors.to_string()),
        ("error_percent_after", number(result.after.percent)),
        ("log_likelihood_before", number(result.before.fit)),
        ("log_likelihood_after", number(result.after.fit)),
        ("held_out_gain", number(result.gain())),
        ("p_value", number(result.p_value)),
    ]
}

fn number(value: f32) -> String {
    format!("{value:.4}")
}

fn text(text: &str) -> String {
    format!("\"{}\"", text_cell(text).replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn text_stays_text() {
        assert_eq!(text("a, \"b\""), r#""a, ""b""""#);
        assert_eq!(text("\t=SUM(A1)"), "\"'\t=SUM(A1)\"");
    }
}
