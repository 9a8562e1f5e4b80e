//! Whose speech is to be recognised: a profile, a family, and words of their own.

use crate::options::{ModelArgs, WordArgs};
use crate::{console, profiles};
use attune_core::adapt::{FAMILIES, Family};
use attune_core::recogniser::{Profile, Recogniser, Speaker};
use attune_core::{Error, ErrorKind, Result};
use attune_train::read_profile;
use std::path::{Path, PathBuf};

#[derive(Clone, clap::Args)]
pub struct PersonArgs {
    /// A profile from `attune adapt` or from the page
    #[arg(long)]
    profile: Vec<PathBuf>,
    /// Do without the default profile, which `attune profile FILE --default` sets
    #[arg(long, conflicts_with = "profile")]
    no_profile: bool,
    /// The model family: gmm, sgmm, psm, neural or joint [default: the profile's, or else gmm]
    #[arg(long)]
    family: Option<String>,
    #[command(flatten)]
    words: WordArgs,
}

impl PersonArgs {
    /// The same person in `family`, unless the flags name another.
    pub fn or_family(&self, family: &str) -> Self {
        Self { family: self.family.clone().or(Some(family.into())), ..self.clone() }
    }

    /// The same person with the default profile, unless the flags name another or none.
    pub fn or_default_profile(&self) -> Result<Self> {
        let is_wanted = self.profile.is_empty() && !self.no_profile;
        let Some(path) = is_wanted.then(profiles::default).transpose()?.flatten() else {
            return Ok(self.clone());
        };
        read_profile(&path).map_err(|mut error| {
            error.remedy += ", or stop using it with `attune profile --no-default`";
            error.at("the default profile")
        })?;
        console::note(format_args!("Using the default profile, {}", path.display()));
        Ok(Self { profile: vec![path], ..self.clone() })
    }

    pub fn profiles(&self) -> &[PathBuf] {
        &self.profile
    }

    pub fn without_profiles(&self) -> Self {
        Self { profile: Vec::new(), ..self.clone() }
    }

    pub fn load(&self, model: &ModelArgs) -> Result<(Recogniser, Speaker)> {
        if self.profile.len() > 1 {
            let cause = "there are several profiles, and nothing says whose speech is whose";
            let remedy = "Give one, or use `attune transcribe --speakers auto`";
            return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
        }
        let path = self.profile.first().map(PathBuf::as_path);
        let profile = path.map(read_profile).transpose()?.zip(path);
        let family = match (&self.family, &profile) {
            (Some(name), _) => Family::named(name)?,
            (None, Some((profile, path))) => {
                model.network.family_or(profile.family().map_err(|it| it.at(path.display()))?)?
            }
            (None, None) => model.network.family_or(FAMILIES[0])?,
        };
        let known = profile.as_ref().map(|(profile, _)| profile.words().clone());
        let words = self.words.added_to(known.unwrap_or_default())?;
        let recogniser = model.recogniser_for(family)?;
        let speaker = match profile {
            Some((profile, path)) => {
                restored(&recogniser, family, &profile.with_words(words), path)
            }
            None => Speaker::unadapted(&recogniser, family, &words),
        };
        let speaker = ready(speaker?, &recogniser, model);
        Ok((recogniser, speaker))
    }

    /// One of the profiles, for a model that is loaded already.
    pub fn restore(
        &self,
        path: &Path,
        recogniser: &Recogniser,
        family: &'static Family,
        model: &ModelArgs,
    ) -> Result<(Profile, Speaker)> {
        let profile = read_profile(path)?;
        let words = self.words.added_to(profile.words().clone())?;
        let profile = profile.with_words(words);
        let speaker = restored(recogniser, family, &profile, path)?;
        Ok((profile, ready(speaker, recogniser, model)))
    }
}

fn restored(
    recogniser: &Recogniser,
    family: &'static Family,
    profile: &Profile,
    path: &Path,
) -> Result<Speaker> {
    let speaker =
        Speaker::restore(recogniser, family, profile).map_err(|it| it.at(path.display()))?;
    // Any fallback of the profile's own family was reported when the profile was made, but a kept
    // voice can be missing or stale.
    if profile.family()?.name != family.name || family.keeps_voice() {
        speaker.report().fallback.iter().for_each(console::warn);
    }
    Ok(speaker)
}

/// Warns of the speaker's unusable words, and gives their search the settings of the flags.
fn ready(speaker: Speaker, recogniser: &Recogniser, model: &ModelArgs) -> Speaker {
    speaker.idiolect().warnings().iter().for_each(console::warn);
    let options = model.options(recogniser, speaker.family());
    speaker.with_options(options)
}
