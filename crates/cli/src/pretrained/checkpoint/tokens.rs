//! The numbers of a checkpoint's tokens: those that spell text, and those that control the decoder.

use super::{Config, damaged, mismatched, read_json};
use attune_core::{Error, ErrorKind, Result};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

/// The number of each token, by the way that the tokeniser's files write it.
type Numbers = BTreeMap<String, usize>;

/// OpenAI's multilingual models number the end of the text so, and its English-only ones one lower.
const END_OF_TEXT: usize = 50_257;

pub struct Tokens {
    /// The bytes of each token that stands for text, by its number.
    pub texts: BTreeMap<usize, Vec<u8>>,
    pub end: usize,
    /// The control tokens, in the order of [`attune_whisper::DecoderFile::controls`].
    pub controls: Vec<usize>,
}

#[derive(Deserialize)]
struct TokeniserFile {
    model: BytePairModel,
    added_tokens: Vec<AddedToken>,
}

#[derive(Deserialize)]
struct BytePairModel {
    vocab: Numbers,
}

#[derive(Deserialize)]
struct AddedToken {
    id: usize,
    content: String,
}

#[derive(Deserialize)]
struct GenerationConfig {
    is_multilingual: Option<bool>,
}

impl Tokens {
    pub const FILE: &str = "vocab.json";

    /// Reads the `vocab.json` of a model that `--size` names, which lacks the special tokens.
    pub fn of_openai(path: &Path, vocabulary: &[u8]) -> Result<Self> {
        let numbers = serde_json::from_slice(vocabulary);
        let numbers = numbers.map_err(|why| damaged(path, format!("it is damaged ({why})")))?;
        let (tasks, languages) = ([50_361, 50_258, 50_359, 50_363, 50_362], 50_259..=50_357);
        Self::new(path, &numbers, END_OF_TEXT, tasks.into_iter().chain(languages).collect())
    }

    pub(super) fn read(folder: &Path, config: &Config) -> Result<Self> {
        let numbers = numbers(folder)?;
        let named = |name: &str| {
            let number = numbers.get(&format!("<|{name}|>")).copied();
            number.ok_or_else(|| mismatched(folder, format!("its tokeniser has no <|{name}|>")))
        };
        let end = named("endoftext")?;
        let mut controls = vec![
            named("startofprev")?,
            named("startoftranscript")?,
            named("transcribe")?,
            named("notimestamps")?,
            named("nocaptions").or_else(|_| named("nospeech"))?,
        ];
        let generation: Option<GenerationConfig> = read_json(folder, "generation_config.json")?;
        if generation.and_then(|it| it.is_multilingual).unwrap_or(end + 1 != END_OF_TEXT) {
            let english = named("en")?;
            let others = numbers.iter().filter(|&(name, &n)| is_language(name) && n != english);
            let mut others = Vec::from_iter(others.map(|(_, &number)| number));
            others.sort_unstable();
            controls.extend([english].into_iter().chain(others));
        } else {
            // Older tokenisers do not list the timestamps, which follow this token.
            controls.push(named("notimestamps")?.saturating_add(1));
        }
        // An English-only tokeniser beside multilingual weights would shift every special token.
        let start = read_json::<serde_json::Value>(folder, "config.json")?
            .and_then(|json| json.get("decoder_start_token_id")?.as_u64());
        let fits = controls.iter().chain([&end]).all(|&number| number < config.vocab_size)
            && start.is_none_or(|start| start == controls[1] as u64);
        if !fits {
            return Err(mismatched(folder, "its tokeniser belongs to another model"));
        }
        Self::new(folder, &numbers, end, controls)
    }

    /// All tokens before the end of the text stand for text. The files write a byte that is not a
    /// visible Latin-1 character as one from U+0100 on.
    fn new(place: &Path, numbers: &Numbers, end: usize, controls: Vec<usize>) -> Result<Self> {
        let is_visible = |byte: &u8| matches!(byte, b'!'..=b'~' | 0xa1..=0xac | 0xae..);
        let hidden = Vec::from_iter((0..=u8::MAX).filter(|byte| !is_visible(byte)));
        let byte =
            |c: char| u8::try_from(c).ok().or_else(|| hidden.get(c as usize - 0x100).copied());
        let spelt = |(text, &number): (&String, _)| {
            Some((number, text.chars().map(byte).collect::<Option<Vec<u8>>>()?))
        };
        let texts: Option<BTreeMap<_, _>> =
            numbers.iter().filter(|&(_, &number)| number < end).map(spelt).collect();
        let has_every_byte = |texts: &BTreeMap<_, Vec<u8>>| {
            (0..=u8::MAX).all(|byte| texts.values().any(|text| text == &[byte]))
        };
        let cause = "its tokeniser is not Whisper's byte-level one";
        let texts = texts.filter(has_every_byte).ok_or_else(|| mismatched(place, cause))?;
        Ok(Self { texts, end, controls })
    }
}

/// Reads the one file that `transformers` writes today, or else the two that it used to.
fn numbers(folder: &Path) -> Result<Numbers> {
    if let Some(TokeniserFile { model, added_tokens }) = read_json(folder, "tokenizer.json")? {
        let added = added_tokens.into_iter().map(|token| (token.content, token.id));
        return Ok(model.vocab.into_iter().chain(added).collect());
    }
    let mut numbers: Numbers = read_json(folder, Tokens::FILE)?.ok_or_else(|| {
        let remedy = "Copy in the tokenizer.json of the model that it was trained from";
        Error::new(ErrorKind::MissingPart, "it has no tokeniser", remedy).at(folder.display())
    })?;
    numbers.extend(read_json::<Numbers>(folder, "added_tokens.json")?.unwrap_or_default());
    Ok(numbers)
}

/// A language's token holds its code of two or three letters, as `<|en|>` and `<|yue|>` do.
fn is_language(token: &str) -> bool {
    let code = token.strip_prefix("<|").and_then(|rest| rest.strip_suffix("|>"));
    code.is_some_and(|code| {
        (2..=3).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_lowercase())
    })
}
