//! Whose speech is to be recognised: a profile, a family, and words of their own.

use crate::options::{ModelArgs, WordArgs};
use crate::{console, profiles};
use attune_core::Result;
use attune_core::adapt::{FAMILIES, Family};
use attune_core::recogniser::{Profile, Recogniser, Speaker};
use attune_train::read_profile;
use std::path::PathBuf;

#[derive(Clone, clap::Args)]
pub struct PersonArgs {
    /// A profile from `attune adapt` or from the page
    #[arg(long)]
    profile: Option<PathBuf>,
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
        let is_wanted = self.profile.is_none() && !self.no_profile;
        let Some(path) = is_wanted.then(profiles::default).transpose()?.flatten() else {
            return Ok(self.clone());
        };
        read_profile(&path).map_err(|mut error| {
            error.remedy += ", or stop using it with `attune profile --no-default`";
            error.at("the default profile")
        })?;
        console::note(format_args!("Using the default profile, {}", path.display()));
        Ok(Self { profile: Some(path), ..self.clone() })
    }

    pub fn load(&self, model: &ModelArgs) -> Result<(Recogniser, Speaker)> {
        let profile = self.profile.as_deref().map(read_profile).transpose()?;
        let in_profile = |error: attune_core::Error| match &self.profile {
            Some(path) => error.at(path.display()),
            None => error,
        };
        let family = match &self.family {
            Some(name) => Family::named(name)?,
            None => {
                let usual = profile.as_ref().map_or(Ok(FAMILIES[0]), Profile::family);
                model.network.family_or(usual.map_err(in_profile)?)?
            }
        };
        let known = profile.as_ref().map(|profile| profile.words().clone());
        let words = self.words.added_to(known.unwrap_or_default())?;
        let recogniser = model.recogniser_for(family)?;
        let speaker = match profile {
            Some(profile) => {
                let profile = profile.with_words(words);
                let speaker =
                    Speaker::restore(&recogniser, family, &profile).map_err(in_profile)?;
                // Any fallback of the profile's own family was reported when the profile was made,
                // but a kept voice can be missing or stale.
                if profile.family()?.name != family.name || family.keeps_voice() {
                    speaker.report().fallback.iter().for_each(console::warn);
                }
                speaker
            }
            None => Speaker::unadapted(&recogniser, family, &words)?,
        };
        speaker.idiolect().warnings().iter().for_each(console::warn);
        let options = model.options(&recogniser, family);
        Ok((recogniser, speaker.with_options(options)))
    }
}
