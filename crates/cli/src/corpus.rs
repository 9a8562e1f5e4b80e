//! Speech with its text, as researchers keep it and as everyone else does.

use crate::console;
use crate::folders::{self, Named};
use attune_core::transcribe::{NamedSpeech, speech_in};
use attune_core::{Error, ErrorKind, Result};
use attune_lab::is_named_in;
use attune_train::data::{Utterance, read_dir, read_dir_untranscribed, read_text};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

const TEXT_EXTENSIONS: &str = "txt lab srt vtt";
pub const NO_TEXTS: &str = "no recording has a text";
/// The speaker of the recordings that are in no subfolder.
const ONLY_SPEAKER: &str = "speaker";

/// The utterances of data directories, LibriSpeech folders, other folders and single files.
pub fn read(given: &[PathBuf], needs_text: bool) -> Result<Vec<Utterance>> {
    read_with(given, needs_text, speech_in)
}

/// As [`read`], but a text file keeps its speakers' names and its markup.
pub fn read_as_written(given: &[PathBuf], needs_text: bool) -> Result<Vec<Utterance>> {
    read_with(given, needs_text, |text| speech_in(text).map(|_| text.into()))
}

/// Gives an utterance's text from all that its file holds.
type TextOf = fn(&str) -> Result<String>;

fn read_with(given: &[PathBuf], needs_text: bool, text_of: TextOf) -> Result<Vec<Utterance>> {
    let (corpora, loose): (Vec<_>, Vec<_>) = given.iter().cloned().partition(|it| is_corpus(it));
    let read_corpus = if needs_text { read_dir } else { read_dir_untranscribed };
    let mut all = corpora.iter().map(|dir| read_corpus(dir)).collect::<Result<Vec<_>>>()?.concat();
    if !loose.is_empty() {
        all.extend(with_texts(&loose, needs_text, text_of)?);
    }
    Ok(all)
}

/// The named speaker's utterances, or else all.
pub fn of_speaker(mut all: Vec<Utterance>, name: Option<&str>) -> Result<Vec<Utterance>> {
    let Some(name) = name else { return Ok(all) };
    all.retain(|utterance| utterance.speaker == name);
    if all.is_empty() {
        let cause = format!("there is no speaker \"{name}\"");
        let remedy = "Use a name from utt2spk, or that of a subfolder";
        return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
    }
    Ok(all)
}

/// As [`of_speaker`], and if `reads_names`, also the recordings whose texts give that person a turn.
pub fn with_speaker(
    mut all: Vec<Utterance>,
    name: Option<&str>,
    reads_names: bool,
) -> Result<Vec<Utterance>> {
    let Some(name) = name.filter(|_| reads_names) else { return of_speaker(all, name) };
    let texts = Vec::from_iter(all.iter().filter_map(|one| NamedSpeech::read(&one.text).ok()));
    let names = BTreeSet::from_iter(texts.iter().flat_map(NamedSpeech::names));
    if texts.iter().any(|text| text.find_name(name).is_some()) {
        all.retain(|one| one.speaker == name || is_named_in(&one.text, name));
        return Ok(all);
    }
    of_speaker(all, Some(name)).map_err(|mut error| {
        error.remedy += &match Vec::from_iter(names).join(", ") {
            names if names.is_empty() => ", or start each turn of the text with `NAME:`".into(),
            names => format!(", or one that the text has: {names}"),
        };
        error
    })
}

/// Whether it is a Kaldi data directory or a LibriSpeech folder.
pub fn is_corpus(path: &Path) -> bool {
    let is_index = |file: &PathBuf| {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_kaldi = name.starts_with("wav.scp") || name == "text";
        (is_kaldi && file.parent() == Some(path)) || name.ends_with(".trans.txt")
    };
    folders::files_in(path).iter().any(is_index)
}

/// Recordings with the text files of the same names. Each subfolder is a speaker.
fn with_texts(given: &[PathBuf], needs_text: bool, text_of: TextOf) -> Result<Vec<Utterance>> {
    let is_text = |path: &PathBuf| folders::has_extension(path, TEXT_EXTENSIONS) && !path.is_dir();
    let (mut texts, others): (Vec<_>, Vec<_>) = given.iter().cloned().partition(is_text);
    others.iter().try_for_each(|path| crate::recording::require_present(path))?;
    let recordings = folders::recordings(&others, console::error);
    if texts.is_empty() && recordings.len() == 1 {
        texts = folders::files_in(&others[0]);
        texts.retain(|text| is_text(text) && !folders::has_extension(text, "srt vtt"));
    }
    let mut utterances = Vec::new();
    for Named { path, name } in &recordings {
        // One recording and one text belong together whatever their names.
        let only = texts.first().filter(|_| recordings.len() == 1 && texts.len() == 1);
        let is_namesake = |text: &&PathBuf| text.file_stem() == path.file_stem();
        let given = || texts.iter().find(is_namesake).cloned();
        let text = match only.cloned().or_else(given).or_else(|| own_text(path)) {
            Some(text) => {
                let speech = |all: String| text_of(&all).map_err(|why| why.at(text.display()));
                read_text(&text).and_then(speech).map_err(console::error).ok()
            }
            None if needs_text => {
                let [path, text] =
                    [path, &path.with_extension("txt")].map(|p| p.display().to_string());
                console::warn(format_args!("{path} is not used: its text is not in {text}."));
                None
            }
            None => Some(String::new()),
        };
        let subfolder = name.parent().and_then(|folder| folder.iter().next());
        utterances.extend(text.map(|text| Utterance {
            id: name.to_string_lossy().replace(char::is_whitespace, "_"),
            speaker: subfolder.map_or(ONLY_SPEAKER.into(), |name| name.to_string_lossy().into()),
            audio: path.clone(),
            segment: None,
            text,
        }));
    }
    if utterances.is_empty() {
        let remedy = "Put what each recording says in a .txt file of the same name beside it, or \
                      give a Kaldi data directory or a LibriSpeech folder";
        let error = Error::new(ErrorKind::Malformed, NO_TEXTS, remedy);
        return Err(error.at(given[0].display()));
    }
    Ok(utterances)
}

/// The text file beside a recording. `transcribe` may have written several formats, so the person is
/// warned if they seem to have corrected another.
fn own_text(recording: &Path) -> Option<PathBuf> {
    let text = text_beside(recording, TEXT_EXTENSIONS)?;
    let changed = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    let due = changed(&text).map(|time| time + Duration::from_secs(5));
    let subtitles = ["srt", "vtt"].into_iter().filter_map(|kind| text_beside(recording, kind));
    for newer in subtitles.filter(|other| changed(other) > due) {
        let (text, newer) = (text.display(), newer.display());
        console::warn(format_args!(
            "{text} is used, though {newer} is newer. Name that one to use it."
        ));
    }
    Some(text)
}

/// `talk.txt` or `talk.m4a.txt` for `talk.m4a`.
pub fn text_beside(recording: &Path, extensions: &str) -> Option<PathBuf> {
    let extensions = extensions.split(' ').flat_map(|it| [it.into(), it.to_uppercase()]);
    let names = |extension: String| {
        let appended = folders::with_suffix(recording, &format!(".{extension}"));
        [appended, recording.with_extension(extension)]
    };
    extensions.flat_map(names).find(|path| path.is_file())
}
