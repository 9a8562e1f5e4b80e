mod speech;

use crate::console::{self, Bar};
use crate::options::{AdaptationArgs, ModelArgs, WordArgs};
use crate::pretrained;
use crate::profiles::{self, JOINT};
use attune_core::Result;
use attune_core::adapt::{Example, FAMILIES, Family, Settings};
use attune_core::enrol::{BUDGET_SECONDS, CrossValidation, Enrolment, within_budget};
use attune_core::recogniser::{OwnWords, Profile, Recogniser, Speaker};
use attune_core::store::Stored;
use attune_train::Progress;
use attune_train::data::{UpdateLock, check_output, write_output};
use speech::SpeechArgs;
use std::path::{Path, PathBuf};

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
    let lock = UpdateLock::acquire(out);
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
    let had_voice = old.as_ref().is_some_and(|old| !old.voices().is_empty());
    let is_left_to_us = args.adaptation.family.is_none() && args.method.is_none();
    let wants_joint = family.keeps_voice() || is_left_to_us || had_voice;
    let has_joint = wants_joint && pretrained::supply_from_cache(&mut setup.recogniser, joint);
    let recogniser = &setup.recogniser;

    let known = old.as_ref().map_or(Ok(Vec::new()), |old| old.examples(recogniser))?;
    let mut enrolment = Enrolment::new(known);
    let has_more =
        args.speech.add(&setup, &utterances, args.adaptation.unsupervised, &mut enrolment);
    if !has_more && !utterances.is_empty() {
        let has_them =
            |known: &OwnWords| known.list() == words.list() && known.text() == words.text();
        if old.as_ref().map(Profile::words).is_none_or(has_them) {
            return Err(args.speech.none_is_usable());
        }
        console::warn("no utterance is added, so only the words are new.");
    }
    let sentences = enrolment.takes();

    let profile = Profile::new(recogniser, family, method, settings, &sentences)?;
    let mut profile = old.iter().fold(profile.with_words(words), Profile::with_voices_of);
    let still_fits = profile.voice_for(recogniser.parts()).is_some_and(|voice| {
        // Sentences may have been added while another network was loaded.
        let is_behind =
            profile.voices().len() > 1 && voice.sentence_count() < within_budget(&sentences).len();
        !is_behind && voice.adapted(recogniser.parts()).is_ok()
    });
    let learns_joint = has_joint && (has_more || !still_fits);
    if learns_joint {
        let stage = "Learning your voice for the joint model";
        profile =
            profiles::with_learnt_voice(profile, recogniser, &sentences, enrolment.known(), stage)?;
    }
    let speaker = Speaker::restore(recogniser, family, &profile)?;
    write_output(out, &profile.to_bytes())?;
    drop(lock);
    args.describe(recogniser, &profile, &speaker, &sentences)?;
    let could_have_joint = recogniser.parts().has(joint.parts[0]);
    if wants_joint && !has_joint && could_have_joint && (has_more || !had_voice) {
        tell_how_to_add_joint(out)?;
    }

    if args.no_test || !(has_more || learns_joint) {
        return Ok(());
    }
    let tested = match learns_joint && !family.keeps_voice() {
        true => (joint, joint.default_method()?, Settings::default()),
        false => (family, method, settings),
    };
    let options = args.model.options(recogniser, tested.0);
    let mut test = match CrossValidation::new(recogniser, tested, options, &sentences) {
        Ok(test) => test,
        Err(why) => {
            return console::print(format_args!("Whether it helps cannot be tested: {why}"));
        }
    };
    bar.begin("Testing it on sentences that are held out", 100);
    while test.step(recogniser)? {
        bar.reach((100.0 * test.progress()) as u64);
    }
    console::print(test.verdict().in_words(tested.0.name))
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
            let seconds = sentences.iter().fold(0.0, |sum, one| sum + one.seconds());
            format!("{} seconds of speech", seconds.ceil())
        };
        let method = profile.method()?.name;
        console::print(format_args!("{method}: {} sentences, {amount}", sentences.len()))?;
        notes.extend(idiolect.habits());
        if !profile.voices().is_empty() && within_budget(sentences).len() < sentences.len() {
            let minutes = BUDGET_SECONDS / 60.0;
            notes.push(format!("The joint model's voice is from the latest {minutes} minutes."));
        }
        let beside =
            profile.voice_for(recogniser.parts()).filter(|_| !speaker.family().keeps_voice());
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
