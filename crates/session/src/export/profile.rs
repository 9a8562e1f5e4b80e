//! Profiles in the form that the command and the package read and write.

use crate::recipe::Recipe;
use crate::workspace::Workspace;
use crate::{catalogue, running_text};
use attune_core::adapt::{Example, LearntVoice};
use attune_core::enrol;
use attune_core::recogniser::{OwnWords, Profile, Recogniser};
use attune_core::store::Stored;
use attune_core::{Error, ErrorKind, Result};
use attune_messages::{MAX_TAKES, Reply, Sound, Words};

pub fn profile(
    workspace: &mut Workspace,
    recipe: &Recipe,
    words: &OwnWords,
    voice: Option<LearntVoice>,
) -> Result<Vec<u8>> {
    workspace.finish_first_passes(recipe)?;
    let sentences = workspace.sentences(recipe)?;
    let profile = Profile::new(
        &workspace.recogniser,
        recipe.family()?,
        recipe.method()?,
        recipe.settings(),
        &sentences,
    )?;
    Ok(voice.into_iter().fold(profile.with_words(words.clone()), Profile::with_voice).to_bytes())
}

/// Splits a profile, made for any model, into takes without audio.
pub fn import(recogniser: &Recogniser, file: &[u8]) -> Result<Reply> {
    let profile = Profile::from_bytes(file)?;
    let count = profile.sentence_count();
    if count > MAX_TAKES {
        let cause = format!("the profile has {count} sentences, and the page holds {MAX_TAKES}");
        return Err(Error::new(ErrorKind::OverLimit, cause, "Use it with the attune command"));
    }
    let (family, method, settings) = (profile.family()?, profile.method()?, profile.settings());
    let take = |sentence: &Example| {
        let alone = Profile::new(recogniser, family, method, settings, &[sentence])?;
        let text =
            sentence.written.clone().unwrap_or_else(|| running_text(&sentence.transcript.words));
        Ok((text, sentence.origin, Sound::Features(alone.to_bytes().into())))
    };
    let examples = profile.examples(recogniser)?;
    let with_count = |voice: &LearntVoice| {
        (voice.to_bytes().into(), enrol::known_to(voice, &Vec::from_iter(&examples)))
    };
    Ok(Reply::Imported {
        method: catalogue::id(family, method),
        takes: examples.iter().map(take).collect::<Result<_>>()?,
        words: Words { list: profile.words().list(), text: profile.words().text() },
        voice: profile.voice().map(with_count),
    })
}

/// Reads one of the takes that [`import`] made.
pub fn sentence_of(recogniser: &Recogniser, features: &[u8]) -> Result<Example> {
    Profile::from_bytes(features)?
        .examples(recogniser)?
        .pop()
        .ok_or_else(|| Error::new(ErrorKind::Malformed, "the take holds no sentence", "Delete it"))
}
