//! The ARPA n-gram text format.

use super::{MAX_WORDS, NGrams, content_lines, malformed, normalise::fold, quoted, within_limit};
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;

pub(super) const MAX_NGRAMS: usize = 10_000_000;
pub(super) const MAX_ORDER: usize = 16;
const REBUILD: &str = "Correct the line, or write the model again in ARPA format";
const PRUNE: &str = "Prune the language model";
/// ARPA's stand-in for the logarithm of zero.
const LOG10_ZERO: f32 = -99.0;

pub(super) fn read(text: &str) -> Result<NGrams> {
    // A preamble may describe the format, so only a `\data\` that counts follow is the real one.
    let mut lines = content_lines(text).peekable();
    let mut counts = Vec::new();
    while counts.is_empty() {
        if lines.find(|(_, line)| line.eq_ignore_ascii_case("\\data\\")).is_none() {
            let cause = "there is no \\data\\ line followed by n-gram counts";
            return Err(Error::new(ErrorKind::Malformed, cause, "Use a model in ARPA text format"));
        }
        while let Some(count) = lines.peek().and_then(|(_, line)| declared_count(line)) {
            counts.push(count);
            lines.next();
        }
    }
    within_limit(counts.len(), MAX_ORDER, "orders of n-gram", "Use a lower order")?;
    within_limit(counts[0], MAX_WORDS, "words in the language model", PRUNE)?;
    let total = counts.iter().fold(0usize, |sum, &count| sum.saturating_add(count));
    within_limit(total, MAX_NGRAMS, "n-grams", PRUNE)?;

    let mut reader = Reader::new(counts.len());
    let mut last_line = 0;
    for (order, &count) in (1..).zip(&counts) {
        let heading = format!("\\{order}-grams:");
        match lines.next_if(|(_, line)| line.eq_ignore_ascii_case(&heading)) {
            Some((number, _)) => last_line = number,
            None if count == 0 => continue,
            None => {
                let number = lines.peek().map_or(last_line + 1, |&(number, _)| number);
                return Err(malformed(number, format!("{heading} is missing here"), REBUILD));
            }
        }
        let mut found = 0;
        while let Some((number, line)) = lines.next_if(|(_, line)| !line.starts_with('\\')) {
            (last_line, found) = (number, found + 1);
            if found > count {
                break;
            }
            reader.entry(line, order).map_err(|cause| malformed(number, cause, REBUILD))?;
        }
        if found != count {
            let found = if found > count { "more".to_owned() } else { found.to_string() };
            let cause = format!("the header promises {count} {order}-grams, and there are {found}");
            return Err(malformed(last_line, cause, "Get the whole file, or correct the header"));
        }
    }
    match lines.next() {
        Some((_, line)) if line.eq_ignore_ascii_case("\\end\\") => {}
        other => {
            let number = other.map_or(last_line + 1, |(number, _)| number);
            return Err(malformed(number, "\\end\\ is missing here", REBUILD));
        }
    }
    if reader.ngrams.words.is_empty() {
        return Err(malformed(last_line, "the language model has no words", REBUILD));
    }
    Ok(reader.ngrams)
}

/// The count in `ngram 2=150000`.
fn declared_count(line: &str) -> Option<usize> {
    let (name, count) = line.split_once('=')?;
    name.get(..5).filter(|start| start.eq_ignore_ascii_case("ngram"))?;
    count.split_whitespace().next()?.parse().ok()
}

struct Reader<'a> {
    ngrams: NGrams,
    highest_order: usize,
    /// Word numbers by their spelling in the file. There is none for `<unk>`, which cannot be recognised.
    written: FxHashMap<&'a str, Option<u32>>,
    folded: FxHashMap<String, Option<u32>>,
}

impl<'a> Reader<'a> {
    fn new(highest_order: usize) -> Self {
        let special = [
            ("<S>", Some(NGrams::SENTENCE_START)),
            ("</S>", Some(NGrams::SENTENCE_END)),
            ("<UNK>", None),
        ];
        let folded = special.into_iter().map(|(name, id)| (name.to_owned(), id)).collect();
        Self {
            ngrams: NGrams::new(Vec::new()),
            highest_order,
            written: FxHashMap::default(),
            folded,
        }
    }

    fn entry(&mut self, line: &'a str, order: usize) -> Result<(), String> {
        let mut fields = line.split_whitespace();
        let log_prob = logarithm(fields.next().unwrap_or_default())?;
        // Rounding leaves some tools' certainties slightly above zero.
        if log_prob > 0.01 {
            return Err(format!("the log probability in {} is above zero", quoted(line)));
        }
        let mut words = [0; MAX_ORDER];
        let mut reachable = true;
        for (at, slot) in words[..order].iter_mut().enumerate() {
            let too_few = || format!("{} has too few words for a {order}-gram", quoted(line));
            match self.word(fields.next().ok_or_else(too_few)?, order == 1)? {
                None => reachable = false,
                Some(NGrams::SENTENCE_START) if at > 0 => reachable = false,
                Some(NGrams::SENTENCE_END) if at + 1 < order => reachable = false,
                Some(word) => *slot = word,
            }
        }
        let mut fields = fields.take_while(|field| !field.starts_with('#'));
        let backoff = fields.next().map_or(Ok(0.0), logarithm)?;
        if fields.next().is_some() {
            return Err(format!("{} has too many fields for a {order}-gram", quoted(line)));
        }
        if reachable {
            let backoff = if order < self.highest_order { backoff } else { 0.0 };
            self.ngrams.insert(&words[..order], log_prob.min(0.0), backoff);
        }
        Ok(())
    }

    fn word(&mut self, written: &'a str, may_be_new: bool) -> Result<Option<u32>, String> {
        if let Some(&id) = self.written.get(written) {
            return Ok(id);
        }
        let word = fold(written);
        if !may_be_new && !self.folded.contains_key(&word) {
            return Err(format!("{} is not among the 1-grams", quoted(written)));
        }
        let id = *self.folded.entry(word).or_insert_with_key(|word| {
            self.ngrams.words.push(word.clone());
            Some(self.ngrams.words.len() as u32 - 1)
        });
        self.written.insert(written, id);
        Ok(id)
    }
}

/// A base-10 logarithm as a natural one. No field has thousands, so a comma is a decimal mark.
fn logarithm(field: &str) -> Result<f32, String> {
    let value = field.parse().or_else(|_| field.replace(',', ".").replace('−', "-").parse::<f32>());
    match value {
        Ok(value) if value <= -LOG10_ZERO => Ok(value.max(LOG10_ZERO) * std::f32::consts::LN_10),
        _ => Err(format!("{} is not a base-10 logarithm", quoted(field))),
    }
}
