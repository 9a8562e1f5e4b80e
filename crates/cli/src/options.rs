//! Flags that several commands share.

use crate::console::{self, Bar};
use crate::pretrained::{self, Network};
use crate::profiles::JOINT;
use attune_core::adapt::{Family, Settings};
use attune_core::model::Parts;
use attune_core::recogniser::{OwnWords, Recogniser};
use attune_core::search::DecodeOptions;
use attune_core::text::Lexicon;
use attune_core::{Error, ErrorKind, Result};
use attune_lab::Setup;
use attune_lab::experiment::Experiment;
use attune_train::Checkpoints;
use attune_train::augment::Sounds;
use attune_train::data::{read_arpa, read_lexicon_for, read_text};
use std::path::{Path, PathBuf};

/// A lexicon with fewer words than this leaves out much of the built-in vocabulary.
const LEAST_OPEN_LEXICON: usize = 20_000;

static SHIPPED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// A folder written by `attune train` [default: the built-in English model]
    #[arg(long, value_name = "DIR")]
    model: Option<PathBuf>,
    #[command(flatten)]
    pub network: NetworkArgs,
    /// An ARPA language model [default: the model's own]
    #[arg(long, value_name = "FILE")]
    lm: Option<PathBuf>,
    /// A pronunciation lexicon [default: the model's own]
    #[arg(long, value_name = "FILE")]
    dict: Option<PathBuf>,
    /// Weight of the language model against the acoustics [default: what suits the model]
    #[arg(long, value_name = "X")]
    language_weight: Option<f32>,
    /// Cost of each word, in acoustic log-likelihood [default: what suits the model]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    word_penalty: Option<f32>,
    /// Width of the search, in acoustic log-likelihood [default: what suits the model]
    #[arg(long, value_name = "X")]
    beam: Option<f32>,
    /// Most states searched in a frame [default: what suits the model]
    #[arg(long, value_name = "N")]
    max_active: Option<usize>,
}

impl ModelArgs {
    /// The model, with the pretrained parts that the family needs.
    pub fn recogniser_for(&self, family: &Family) -> Result<Recogniser> {
        let network = self.network.for_family(family)?;
        let parts = parts(self.model.as_deref())?;
        let phones = Some(parts.acoustic().hmm.phones());
        let lexicon = self.dict.as_deref().map(|path| lexicon(path, phones)).transpose()?;
        if let Some(few) =
            lexicon.as_ref().map(Lexicon::len).filter(|&words| words < LEAST_OPEN_LEXICON)
            && self.lm.is_none()
            && self.model.is_none()
        {
            console::warn(format_args!(
                "--dict replaces the whole lexicon, and this one has only {few} words, so all others are guessed from their spelling. To add words, use --words."
            ));
        }
        let language = self.lm.as_deref().map(read_arpa).transpose()?;
        let mut recogniser = Recogniser::with_language(parts, lexicon, language)?;
        pretrained::supply(&mut recogniser, family, network.as_ref()).map_err(|mut error| {
            if network.is_none() {
                error.remedy += ". `--family gmm` uses the built-in model, which needs no download";
            }
            error
        })?;
        Ok(recogniser)
    }

    /// Whether the flags choose the model or its network.
    pub fn names_weights(&self) -> bool {
        self.model.is_some() || self.network.is_given()
    }

    /// The family's settings for the search, with those that the flags change.
    pub fn options(&self, recogniser: &Recogniser, family: &Family) -> DecodeOptions {
        let usual = family.decode_options(recogniser.parts());
        DecodeOptions {
            language_weight: self.language_weight.unwrap_or(usual.language_weight),
            word_penalty: self.word_penalty.unwrap_or(usual.word_penalty),
            beam: self.beam.unwrap_or(usual.beam),
            max_active: self.max_active.unwrap_or(usual.max_active),
            ..usual
        }
    }

    pub fn setup<'a>(&self, family: &'static Family, console: &'a Bar) -> Result<Setup<'a>> {
        let recogniser = self.recogniser_for(family)?;
        let (options, unadapted) =
            (self.options(&recogniser, family), family.unadapted(recogniser.parts())?);
        Ok(Setup { recogniser, family, options, unadapted, console })
    }
}

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// The size of Whisper in the joint family [default: base]
    #[arg(long)]
    size: Option<Size>,
    /// A Hugging Face checkpoint of Whisper for the joint family, such as large-v3-turbo or your own fine-tune
    #[arg(long, value_name = "FOLDER", conflicts_with = "size")]
    whisper: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Size {
    Base,
    Small,
}

impl NetworkArgs {
    pub fn is_given(&self) -> bool {
        self.size.is_some() || self.whisper.is_some()
    }

    /// The family to use when no flag names one: `usual`, unless these flags choose a network.
    pub fn family_or(&self, usual: &'static Family) -> Result<&'static Family> {
        if self.is_given() { Family::named(JOINT) } else { Ok(usual) }
    }

    pub fn given(&self) -> Result<Option<Network>> {
        Ok(match (self.size, &self.whisper) {
            (Some(Size::Base), _) => Some(Network::Base),
            (Some(Size::Small), _) => Some(Network::Small),
            (None, folder) => folder.as_deref().map(Network::in_folder).transpose()?,
        })
    }

    fn for_family(&self, family: &Family) -> Result<Option<Network>> {
        if self.is_given() && !pretrained::needs_decoder(family) {
            let cause = format!("--size and --whisper do not apply to the {} family", family.name);
            return Err(Error::new(
                ErrorKind::InvalidOption,
                cause,
                "Use them with --family joint",
            ));
        }
        self.given()
    }
}

/// The lexicon at `path`, in a model's `phones` if there is a model, after its warnings.
pub fn lexicon(path: &Path, phones: Option<&[String]>) -> Result<Lexicon> {
    let (lexicon, warnings) = read_lexicon_for(path, phones)?;
    warnings.iter().for_each(console::warn);
    Ok(lexicon)
}

/// One file of the built-in model.
pub fn built_in(part: &str) -> &'static [u8] {
    SHIPPED.iter().find(|(name, _)| *name == part).map_or(&[], |(_, file)| file)
}

/// The model in `folder`, or else the built-in one.
pub fn parts(folder: Option<&Path>) -> Result<Parts> {
    if let Some(folder) = folder {
        return attune_train::read_model(folder);
    }
    let mut parts = Parts::new(built_in(Parts::ACOUSTIC))?;
    SHIPPED.iter().try_for_each(|&(name, file)| parts.insert(name, file))?;
    Ok(parts)
}

#[derive(clap::Args)]
#[command(next_help_heading = "Adaptation")]
pub struct AdaptationArgs {
    /// The model family: gmm, sgmm, psm, neural or joint [default: gmm]
    #[arg(long)]
    pub family: Option<String>,
    /// Adapt on the recogniser's own first pass instead of the transcripts. The joint family has shown no gain from this
    #[arg(long)]
    pub unsupervised: bool,
    /// Number of basis vectors, for methods that have one (see `attune methods`). In `evaluate`, this and the next two take lists
    #[arg(long, value_name = "N", value_delimiter = ',')]
    rank: Vec<u32>,
    /// Rank of the feature-dimension mode, for the two-mode methods
    #[arg(long, value_name = "N", value_delimiter = ',')]
    dim_rank: Vec<u32>,
    /// Weight of the prior, for methods that have one
    #[arg(long, value_name = "X", value_delimiter = ',')]
    prior_weight: Vec<f32>,
}

impl AdaptationArgs {
    pub fn family_or(&self, usual: &'static Family) -> Result<&'static Family> {
        self.family.as_deref().map_or(Ok(usual), Family::named)
    }

    pub fn settings(&self) -> Result<Settings> {
        let [settings] = self.sweep()?[..] else {
            let cause = "only `attune evaluate` takes a list of settings";
            return Err(Error::new(ErrorKind::InvalidOption, cause, "Give one value for each"));
        };
        Ok(settings)
    }

    /// Every combination of the listed settings. There is at least one.
    pub fn sweep(&self) -> Result<Vec<Settings>> {
        fn choices<T: Copy>(listed: &[T]) -> impl Iterator<Item = Option<T>> {
            (0..listed.len().max(1)).map(|at| listed.get(at).copied())
        }
        let mut sweep = Vec::new();
        for rank in choices(&self.rank) {
            for dim_rank in choices(&self.dim_rank) {
                let point = |prior_weight| Settings { rank, dim_rank, prior_weight };
                sweep.extend(choices(&self.prior_weight).map(point));
            }
        }
        sweep.iter().try_for_each(Settings::check).map(|()| sweep)
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Your own words")]
pub struct WordArgs {
    /// Words and names to add to the vocabulary, one a line: `Siobhan` or `Siobhan = shiv awn`
    #[arg(long, value_name = "FILE")]
    words: Vec<PathBuf>,
    /// Text like what you will say, whose words and word pairs become likelier
    #[arg(long, value_name = "FILE")]
    text: Vec<PathBuf>,
}

impl WordArgs {
    /// Adds the words and texts that the flags name to those that are known already.
    pub fn added_to(&self, mut known: OwnWords) -> Result<OwnWords> {
        for path in &self.words {
            known.add_list(&read_text(path)?).map_err(|error| error.at(path.display()))?;
        }
        for path in &self.text {
            known.add_text(&read_text(path)?).map_err(|error| error.at(path.display()))?;
        }
        Ok(known)
    }
}

#[derive(clap::Args)]
pub struct SoundArgs {
    /// Recorded impulse responses of rooms: audio files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    rooms: Vec<PathBuf>,
    /// Recorded noises: audio files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    noises: Vec<PathBuf>,
}

impl SoundArgs {
    pub fn read(&self) -> Result<Sounds> {
        Sounds::read(&self.rooms, &self.noises)
    }
}

#[derive(clap::Args)]
pub struct HeldOutArgs {
    /// Each speaker's adaptation sentences, in order
    #[arg(long, value_name = "DIR")]
    adapt: PathBuf,
    /// The same speakers' held-out sentences
    #[arg(long, value_name = "DIR")]
    test: PathBuf,
}

impl HeldOutArgs {
    pub fn read(&self) -> Result<Experiment> {
        Experiment::read(Some(&self.adapt), &self.test, false)
    }
}

#[derive(clap::Args)]
pub struct CheckpointArgs {
    /// Keep checkpoints here [default: OUT/.checkpoints, removed on success]
    #[arg(long, value_name = "DIR")]
    checkpoints: Option<PathBuf>,
}

impl CheckpointArgs {
    const SCRATCH: &str = ".checkpoints";

    pub fn open(&self, out: &Path) -> Result<Checkpoints> {
        Checkpoints::in_folder(self.checkpoints.as_ref().unwrap_or(&out.join(Self::SCRATCH)))
    }

    /// Removes the checkpoints, unless the flag asks to keep them.
    pub fn clean_up(&self, out: &Path) {
        let scratch = out.join(Self::SCRATCH);
        if self.checkpoints.is_none()
            && let Err(error) = std::fs::remove_dir_all(&scratch)
        {
            console::warn(format_args!("{} is left behind ({error})", scratch.display()));
        }
    }
}
