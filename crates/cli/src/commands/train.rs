use crate::console::{self, Bar};
use crate::options::{CheckpointArgs, SoundArgs};
use attune_core::Result;
use attune_core::adapt::Family;
use attune_core::model::Parts;
use attune_core::neural::EncoderFile;
use attune_core::speakers::SpeakerFile;
use attune_core::store::Stored;
use attune_core::text::{self, Language, LanguageModel, Lexicon};
use attune_train::data::{
    Draft, Utterance, allow_update, check_output_folder, commit_outputs, read_arpa, read_dirs,
};
use attune_train::{
    FamilyOptions, GmmOptions, PartFiles, Training, neural, read_model, speakers, train_gmm,
};
use clap::builder::RangedU64ValueParser;
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Kaldi data directories or LibriSpeech folders
    #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
    data: Vec<PathBuf>,
    /// The pronunciation lexicon, in any phone set
    #[arg(long, alias = "lexicon", value_name = "FILE")]
    dict: PathBuf,
    /// The model folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Families to train: gmm, sgmm, psm, neural. The others build on the GMM, which is trained too.
    /// `speakers` learns only the speaker vectors, which `neural` includes
    #[arg(long, default_value = "gmm", value_delimiter = ',')]
    family: Vec<String>,
    /// An ARPA model to store as the model's own [default: a loop of the training words]
    #[arg(long, value_name = "FILE")]
    lm: Option<PathBuf>,
    /// Keep the language and letter-to-sound models already in the folder
    #[arg(long, conflicts_with = "lm")]
    keep_language: bool,
    /// Keep the acoustic model already in the folder, and learn only the given families' parts
    #[arg(long, conflicts_with_all = ["states", "gaussians", "plain_deltas"])]
    keep_acoustic: bool,
    /// Keep the neural head too, and learn only its speaker bases
    #[arg(long, requires = "keep_acoustic")]
    keep_head: bool,
    /// Tied states [default: from the amount of speech]
    #[arg(long, value_name = "N")]
    states: Option<usize>,
    /// Gaussians in all [default: from the amount of speech]
    #[arg(long, value_name = "N")]
    gaussians: Option<usize>,
    /// Model cepstra, deltas and accelerations as they are, without LDA, MLLT or the network
    #[arg(long)]
    plain_deltas: bool,
    /// Order of the psm family's trajectories, from 0 to 3
    #[arg(long, value_name = "N", default_value_t = FamilyOptions::default().trajectory_order, value_parser = RangedU64ValueParser::<usize>::new().range(0..=3))]
    trajectory_order: usize,
    /// Do not add copies of the speakers at other speeds and in simulated rooms
    #[arg(long, conflicts_with_all = ["rooms", "noises"])]
    no_augment: bool,
    #[command(flatten)]
    sounds: SoundArgs,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let mut families = args
        .family
        .iter()
        .filter(|name| *name != SpeakerFile::PART)
        .map(|name| Ok(Family::named(name)?.name))
        .collect::<Result<BTreeSet<_>>>()?;
    let lexicon = crate::options::lexicon(&args.dict, None)?;
    let given_language = args.lm.as_deref().map(read_arpa).transpose()?;
    let utterances = read_dirs(&args.data)?;
    let sounds = (!args.no_augment).then(|| args.sounds.read()).transpose()?;
    let kept = args.keep_acoustic.then(|| read_model(&args.out)).transpose()?;
    check_output_folder(&args.out)?;
    let has_head = families.remove("neural");
    let names_speakers = args.family.iter().any(|name| name == SpeakerFile::PART);
    let has_speakers = names_speakers || (has_head && !args.keep_head);
    let has_encoder = kept.as_ref().is_some_and(|parts| parts.has(EncoderFile::PART));
    // Fetched now, so that a missing network does not end hours of training.
    let encoder = ((has_head || has_speakers) && !has_encoder)
        .then(|| crate::pretrained::ENCODER.fetch())
        .transpose()?;
    let checkpoints = args.checkpoints.open(&args.out)?;

    let progress = Bar;
    let prepare =
        || Training::with_sounds(&utterances, &lexicon, sounds.as_ref(), &checkpoints, &progress);
    let writes_language = given_language.is_some() || !(args.keep_language || args.keep_acoustic);
    // The neural head computes its own features, so training only the head needs no corpus.
    let needs_corpus = kept.is_none() || writes_language || !families.is_empty();
    let training = needs_corpus.then(prepare).transpose()?;
    let mut files = PartFiles::new();
    let mut parts = match (kept, &training) {
        (Some(parts), _) => parts,
        (None, training) => {
            let corpus = &training.as_ref().expect("a new model needs the corpus").corpus;
            let options = GmmOptions {
                states: args.states,
                gaussians: args.gaussians,
                plain_deltas: args.plain_deltas,
            };
            files.push((
                Parts::ACOUSTIC,
                train_gmm(corpus, options, &checkpoints, &progress)?.to_bytes(),
            ));
            families.insert("gmm");
            Parts::new(&files[0].1)?
        }
    };
    if let Some(training) = training {
        let options = FamilyOptions { trajectory_order: args.trajectory_order };
        for family in families {
            files
                .extend(attune_train::train_family(family, &parts, &training, options, &progress)?);
        }
        if writes_language {
            let model = given_language.map_or_else(|| word_loop(&utterances, &lexicon), Ok)?;
            files.extend([
                (Parts::LANGUAGE, Language { lexicon: lexicon.clone(), model }.to_bytes()),
                (Parts::SPELLING, training.spelling_file),
            ]);
        }
    }
    encoder.map(|file| parts.insert(EncoderFile::PART, file)).transpose()?;
    if has_speakers {
        let learnt =
            speakers::train(&parts, &utterances, sounds.as_ref(), &checkpoints, &progress)?;
        if learnt.is_empty() && names_speakers {
            console::warn(format_args!(
                "no speaker vectors were learnt, since that takes the speech of {} speakers or more",
                speakers::LEAST_SPEAKERS
            ));
        }
        files.extend(learnt);
    }
    if has_head {
        if !args.keep_head {
            let sounds = sounds.as_ref();
            for (name, file) in
                neural::train(&parts, &utterances, &lexicon, sounds, &checkpoints, &progress)?
            {
                parts.insert(name, file.clone())?;
                files.push((name, file));
            }
        }
        files.extend(neural::train_bases(&parts, &utterances, &lexicon, &checkpoints, &progress)?);
    }
    drop(progress);

    // Writing comes last, so that an interrupted run leaves an earlier model in the folder whole.
    let written: Vec<_> =
        files.iter().map(|(name, file)| (args.out.join(Parts::file_name(name)), file)).collect();
    if args.keep_acoustic {
        written.iter().for_each(|(path, _)| allow_update(path));
    }
    let drafts = written.iter().map(|(path, file)| Draft::holding(path, file));
    commit_outputs(drafts.collect::<Result<_>>()?)?;
    args.checkpoints.clean_up(&args.out);
    written.iter().try_for_each(|(path, file)| {
        console::print(format_args!("{}: {} bytes", path.display(), file.len()))
    })
}

fn word_loop(utterances: &[Utterance], lexicon: &Lexicon) -> Result<LanguageModel> {
    let words: BTreeSet<String> = utterances
        .iter()
        .flat_map(|utterance| text::normalise_for(&utterance.text, lexicon))
        .collect();
    LanguageModel::word_loop(&Vec::from_iter(words))
}
