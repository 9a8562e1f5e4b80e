//! The files that the page exports, and the import of profiles.

mod csv;
mod omissions;
mod profile;
mod transcript;

pub use csv::results;
pub use omissions::omissions;
pub use profile::{import, profile, sentence_of};
pub use transcript::transcript;

use crate::picture::{phone_spans, word_spans};
use crate::workspace::Workspace;
use attune_core::transcribe::{Span, text_grid};
use attune_messages::{Bytes, Problem, TakeId};
use std::io::Write;

/// Files by their path in an archive.
type Files = Vec<(String, Vec<u8>)>;

/// A name that is safe as a Kaldi key, a file name and a word in a shell.
fn speaker_key(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let key = words.take(5).collect::<Vec<_>>().join("_").to_ascii_lowercase();
    if key.is_empty() { "speaker".into() } else { key }
}

fn utterance_key(speaker: &str, index: usize) -> String {
    format!("{speaker}-{:03}", index + 1)
}

/// A Kaldi data directory of the takes that have audio, with paths relative to it. If any is
/// used only in part, a `segments` file says which part.
pub fn kaldi(
    workspace: &Workspace,
    speaker: &str,
    wavs: Vec<(TakeId, Bytes)>,
) -> Result<Vec<u8>, Problem> {
    let speaker = speaker_key(speaker);
    let ids = workspace.ids();
    let mut files = Files::new();
    let [mut scp, mut text, mut speakers, mut segments] = [const { String::new() }; 4];
    let mut utterances = speaker.clone();
    for (id, wav) in wavs {
        let Ok(index) = ids.binary_search(&id) else { continue };
        let key = utterance_key(&speaker, index);
        scp += &format!("{key} wav/{key}.wav\n");
        let take = &workspace.takes[&id];
        text += &format!("{key} {}\n", take.sentence.transcript.words.join(" "));
        let used = take.sentence.clip.cepstra();
        let (start, end) = match take.whole {
            Some(_) => (used.time_of(0), used.time_of(used.frames.len())),
            None => (0.0, take.seconds),
        };
        segments += &format!("{key} {key} {start:.3} {end:.3}\n");
        speakers += &format!("{key} {speaker}\n");
        utterances += &format!(" {key}");
        files.push((format!("wav/{key}.wav"), wav.into_vec()));
    }
    if files.is_empty() {
        return Err(
            "No take has audio: an imported profile holds none. Record a take first.".into()
        );
    }
    let tables =
        [("wav.scp", scp), ("text", text), ("utt2spk", speakers), ("spk2utt", utterances + "\n")];
    files.extend(tables.map(|(name, table)| (name.into(), table.into_bytes())));
    if workspace.takes.values().any(|take| take.whole.is_some()) {
        files.push(("segments".into(), segments.into_bytes()));
    }
    zip(&speaker, files)
}

/// One TextGrid a take, named as in [`kaldi`].
pub fn textgrids(workspace: &Workspace, speaker: &str) -> Result<Vec<u8>, Problem> {
    let speaker = speaker_key(speaker);
    let phones = workspace.recogniser.parts().acoustic().hmm.phones();
    let files = workspace.takes.values().enumerate().map(|(index, take)| {
        let tiers = [
            ("words", widened(word_spans(&take.sentence))),
            ("phones", widened(phone_spans(&take.sentence, phones))),
        ];
        let name = format!("{}.TextGrid", utterance_key(&speaker, index));
        (name, text_grid(same_digits(take.seconds), &tiers, ("", &[])).into_bytes())
    });
    zip(&speaker, files.collect())
}

fn widened(spans: Vec<attune_messages::Span>) -> Vec<Span> {
    spans
        .into_iter()
        .map(|s| Span::new(s.label, same_digits(s.start), same_digits(s.end)))
        .collect()
}

/// A plain cast would have 0.1 written as 0.10000000149011612.
fn same_digits(seconds: f32) -> f64 {
    seconds.to_string().parse().unwrap_or(seconds.into())
}

fn zip(folder: &str, files: Files) -> Result<Vec<u8>, Problem> {
    let write = || -> Result<Vec<u8>, rawzip::Error> {
        let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
        for (path, content) in files {
            let path = format!("{folder}/{path}");
            let (mut entry, config) = archive.new_file(&path).start()?;
            let mut writer = config.wrap(&mut entry);
            writer.write_all(&content)?;
            let (_, descriptor) = writer.finish()?;
            entry.finish(descriptor)?;
        }
        archive.finish()
    };
    write().map_err(|error| format!("The archive could not be made ({error}). Try fewer takes."))
}

#[cfg(test)]
mod tests {
    use super::speaker_key;

    #[test]
    fn any_name_gives_a_harmless_key() {
        assert_eq!(speaker_key("../My voice; rm -rf |"), "my_voice_rm_rf");
        assert_eq!(speaker_key("声"), "speaker");
    }
}
