//! From what the flags name to takes that are fit to learn from.

use crate::{console, corpus};
use attune_core::enrol::Enrolment;
use attune_core::recogniser::MAX_SENTENCES;
use attune_core::{Error, ErrorKind, Result};
use attune_lab::{EnrolOptions, Setup};
use attune_train::data::Utterance;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const WITHOUT_TEXTS: &str = "Let `attune transcribe FOLDER --out FOLDER` write the texts, correct \
    their first few minutes, and run this again with `--until` and the time that you reached. Or \
    add --unsupervised to learn from its own guesses, which the joint model gains nothing from";

#[derive(clap::Args)]
pub struct SpeechArgs {
    /// Recordings of up to three hours or folders of them, each with its text in NAME.txt, NAME.srt or
    /// NAME.vtt beside it. Or one recording and its text, a Kaldi data directory or a LibriSpeech folder. May be repeated
    #[arg(long, value_name = "PATH", num_args = 1.., required_unless_present = "rebuild")]
    data: Vec<PathBuf>,
    /// Use every recording whole, even if it does not seem to say its text
    #[arg(long, conflicts_with = "unsupervised")]
    insist: bool,
    /// Use each recording only up to this time, such as 3:00: as far as its text has been corrected
    #[arg(long, value_name = "TIME", requires = "data", value_parser = seconds)]
    until: Option<f64>,
    /// Learn only this person: a name in the transcripts, a speaker of the corpus, or a subfolder
    #[arg(long, value_name = "NAME", requires = "data")]
    speaker: Option<String>,
    /// Use only the first N utterances
    #[arg(long, value_name = "N", requires = "data")]
    sentences: Option<NonZeroUsize>,
}

impl SpeechArgs {
    /// The chosen utterances, whose audio has not been opened.
    pub fn utterances(&self, is_unsupervised: bool) -> Result<Vec<Utterance>> {
        let all = corpus::read_as_written(&self.data, !is_unsupervised).map_err(|mut error| {
            if error.cause.ends_with(corpus::NO_TEXTS) {
                error.remedy = WITHOUT_TEXTS.into();
            }
            error
        })?;
        let mut chosen = corpus::with_speaker(all, self.speaker.as_deref(), !is_unsupervised)?;
        chosen.truncate(self.sentences.map_or(usize::MAX, NonZeroUsize::get));
        if chosen.len() > MAX_SENTENCES {
            let count = chosen.len();
            let cause =
                format!("there are {count} sentences, and a profile holds at most {MAX_SENTENCES}");
            let remedy = "Use fewer, with --sentences or --speaker: a few dozen are plenty";
            return Err(self.error(ErrorKind::OverLimit, cause, remedy));
        }
        // A person's own subfolders are more often weeks than speakers.
        if self.speaker.is_none()
            && chosen.iter().any(|one| one.speaker != chosen[0].speaker)
            && self.data.iter().all(|path| corpus::is_corpus(path))
        {
            console::warn(
                "the utterances have several speakers, who will share one profile. Choose one with --speaker.",
            );
        }
        Ok(chosen)
    }

    /// Adds the utterances, and warns of what is left out. Returns whether any was added.
    pub fn add(
        &self,
        setup: &Setup,
        utterances: &[Utterance],
        is_unsupervised: bool,
        enrolment: &mut Enrolment,
    ) -> bool {
        let (insists, until, speaker) = (self.insist, self.until, self.speaker.as_deref());
        let if_wrong_text = ". If the text is right, add --insist";
        let options = EnrolOptions { is_unsupervised, insists, until, speaker, if_wrong_text };
        let takes = setup.enrol_into(enrolment, &Vec::from_iter(utterances), options);
        takes.iter().any(|takes| !takes.is_empty())
    }

    pub fn none_is_usable(&self) -> Error {
        let cause = "no utterance can be used, so no profile was written".into();
        self.error(ErrorKind::NoSpeech, cause, "See the reasons above")
    }

    fn error(&self, kind: ErrorKind, cause: String, remedy: &str) -> Error {
        let places = Vec::from_iter(self.data.iter().take(3).map(|path| path.to_string_lossy()));
        Error::new(kind, cause, remedy).at(places.join(", "))
    }
}

/// Reads `[[hours:]minutes:]seconds`, with a point or with the comma of subtitles.
fn seconds(time: &str) -> Result<f64, &'static str> {
    let field =
        |field: &str| field.replace(',', ".").parse::<f64>().ok().filter(|value| *value >= 0.0);
    let total = time.splitn(3, ':').try_fold(0.0, |total, next| Some(60.0 * total + field(next)?));
    total
        .filter(|total: &f64| total.is_normal())
        .ok_or("give a time after the start, such as 90, 3:00 or 1:02:30")
}

#[cfg(test)]
mod tests {
    use super::seconds;

    #[test]
    fn a_time_is_read_as_a_player_or_a_subtitle_shows_it() {
        assert_eq!(["90", "3:00", "01:02:30,500"].map(seconds), [Ok(90.0), Ok(180.0), Ok(3750.5)]);
        for bad in ["", "0", "-1", "3:-1", "3m", "1:2:3:4", "inf", "nan"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }
}
