//! The visitor's audio and text files.

use super::{App, reply};
use crate::browser::files::{self, stem};
use crate::browser::offline;
use crate::browser::worker::Worker;
use crate::state::Place;
use attune_messages::{Audio, MAX_TAKES, Problem, Reply, Request};
use std::rc::Rc;
use web_sys::{Blob, File};

/// Other files of a Kaldi data directory, which are neither audio nor text to read.
const KALDI_TABLES: [&str; 4] = ["wav.scp", "utt2spk", "spk2utt", "spk2gender"];

const NO_DECODER: &str = "The part of Attune that reads files could not be downloaded. Check your \
                          connection and try again.";

pub(super) async fn new_decoder() -> Result<Worker, Problem> {
    let _awake = offline::keep_awake();
    let decoder = Worker::start("decoder", drop)?;
    // Any answer, even a refusal, shows that it runs.
    let _ = decoder.ask(Request::Finish, None).await;
    if decoder.has_stopped() { Err(NO_DECODER.into()) } else { Ok(decoder) }
}

pub(super) async fn decode_with(
    decoder: &Worker,
    request: Request,
    file: &Blob,
) -> Result<Reply, Problem> {
    let reply = decoder.ask(request, Some(file)).await;
    if decoder.has_stopped() {
        return Err("The file is too damaged to read. Export it again.".into());
    }
    reply
}

impl App {
    /// Called before a batch of files, so that a failed download is reported only once.
    pub(super) async fn start_decoder(&self) -> Result<Rc<Worker>, Problem> {
        let decoder = match self.decoder.take().filter(|decoder| !decoder.has_stopped()) {
            Some(running) => running,
            None => Rc::new(new_decoder().await?),
        };
        self.decoder.replace(Some(decoder.clone()));
        Ok(decoder)
    }

    async fn decode(&self, request: Request, file: &Blob) -> Result<Reply, Problem> {
        decode_with(&*self.start_decoder().await?, request, file).await
    }

    pub(super) async fn decode_audio(&self, file: &Blob) -> Result<Audio, Problem> {
        files::check_size(file)?;
        reply!(self.decode(Request::DecodeAudio, file).await, Reply::Audio(audio) => audio)
    }

    pub(super) async fn decode_text(&self, file: &File) -> Result<String, Problem> {
        files::check_size(file)?;
        reply!(self.decode(Request::DecodeText, file).await, Reply::Text(text) => text)
    }

    /// Makes takes of audio files. Each one's text is taken from a text file of the same name, or
    /// from a line that starts with that name.
    pub fn open_files(&self, chosen: Vec<File>) {
        self.exclusively(Place::Reading, "Opening files…", async move |app| {
            let chosen =
                chosen.into_iter().filter(|file| !KALDI_TABLES.contains(&&file.name()[..]));
            let (texts, mut audio): (Vec<_>, Vec<_>) =
                chosen.partition(|file| is_text(&file.name()));
            if audio.is_empty() {
                return Err(
                    "There is no audio among those files. Add it together with its text.".into()
                );
            }
            if audio.len() + app.state().untexted.len() > MAX_TAKES {
                return Err(format!("A profile holds at most {MAX_TAKES} takes. Add fewer files."));
            }
            app.start_decoder().await?;
            app.leave_sample().await?;
            audio.sort_by_cached_key(File::name);
            app.update(|state| state.unopened = audio.iter().map(File::name).collect());
            app.note_unfinished_files();
            let mut failures = Vec::new();
            let mut complain = |file: &File, problem| failures.push((file.name(), problem));
            let mut transcripts = Vec::new();
            for file in &texts {
                match app.decode_text(file).await {
                    Ok(text) => transcripts.push((file.name(), text)),
                    Err(problem) => complain(file, problem),
                }
            }
            app.tell(Request::Hold(true));
            for (number, file) in (1..).zip(&audio) {
                app.update(|state| {
                    state.busy = Some(format!("Opening file {number} of {}…", audio.len()))
                });
                if let Err(problem) =
                    app.open_file(file, text_for(&file.name(), &transcripts)).await
                {
                    complain(file, problem);
                }
                app.update(|state| state.unopened.remove(0));
                app.note_unfinished_files();
            }
            app.tell(Request::Hold(false));
            grouped(failures).into_iter().for_each(|line| app.notify(Place::Reading, true, line));
            Ok(())
        });
    }

    async fn open_file(&self, file: &File, text: Option<&str>) -> Result<(), Problem> {
        let audio = self.decode_audio(file).await?;
        self.add_or_hold(Some(file.name()), text.map(String::from), audio, None).await
    }
}

/// Files that failed alike share a line.
fn grouped(failures: Vec<(String, Problem)>) -> Vec<String> {
    let mut groups: Vec<(Vec<String>, Problem)> = Vec::new();
    for (name, problem) in failures {
        match groups.iter_mut().find(|(_, known)| *known == problem) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], problem)),
        }
    }
    groups.into_iter().map(|(names, problem)| format!("{}: {problem}", names.join(", "))).collect()
}

fn is_text(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name == "text" || [".txt", ".lab", ".srt", ".vtt"].iter().any(|kind| name.ends_with(kind))
}

fn text_for<'a>(audio: &str, transcripts: &'a [(String, String)]) -> Option<&'a str> {
    let names_it = |name: &str| name == stem(audio) || name == audio;
    let whole =
        transcripts.iter().find(|(name, _)| names_it(stem(name))).map(|(_, text)| &text[..]);
    let mut lines = transcripts.iter().flat_map(|(_, text)| text.lines());
    let keyed =
        |line: &'a str| line.trim().split_once([' ', '\t']).filter(|(key, _)| names_it(key));
    whole.or_else(|| Some(lines.find_map(keyed)?.1)).map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::text_for;

    #[test]
    fn text_is_found_by_file_name_or_by_key() {
        let transcripts = [("a b.txt", " One.\n"), ("text", "c-1\tTwo words\nc-10 Three")]
            .map(|(name, text)| (name.to_owned(), text.to_owned()));
        let found =
            ["a b.wav", "c-1.flac", "c-10.mp3", "c.wav"].map(|name| text_for(name, &transcripts));
        assert_eq!(found, [Some("One."), Some("Two words"), Some("Three"), None]);
    }
}
