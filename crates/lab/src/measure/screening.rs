use super::percent;
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::model::Analysis;
use attune_train::data::Utterance;
use rayon::prelude::*;

const KINDS: [&str; 4] = ["genuine", "another sentence", "first half only", "false start"];

#[derive(PartialEq)]
enum Verdict {
    Whole,
    Part,
    Refused,
}

pub fn measure(setup: &Setup, utterances: &[Utterance]) -> Result<Table> {
    let judge = |(at, utterance): (usize, &Utterance)| {
        let samples = setup.read([utterance]).next()?.1?.samples;
        // The wrong text that is nearest in length is the hardest to catch.
        let others = utterances[at..]
            .iter()
            .chain(&utterances[..at])
            .filter(|other| other.text != utterance.text);
        let other = others.min_by_key(|other| other.text.len().abs_diff(utterance.text.len()))?;
        let whole = Analysis::new(samples.clone());
        let cepstra = whole.cepstra();
        let middle =
            (cepstra.time_of(cepstra.frames.len() / 2) * attune_core::SAMPLE_RATE as f32) as usize;
        let (half, restarted) = (
            Analysis::new(samples[..middle].into()),
            Analysis::new([&samples[..middle], &samples].concat()),
        );
        let takes =
            [(&whole, utterance), (&whole, other), (&half, utterance), (&restarted, utterance)];
        Some(takes.map(|(clip, said)| match setup.recogniser.screen_clip(clip, &said.text) {
            Ok((_, None)) => Verdict::Whole,
            Ok(_) => Verdict::Part,
            Err(_) => Verdict::Refused,
        }))
    };
    let verdicts: Vec<_> = utterances.par_iter().enumerate().filter_map(judge).collect();
    let mut table =
        Table::new(&["Take", "Count", "Used whole %", "Used in part %", "Turned away %"]);
    for (kind, name) in KINDS.iter().enumerate() {
        let shares = [Verdict::Whole, Verdict::Part, Verdict::Refused]
            .map(|verdict| percent(&verdicts, |row| row[kind] == verdict));
        table.push([name.to_string(), verdicts.len().to_string()].into_iter().chain(shares));
    }
    Ok(table)
}
