//! Commands that make inputs for the others.

use crate::console;
use crate::options::{NetworkArgs, SoundArgs};
use crate::pretrained::{ENCODER, Network};
use attune_core::Result;
use attune_core::model::Parts;
use attune_core::neural::LANGUAGE_PART;
use attune_core::store::Stored;
use attune_core::text::GraphemeToPhoneme;
use attune_train::data::{check_output, check_output_folder, read_dirs, write_output};
use attune_train::{detector, language, room, spelling};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct EncoderArgs {
    /// Fetch the decoder too, which the joint family needs
    #[arg(long)]
    decoder: bool,
    #[command(flatten)]
    network: NetworkArgs,
    /// A folder with the model.safetensors of openai/whisper-base, or of the size that is named, and
    /// for the decoder its vocab.json, in place of the download
    #[arg(long, value_name = "DIR", conflicts_with = "whisper")]
    from: Option<PathBuf>,
    /// Also write them into this model folder, with their licence. `--model DIR` then uses them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn encoder(args: &EncoderArgs) -> Result<()> {
    args.out.as_deref().map(check_output_folder).transpose()?;
    let (network, from) = (args.network.given()?, args.from.as_deref());
    let network = network.or(args.decoder.then_some(Network::Base));
    let own = network.iter().flat_map(Network::parts).map(|part| (part, from));
    let mut wanted = Vec::from_iter(own);
    match network {
        None | Some(Network::Base) => wanted.insert(0, (ENCODER, from)),
        // The folder holds another model than the one that the head listens to.
        Some(_) => wanted.push((ENCODER, None)),
    }
    for (pretrained, from) in wanted {
        let (file, kept) = match from.is_none().then(|| pretrained.verified()).flatten() {
            Some(file) => (file, Ok(())),
            None => {
                let file = pretrained.convert(from)?;
                let kept = pretrained.keep(&file);
                (file, kept)
            }
        };
        let Some(folder) = &args.out else {
            kept?;
            continue;
        };
        kept.unwrap_or_else(console::warn);
        let licence = include_bytes!("../../../../static/model/LICENSE-encoder.txt");
        write_output(&folder.join("LICENSE-encoder.txt"), licence)?;
        write_part(folder, pretrained.part(), &file)?;
    }
    Ok(())
}

fn write_part(folder: &Path, name: &str, file: &[u8]) -> Result<()> {
    let path = folder.join(Parts::file_name(name));
    write_and_tell(&path, file)
}

fn write_and_tell(path: &Path, file: &[u8]) -> Result<()> {
    write_output(path, file)?;
    console::print_aside(format_args!("{}: {} bytes", path.display(), file.len()));
    Ok(())
}

#[derive(clap::Args)]
pub struct RoomArgs {
    /// The data directory to copy
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The data directory to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// With the speaker's name, fixes the room, the noise and the microphone
    #[arg(long, value_name = "N", default_value_t = room::DEFAULT_SEED)]
    seed: u64,
    #[command(flatten)]
    sounds: SoundArgs,
}

pub fn room(args: &RoomArgs) -> Result<()> {
    let count = room::write_dir_with(&args.data, &args.out, args.seed, &args.sounds.read()?)?;
    console::print(format_args!("{count} utterances written to {}", args.out.display()))
}

#[derive(clap::Args)]
pub struct DetectorArgs {
    /// Data directories of speech
    #[arg(long, value_name = "DIR", num_args = 1.., required = true)]
    data: Vec<PathBuf>,
    /// The file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    sounds: SoundArgs,
}

pub fn detector(args: &DetectorArgs) -> Result<()> {
    check_output(&args.out)?;
    let file = detector::learn(&read_dirs(&args.data)?, &args.sounds.read()?)?.to_bytes();
    write_and_tell(&args.out, &file)
}

#[derive(clap::Args)]
pub struct LanguageArgs {
    /// A Sphinx binary language model, such as en-us.lm.bin
    #[arg(long, value_name = "FILE")]
    lm: PathBuf,
    /// The pronunciation lexicon
    #[arg(long, value_name = "FILE")]
    dict: PathBuf,
    /// Data directories whose transcripts the language models lean towards
    #[arg(long, value_name = "DIR", num_args = 1..)]
    data: Vec<PathBuf>,
    /// The model folder to write the language and letter-to-sound models in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn language(args: &LanguageArgs) -> Result<()> {
    let lexicon = crate::options::lexicon(&args.dict, None)?;
    let data = read_dirs(&args.data)?;
    check_output_folder(&args.out)?;
    let texts = Vec::from_iter(data.iter().map(|utterance| utterance.text.as_str()));
    let large = language::Options::LARGE;
    for (name, size) in [(Parts::LANGUAGE, language::Options::default()), (LANGUAGE_PART, large)] {
        let language = language::build_with(&args.lm, &texts, &lexicon, size)?;
        write_part(&args.out, name, &language.to_bytes())?;
    }
    write_part(&args.out, Parts::SPELLING, &GraphemeToPhoneme::learn(&lexicon).to_bytes())?;
    let spelling::Accuracy { words, correct } = spelling::held_out_accuracy(&lexicon)?;
    console::print(format_args!("letter-to-sound: {correct} of {words} held-out words right"))
}
