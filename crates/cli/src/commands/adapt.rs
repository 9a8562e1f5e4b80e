use crate::console::{self, Bar};
use crate::options::{AdaptationArgs, ModelArgs, WordArgs};
use attune_core::adapt::Family;
use attune_core::recogniser::{MAX_SENTENCES, Profile, Speaker};
use attune_core::store::Stored;
use attune_core::{Error, ErrorKind, Result};
use attune_lab::Setup;
use attune_train::data::{Utterance, read_dir, read_dir_untranscribed};
use attune_train::read_profile;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A Kaldi data directory or LibriSpeech folder
    #[arg(long, value_name = "DIR", required_unless_present = "rebuild")]
    data: Option<PathBuf>,
    /// See `attune methods` [default: the family's first, `auto` for gmm]
    #[arg(long)]
    method: Option<String>,
    /// Where to write the profile
    #[arg(long, value_name = "PROFILE")]
    out: PathBuf,
    /// Use only this speaker's utterances
    #[arg(long)]
    speaker: Option<String>,
    /// Use only the first N utterances
    #[arg(long, value_name = "N")]
    sentences: Option<NonZeroUsize>,
    /// Remake a profile for this model from the sentences inside it, with any further words
    #[arg(long, value_name = "PROFILE", conflicts_with_all = ["data", "method", "speaker", "sentences", "family", "unsupervised", "rank", "dim_rank", "prior_weight"])]
    rebuild: Option<PathBuf>,
    #[command(flatten)]
    words: WordArgs,
    #[command(flatten)]
    adaptation: AdaptationArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let old = args.rebuild.as_deref().map(read_profile).transpose()?;
    let family =
        old.as_ref().map_or_else(|| Family::named(&args.adaptation.family), Profile::family)?;
    let words =
        args.words.added_to(old.as_ref().map(Profile::words).cloned().unwrap_or_default())?;
    let bar = Bar;
    let setup = args.model.setup(family, &bar)?;
    let profile = match (&old, &args.data) {
        (Some(old), _) => old.rebuilt_for(&setup.recogniser)?,
        (None, data) => {
            let data = data.as_deref().expect("clap requires --data or --rebuild");
            new_profile(args, &setup, data)?
        }
    };
    let profile = profile.with_words(words);
    let speaker = Speaker::restore(&setup.recogniser, family, &profile)?;
    let (report, idiolect) = (speaker.report().clone(), speaker.idiolect());
    idiolect.warnings().iter().for_each(console::warn);
    console::write_file(&args.out, &profile.to_bytes())?;
    report.fallback.inspect(|fallback| console::warn(fallback));
    console::print(format_args!(
        "{}: {} sentences, {} frames of speech, {} free parameters",
        profile.method()?.name,
        profile.sentence_count(),
        report.frames,
        report.free_parameters
    ))?;
    let mut notes = report.choices.into_iter().chain(idiolect.habits());
    notes.try_for_each(|note| console::print(format_args!("  {note}")))
}

fn new_profile(args: &Args, setup: &Setup, data: &Path) -> Result<Profile> {
    let Setup { recogniser, family, .. } = setup;
    let method = family.method_or_default(args.method.as_deref())?;
    let settings = args.adaptation.settings()?;
    let unsupervised = args.adaptation.unsupervised;
    let utterances = if unsupervised { read_dir_untranscribed(data) } else { read_dir(data) }?;
    let chosen = choose(args, &utterances).map_err(|error| error.at(data.display()))?;
    let mut first_pass = unsupervised.then(|| setup.free_listener()).transpose()?;
    let sentences = setup.enrol(&chosen, first_pass.as_mut());
    let sentences: Vec<_> = sentences.iter().flatten().collect();
    if sentences.is_empty() {
        let error = Error::new(
            ErrorKind::NoSpeech,
            "no utterance can be used, so no profile was written",
            "See the reasons above",
        );
        return Err(error.at(data.display()));
    }
    Profile::new(recogniser, family, method, settings, &sentences)
}

fn choose<'a>(args: &Args, utterances: &'a [Utterance]) -> Result<Vec<&'a Utterance>> {
    let is_wanted = |utterance: &&Utterance| {
        args.speaker.as_ref().is_none_or(|speaker| *speaker == utterance.speaker)
    };
    let chosen: Vec<_> = utterances
        .iter()
        .filter(is_wanted)
        .take(args.sentences.map_or(usize::MAX, NonZeroUsize::get))
        .collect();
    if let (Some(speaker), []) = (&args.speaker, &chosen[..]) {
        return Err(Error::new(
            ErrorKind::InvalidOption,
            format!("there is no speaker \"{speaker}\""),
            "Use a name from utt2spk",
        ));
    }
    if chosen.len() > MAX_SENTENCES {
        let count = chosen.len();
        let cause =
            format!("there are {count} sentences, and a profile holds at most {MAX_SENTENCES}");
        let remedy = "Use fewer, with --sentences or --speaker: a few dozen are plenty";
        return Err(Error::new(ErrorKind::OverLimit, cause, remedy));
    }
    if chosen.iter().any(|utterance| utterance.speaker != chosen[0].speaker) {
        console::warn(
            "the utterances have several speakers, who will share one profile. Choose one with --speaker.",
        );
    }
    Ok(chosen)
}
