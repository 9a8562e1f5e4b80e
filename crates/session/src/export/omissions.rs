//! What an export leaves out, or holds in a form that could mislead.

use crate::fine_tuning::FineTuner;
use crate::workspace::{Take, Workspace};
use attune_messages::Export;

/// One sentence for each kind of omission.
pub fn omissions(workspace: &Workspace, fine_tuner: &FineTuner, what: &Export) -> Vec<String> {
    let count =
        |is_counted: fn(&Take) -> bool| workspace.takes.values().filter(|t| is_counted(t)).count();
    let partial = (count(|take| take.whole.is_some()), "only the part that says its text is used");
    let guess = |remark| (count(|take| take.sentence.is_guess()), remark);
    let guessed = guess("the text is the recogniser's own guess");
    let kinds = match what {
        Export::Transcript(..) => Vec::new(),
        Export::Csv(_) => vec![partial, guess("the text is a guess, so no mistakes are counted")],
        Export::Kaldi { wavs, .. } => {
            let with_audio = wavs.iter().filter(|(id, _)| workspace.takes.contains_key(id)).count();
            let silent = "nothing is exported, since an imported profile brings no audio";
            vec![(workspace.takes.len() - with_audio, silent), partial, guessed]
        }
        Export::Profile | Export::TextGrids { .. } => vec![partial, guessed],
    };
    let sentence = |(count, remark): (usize, &str)| match count {
        0 => None,
        1 => Some(format!("For one take, {remark}.")),
        _ => Some(format!("For each of {count} takes, {remark}.")),
    };
    let voice = matches!(what, Export::Profile).then(|| of_voice(workspace, fine_tuner)).flatten();
    kinds.into_iter().filter_map(sentence).chain(voice.map(String::from)).collect()
}

fn of_voice(workspace: &Workspace, fine_tuner: &FineTuner) -> Option<&'static str> {
    let is_outdated = fine_tuner.has_voice() && fine_tuner.is_outdated(workspace);
    is_outdated.then(|| match fine_tuner.exportable(workspace) {
        Some(_) => "The accurate model's voice in it has not learnt from the newest takes.",
        None => {
            "The accurate model's voice is left out, since the takes that taught it have changed."
        }
    })
}
