//! Which recordings may become takes.

use crate::held_out::MOST_NEURAL_SECONDS;
use crate::workspace::{Take, Workspace};
use crate::{export, sound};
use attune_core::audio::Clip;
use attune_core::enrol::{self, Cuts, Origin, Window};
use attune_core::features::Cepstra;
use attune_core::model::Analysis;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_messages::{MAX_TAKES, Reply, Sound, TakeId};

/// Adds a take. Returns a note on what was left out, if only part of the take is used.
pub fn add(
    workspace: &mut Workspace,
    id: TakeId,
    (text, origin): (String, Origin),
    sound: &Sound,
    replaces: Option<TakeId>,
) -> Result<Option<String>> {
    let others =
        || workspace.takes.iter().filter(|(id, _)| Some(**id) != replaces).map(|(_, take)| take);
    if others().count() >= MAX_TAKES {
        let cause = format!("a profile holds at most {MAX_TAKES} takes");
        return Err(Error::new(ErrorKind::OverLimit, cause, "Delete one, or start a new profile"));
    }
    let (take, warning) = match sound {
        Sound::Wav(wav) => {
            let samples = sound::samples(wav);
            let seconds = samples.len() as f32 / SAMPLE_RATE as f32;
            // Earlier releases stored takes uncut. No family learns from the samples of a very long one.
            let is_audible = seconds <= MOST_NEURAL_SECONDS;
            let clip =
                if is_audible { Analysis::new(samples) } else { Cepstra::new(&samples).into() };
            refuse_copy(others(), clip.cepstra())?;
            let (sentence, warning) = enrol::take(&workspace.recogniser, &clip, &text, origin)?;
            let is_excerpt = sentence.clip.cepstra().frames.len() < clip.cepstra().frames.len();
            let mut take = Take::new(&workspace.recogniser, text, seconds, sentence);
            take.whole = is_excerpt.then(|| clip.cepstra().clone());
            (take, warning)
        }
        Sound::Features(file) => {
            let mut sentence = export::sentence_of(&workspace.recogniser, file)?;
            sentence.origin = origin;
            (Take::new(&workspace.recogniser, text, 0.0, sentence), None)
        }
    };
    if others().any(|other| enrol::share_speech(&other.sentence, &take.sentence)) {
        return Err(already_a_take());
    }
    replaces.into_iter().for_each(|old| workspace.remove(old));
    workspace.takes.insert(id, take);
    Ok(warning)
}

/// Each part of a long recording becomes a take, so that it can be played, corrected and deleted.
pub fn cut(workspace: &Workspace, wav: &[u8], text: &str) -> Result<Reply> {
    let samples = sound::samples(wav);
    if !enrol::needs_cutting(&samples) {
        return Ok(Reply::Done);
    }
    let Cuts { windows, note } =
        enrol::cut(&workspace.recogniser, &Analysis::new(samples), text, Default::default())?;
    let kept =
        |Window { samples, text }| (text, sound::keep(Clip { samples, warnings: Vec::new() }).wav);
    Ok(Reply::Windows(windows.into_iter().map(kept).collect(), note))
}

/// Compares the sound alone, since a copy may come with another text or with none.
pub fn refuse_copy<'a>(takes: impl Iterator<Item = &'a Take>, recording: &Cepstra) -> Result<()> {
    let mut clips = takes.flat_map(|take| take.whole.iter().chain([take.sentence.clip.cepstra()]));
    if clips.any(|clip| clip.is_same_recording(recording)) { Err(already_a_take()) } else { Ok(()) }
}

fn already_a_take() -> Error {
    let cause = "this recording is already a take, and a copy would distort the results";
    Error::new(ErrorKind::Duplicate, cause, "Add a new recording instead")
}
