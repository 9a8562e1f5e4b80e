//! PocketSphinx's binary trie of n-grams, the only form in which its generic model is published.
//!
//! After the header come tables of 16-bit-quantised values, the unigrams, one bit-packed array for
//! each higher order, and the words. The trie runs backwards: a child adds an *earlier* word.

use attune_core::{Error, ErrorKind, Result};

const MAGIC: &[u8] = b"Trie Language Model";
const TABLE_BYTES: usize = 4 << 16;
const UNIGRAM_BYTES: usize = 12;
/// The natural logarithm of Sphinx's base, 1.0001.
const LOG_BASE: f32 = 9.9995e-5;

pub(super) struct Trie<'a> {
    pub words: Vec<&'a str>,
    unigrams: &'a [u8],
    levels: Vec<Level<'a>>,
}

/// The n-grams of one order above the first. The highest has no back-off weights or children.
struct Level<'a> {
    log_probs: &'a [u8],
    backoffs: &'a [u8],
    entries: &'a [u8],
    word_bits: usize,
    backoff_bits: usize,
    child_bits: usize,
}

fn damaged() -> Error {
    let remedy = "Give en-us.lm.bin from PocketSphinx's English model";
    Error::new(ErrorKind::Malformed, "this is not an intact Sphinx trie language model", remedy)
}

fn four_bytes(bytes: &[u8], index: usize) -> Option<[u8; 4]> {
    bytes.as_chunks().0.get(index).copied()
}

fn integer(bytes: &[u8], index: usize) -> Option<usize> {
    four_bytes(bytes, index).map(|bytes| u32::from_le_bytes(bytes) as usize)
}

fn logarithm(bytes: &[u8], index: usize) -> Option<f32> {
    four_bytes(bytes, index)
        .map(|bytes| f32::from_le_bytes(bytes) * LOG_BASE)
        .filter(|x| x.is_finite())
}

impl<'a> Trie<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::sections(bytes).ok_or_else(damaged)
    }

    fn sections(bytes: &'a [u8]) -> Option<Self> {
        let mut rest = bytes.strip_prefix(MAGIC)?;
        let mut take = |length: usize| rest.split_off(..length);
        let order = Some(usize::from(take(1)?[0])).filter(|order| (2..=5).contains(order))?;
        let counts: Vec<usize> = (0..order).map(|_| integer(take(4)?, 0)).collect::<Option<_>>()?;
        let bits_for = |count: usize| (usize::BITS - count.leading_zeros()) as usize;
        take(4)?;
        let mut levels = Vec::new();
        for level in 1..order {
            let children = counts.get(level + 1);
            levels.push(Level {
                log_probs: take(TABLE_BYTES)?,
                backoffs: take(children.map_or(0, |_| TABLE_BYTES))?,
                entries: &[],
                word_bits: bits_for(counts[0]),
                backoff_bits: children.map_or(0, |_| 16),
                child_bits: children.map_or(0, |&count| bits_for(count)),
            });
        }
        // Each array ends with a spare entry that says where the last one's children stop.
        let unigrams = take((counts[0] + 1) * UNIGRAM_BYTES)?;
        for (level, count) in levels.iter_mut().zip(&counts[1..]) {
            level.entries = take(((count + 1) * level.entry_bits()).div_ceil(8) + 8)?;
        }
        let length = integer(take(4)?, 0)?;
        let words: Vec<_> =
            std::str::from_utf8(take(length)?).ok()?.split_terminator('\0').collect();
        (words.len() == counts[0]).then_some(Self { words, unigrams, levels })
    }

    pub fn unigram_log_prob(&self, word: usize) -> f32 {
        logarithm(self.unigrams, 3 * word).unwrap_or(f32::NEG_INFINITY)
    }

    /// Calls `visit` with the words and natural log probability of each n-gram, and its back-off
    /// weight. The header overstates the counts, so only the links between orders are trusted.
    pub fn for_each(&self, mut visit: impl FnMut(&[usize], f32, f32)) -> Result<()> {
        let mut unigram = |word: usize| {
            let (bytes, at) = (self.unigrams, 3 * word);
            visit(&[word], logarithm(bytes, at)?, logarithm(bytes, at + 1)?);
            self.descend(&[word], integer(bytes, at + 2)?, integer(bytes, at + 5)?, &mut visit)
        };
        (0..self.words.len()).try_for_each(&mut unigram).ok_or_else(damaged)
    }

    fn descend(
        &self,
        later: &[usize],
        from: usize,
        to: usize,
        visit: &mut impl FnMut(&[usize], f32, f32),
    ) -> Option<()> {
        (from <= to).then_some(())?;
        let level = &self.levels[later.len() - 1];
        let mut words = [&[0], later].concat();
        for entry in from..to {
            let [word, backoff, log_prob, children] = level.fields(entry)?;
            words[0] = Some(word).filter(|&word| word < self.words.len())?;
            let backoff = logarithm(level.backoffs, backoff).unwrap_or(0.0);
            visit(&words, logarithm(level.log_probs, log_prob)?, backoff);
            if later.len() < self.levels.len() {
                self.descend(&words, children, level.fields(entry + 1)?[3], visit)?;
            }
        }
        Some(())
    }
}

impl Level<'_> {
    fn widths(&self) -> [usize; 4] {
        [self.word_bits, self.backoff_bits, 16, self.child_bits]
    }

    fn entry_bits(&self) -> usize {
        self.widths().iter().sum()
    }

    /// The word, the codes of the back-off weight and probability, and the first child.
    fn fields(&self, entry: usize) -> Option<[usize; 4]> {
        let (mut fields, mut bit) = ([0; 4], entry * self.entry_bits());
        for (field, width) in fields.iter_mut().zip(self.widths()) {
            let window = u64::from_le_bytes(*self.entries.get(bit / 8..)?.first_chunk()?);
            *field = ((window >> (bit % 8)) & ((1 << width) - 1)) as usize;
            bit += width;
        }
        Some(fields)
    }
}
