mod sentences;
mod trial;

use crate::console::{self, Bar};
use crate::options::{AdaptationArgs, ModelArgs, WordArgs};
use crate::pretrained;
use crate::profiles::{self, JOINT};
use attune_core::Result;
use attune_core::adapt::{Example, FAMILIES, Family, Settings};
use attune_core::features::FRAMES_PER_SECOND;
use attune_core::recogniser::{Profile, Recogniser, Speaker};
use attune_core::store::Stored;
use attune_train::data::{check_output, write_output};
use sentences::SpeechArgs;
use std::path::{Path, PathBuf};
use trial::Trial;

#[derive(clap::Args)]
#[command(mut_arg("family", |family| family.help("The model family: gmm, sgmm, psm, neural or joint [default: gmm, and joint too if its weights are cached]")))]
pub struct Args {
    #[command(flatten)]
    speech: SpeechArgs,
    /// Where to write the profile. One that is there is kept as a backup [default: that of --rebuild]
    #[arg(long, value_name = "PROFILE", required_unless_present = "rebuild")]
    out: Option<PathBuf>,
    /// Start from this profile: add --data, --words and --text to it, and remake it for this model
    #[arg(long, value_name = "PROFILE", conflicts_with_all = ["method", "rank", "dim_rank", "prior_weight"])]
    rebuild: Option<PathBuf>,
    /// See `attune methods` [default: the family's first, `auto` for gmm]
    #[arg(long)]
    method: Option<String>,
    /// Do not test whether the profile helps, which takes longer than making it
    #[arg(long)]
    no_test: bool,
    #[command(flatten)]
    words: WordArgs,
    #[command(flatten)]
    adaptation: AdaptationArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.as_ref().or(args.rebuild.as_ref()).expect("clap requires one of them");
    let old = args.rebuild.as_deref().map(profiles::read_to_update).transpose()?;
    let usual = old.as_ref().map_or(Ok(FAMILIES[0]), Profile::family)?;
    let family = args.adaptation.family_or(args.model.network.family_or(usual)?)?;
    let (method, settings) = match old.as_ref().filter(|_| family.name == usual.name) {
        Some(old) => (old.method()?, old.settings()),
        None => (family.method_or_default(args.method.as_deref())?, args.adaptation.settings()?),
    };
    let words =
        args.words.added_to(old.as_ref().map(Profile::words).cloned().unwrap_or_default())?;
    let utterances = args.speech.utterances(args.adaptation.unsupervised)?;
    check_output(out)?;

    let (bar, joint) = (Bar, Family::named(JOINT)?);
    let mut setup = args.model.setup(family, &bar)?;
    let old_voice = old.as_ref().and_then(Profile::voice);
    let is_left_to_us = args.adaptation.family.is_none() && args.method.is_none();
    let wants_joint = family.keeps_voice() || is_left_to_us || old_voice.is_some();
    let has_joint = wants_joint && pretrained::supply_from_cache(&mut setup.recogniser, joint);
    let recogniser = &setup.recogniser;

    let mut sentences = old.as_ref().map_or(Ok(Vec::new()), |old| old.examples(recogniser))?;
    let known = sentences.len();
    args.speech.add(&setup, &utterances, args.adaptation.unsupervised, &mut sentences)?;
    let (has_more, sentences) = (sentences.len() > known, Vec::from_iter(&sentences));

    let mut profile =
        Profile::new(recogniser, family, method, settings, &sentences)?.with_words(words);
    let joint_settings = if family.keeps_voice() { settings } else { Settings::default() };
    let still_fits = old_voice.is_some_and(|voice| voice.adapted(recogniser.parts()).is_ok());
    let learns_joint = has_joint && (has_more || !still_fits);
    if learns_joint {
        let stage = "Learning your voice for the joint model";
        profile = profile.with_voice(profiles::learn_voice(
            recogniser,
            &sentences,
            &joint_settings,
            stage,
        )?);
    } else if let Some(voice) = old_voice {
        profile = profile.with_voice(voice.clone());
    }
    let speaker = Speaker::restore(recogniser, family, &profile)?;
    write_output(out, &profile.to_bytes())?;
    args.describe(recogniser, &profile, &speaker, &sentences)?;
    let could_have_joint = recogniser.parts().has(joint.parts[0]);
    if wants_joint && !has_joint && could_have_joint && (has_more || old_voice.is_none()) {
        tell_how_to_add_joint(out)?;
    }

    if args.no_test || !(has_more || learns_joint) {
        return Ok(());
    }
    if args.adaptation.unsupervised {
        return console::print("Whether it helps cannot be tested without the sentences' texts.");
    }
    let (family, method, settings) = match learns_joint {
        true => (joint, joint.default_method()?, joint_settings),
        false => (family, method, settings),
    };
    let options = args.model.options(recogniser, family);
    console::print(Trial { recogniser, family, method, settings, options }.verdict(&sentences)?)
}

impl Args {
    fn describe(
        &self,
        recogniser: &Recogniser,
        profile: &Profile,
        speaker: &Speaker,
        sentences: &[&Example],
    ) -> Result<()> {
        let (report, idiolect) = (speaker.report(), speaker.idiolect());
        idiolect.warnings().iter().chain(&report.fallback).for_each(console::warn);
        let mut notes = Vec::new();
        // Only someone who names a method knows what its parameters are.
        let amount = if self.method.is_some() {
            notes.extend(report.choices.clone());
            format!(
                "{} frames of speech, {} free parameters",
                report.frames, report.free_parameters
            )
        } else {
            let frames: usize = sentences.iter().map(|one| one.clip.cepstra().frames.len()).sum();
            format!("{} seconds of speech", frames.div_ceil(FRAMES_PER_SECOND))
        };
        let method = profile.method()?.name;
        console::print(format_args!("{method}: {} sentences, {amount}", sentences.len()))?;
        notes.extend(idiolect.habits());
        let beside = profile.voice().filter(|_| !speaker.family().keeps_voice());
        if let Some(Ok(joint)) = beside.map(|voice| voice.adapted(recogniser.parts())) {
            joint.report.fallback.inspect(|fallback| console::warn(fallback));
            notes.push(
                "It also holds your voice for the joint model, which `attune transcribe` uses."
                    .into(),
            );
        }
        notes.iter().try_for_each(|note| console::print(format_args!("  {note}")))
    }
}

fn tell_how_to_add_joint(profile: &Path) -> Result<()> {
    console::print(format_args!(
        "The joint model, which `attune transcribe` uses, has not learnt these sentences, because \
         its weights are not here. To add that, run `attune fetch-encoder --decoder` and then \
         `attune adapt --rebuild {} --family joint`.",
        console::escaped(&profile.to_string_lossy())
    ))
}
