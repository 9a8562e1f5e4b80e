//! How well the language model fits a set of transcripts.

use super::percent_of;
use crate::{Setup, Table};
use attune_core::Result;
use attune_train::{data::Utterance, language};

pub fn measure(setup: &Setup, utterances: &[Utterance]) -> Result<Table> {
    let model = setup.recogniser.language_model()?;
    let fit = language::measure(model, utterances.iter().map(|utterance| &*utterance.text));
    let mut table = Table::new(&["Vocabulary", "Words", "Out of vocabulary %", "Perplexity"]);
    table.push([
        model.words().len().to_string(),
        fit.words.to_string(),
        percent_of(fit.unknown_words, fit.words),
        format!("{:.0}", fit.perplexity),
    ]);
    Ok(table)
}
