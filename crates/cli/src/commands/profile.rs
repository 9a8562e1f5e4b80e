use crate::options::ModelArgs;
use crate::profiles::{self, JOINT};
use crate::{console, pretrained};
use attune_core::adapt::{Example, FAMILIES, Family};
use attune_core::recogniser::{OwnWords, Profile, Recogniser};
use attune_core::store::Stored;
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{UpdateLock, check_output, write_output};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The profile [default: the default one]
    file: Option<PathBuf>,
    /// Let `transcribe` use it when it is given no --profile
    #[arg(long, alias = "set-default", requires = "file")]
    default: bool,
    /// Stop using a default profile
    #[arg(long, exclusive = true)]
    no_default: bool,
    /// Remove a listed word or name. May be repeated
    #[arg(long, value_name = "WORD")]
    remove_word: Vec<String>,
    /// Remove the sentences that are shown with these numbers
    #[arg(long, value_name = "N", value_delimiter = ',')]
    remove_sentence: Vec<usize>,
    /// Remove all that `adapt --text` has added
    #[arg(long)]
    remove_text: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<()> {
    if args.no_default {
        profiles::set_default(None)?;
        return console::print("There is no default profile now.");
    }
    let Some(path) = args.file.clone().map_or_else(profiles::default, |file| Ok(Some(file)))?
    else {
        let remedy = "Name a profile, and add --default to make it the default";
        return Err(Error::new(ErrorKind::InvalidOption, "there is no default profile", remedy));
    };
    let is_edit =
        args.remove_text || !args.remove_word.is_empty() || !args.remove_sentence.is_empty();
    let lock = is_edit.then(|| UpdateLock::acquire(&path));
    let family = args.model.network.family_or(FAMILIES[0])?;
    let (old, mut recogniser) =
        (profiles::read_to_update(&path)?, args.model.recogniser_for(family)?);
    if is_edit {
        check_output(&path)?;
    }
    let in_profile = |error: Error| error.at(path.display());
    let words = args.words_kept(old.words()).map_err(in_profile)?;
    let sentences = args.sentences_kept(old.examples(&recogniser)?).map_err(in_profile)?;
    let profile = match sentences.len() < old.sentence_count() {
        true => relearnt(&old, &mut recogniser, &Vec::from_iter(&sentences))?,
        false => old.clone(),
    };
    let profile = profile.with_words(words);
    if profile != old {
        write_output(&path, &profile.to_bytes())?;
    }
    drop(lock);
    if args.default {
        profiles::set_default(Some(&path))?;
    }
    show(&path, &profile, &sentences)
}

impl Args {
    fn words_kept(&self, old: &OwnWords) -> Result<OwnWords> {
        if self.remove_word.is_empty() && !self.remove_text {
            return Ok(old.clone());
        }
        let written = |entry: &str| entry.split('=').next().unwrap_or(entry).trim().to_lowercase();
        let list = old.list();
        let mut entries = Vec::from_iter(list.lines());
        for word in &self.remove_word {
            if !list.lines().any(|entry| written(entry) == written(word)) {
                let remedy = "Run the command without flags to see those that are";
                let cause = format!("\"{word}\" is not a listed word");
                return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
            }
            entries.retain(|entry| written(entry) != written(word));
        }
        let mut words = OwnWords::default();
        if !entries.is_empty() {
            words.add_list(&entries.join("\n"))?;
        }
        words.add_text(&if self.remove_text { String::new() } else { old.text() })?;
        Ok(words)
    }

    fn sentences_kept(&self, old: Vec<Example>) -> Result<Vec<Example>> {
        let count = old.len();
        if let Some(number) = self.remove_sentence.iter().find(|n| !(1..=count).contains(n)) {
            let (cause, remedy) =
                (format!("there is no sentence {number}"), format!("Choose from 1 to {count}"));
            return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
        }
        let kept = (1..).zip(old).filter(|(number, _)| !self.remove_sentence.contains(number));
        Ok(kept.map(|(_, sentence)| sentence).collect())
    }
}

/// The profile of these sentences alone. Nothing that was learnt from the others stays in it.
fn relearnt(old: &Profile, recogniser: &mut Recogniser, sentences: &[&Example]) -> Result<Profile> {
    let (family, joint) = (old.family()?, Family::named(JOINT)?);
    let profile = Profile::new(recogniser, family, old.method()?, old.settings(), sentences)?;
    if old.voices().is_empty() || sentences.is_empty() {
        return Ok(profile);
    }
    if !pretrained::supply_from_cache(recogniser, joint) {
        console::warn(
            "the joint model's voice is removed too, since its weights are not here to learn it again. `attune adapt --rebuild PROFILE --family joint` restores it.",
        );
        return Ok(profile);
    }
    let network = Profile::network_of(recogniser.parts());
    for other in old.voices().keys().filter(|other| **other != network) {
        console::warn(format_args!(
            "the voice for {other} is removed too. `attune adapt --rebuild PROFILE` restores it, with that network's --size or --whisper."
        ));
    }
    let stage = "Learning your voice again from the other sentences";
    profiles::with_learnt_voice(profile, recogniser, sentences, None, stage)
}

fn show(path: &Path, profile: &Profile, sentences: &[Example]) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok();
    let is_default = profiles::default()?.is_some_and(|default| real(&default) == real(path));
    let (list, text) = (profile.words().list(), profile.words().text());
    let networks = Vec::from_iter(profile.voices().keys().map(String::as_str)).join(", ");
    let mut lines = vec![
        format!("{}{}", path.display(), if is_default { " (the default profile)" } else { "" }),
        format!("Family and method: {}, {}", profile.family()?.name, profile.method()?.name),
        format!(
            "Voice for the joint model: {}",
            if networks.is_empty() {
                "not learnt".into()
            } else {
                format!("learnt, for {networks}")
            }
        ),
        format!(
            "Sentences: {}, with {:.0} s of speech, which could be rebuilt from this file",
            sentences.len(),
            sentences.iter().map(Example::seconds).fold(0.0, |sum, one| sum + one)
        ),
    ];
    lines.extend((1..).zip(sentences).map(|(number, one): (usize, _)| {
        let guess = if one.is_guess() { " (a guess)" } else { "" };
        format!("{number:>4}  {}{guess}", one.transcript.words.join(" ").to_lowercase())
    }));
    lines.push(format!("Listed words: {}", list.lines().count()));
    lines.extend(list.lines().map(|entry| format!("      {entry}")));
    lines.push(format!("Words of your own text: {}", text.split_whitespace().count()));
    lines.iter().try_for_each(|line| console::print(console::escaped(line)))
}
