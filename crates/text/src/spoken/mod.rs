//! From written tokens to the several ways in which each may be said.

mod calendar;
mod counts;
mod forms;
mod measures;
mod names;
mod pieces;
pub(super) mod plain;
mod remarks;

use super::normalise::{SENTENCE_MARKS, fold, plain_reading};
use super::{Lexicon, Slot};
use forms::Forms;
pub(super) use measures::Currency;
use remarks::Remark;
use std::ops::Range;

/// A longer token, in bytes, has only its plain reading.
const LONGEST_TOKEN: usize = 48;

struct Token<'a> {
    written: &'a str,
    start: usize,
    /// Folded, and without the punctuation around it.
    core: String,
    starts_line: bool,
}

impl Token<'_> {
    fn ends_clause(&self) -> bool {
        self.written.ends_with(|c| SENTENCE_MARKS.contains(&c) || c == ')')
    }
}

/// What a rule makes of some tokens.
struct Match {
    tokens: usize,
    forms: Forms,
    /// Whether its first form is likelier than the plain reading.
    is_sure: bool,
}

struct Context<'a> {
    lexicon: &'a Lexicon,
    /// Capitals mean something only in a text that is not all capitals.
    has_both_cases: bool,
    is_english: bool,
}

impl Context<'_> {
    /// Without a lexicon, every word counts as a known one.
    fn knows(&self, word: &str) -> bool {
        self.lexicon.is_empty() || self.lexicon.contains(word)
    }

    fn plain<'a>(&self, tokens: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        plain_reading(tokens, self.lexicon)
    }

    fn has_as_written(&self, token: &Token) -> bool {
        self.lexicon.contains(fold(token.written).trim_matches(SENTENCE_MARKS))
    }
}

pub(super) fn slots(text: &str, lexicon: &Lexicon) -> Vec<Slot> {
    let context = Context {
        lexicon,
        has_both_cases: text.contains(char::is_lowercase) && text.contains(char::is_uppercase),
        is_english: lexicon.is_empty() || ["THE", "ONE"].iter().any(|word| lexicon.contains(word)),
    };
    let tokens = tokens(text);
    let mut slots = Vec::new();
    let (mut at, mut may_be_label) = (0, true);
    while let rest @ [first, ..] = &tokens[at..] {
        may_be_label |= first.starts_line;
        let remark = remarks::remark(rest, may_be_label).filter(|remark| {
            // A lexicon may have "[NOISE]" for a model that knows the sound.
            !(matches!(remark, Remark::Unsaid(1)) && context.has_as_written(first))
        });
        let (count, mut forms) = match remark {
            Some(Remark::Unsaid(count)) => (count, Vec::new()),
            Some(Remark::Doubtful(count)) => (count, optional(&rest[..count], &context)),
            None => read(rest, tokens[..at].last(), &context),
        };
        if forms.first().is_some_and(|likeliest| !likeliest.is_empty()) {
            may_be_label = false;
            forms.shrink_to_fit();
            slots.push(Slot { written: span(&rest[..count]), forms });
        }
        at += count;
    }
    slots
}

fn span(tokens: &[Token]) -> Range<usize> {
    let last = &tokens[tokens.len() - 1];
    tokens[0].start..last.start + last.written.len()
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, '—' | '\u{200B}');
    let mut tokens = Vec::new();
    let (mut start, mut starts_line) = (0, true);
    let gaps = text.char_indices().filter(|&(_, c)| is_gap(c) || "[]<>".contains(c));
    for (at, c) in gaps.chain([(text.len(), ' ')]) {
        // A remark or a subtitle's tag may touch the words around it.
        let (end, next) = match c {
            '[' | '<' => (at, at),
            ']' | '>' if text[at + 1..].starts_with(char::is_alphanumeric) => (at + 1, at + 1),
            ']' | '>' => continue,
            _ => (at, at + c.len_utf8()),
        };
        if start < end {
            let written = &text[start..end];
            let folded = fold(written);
            let core = folded
                .trim_start_matches(['(', '"', '“', '«', '\''])
                .trim_end_matches(|c| SENTENCE_MARKS.contains(&c) || matches!(c, ')' | '\''));
            tokens.push(Token { written, start, core: core.to_owned(), starts_line });
            starts_line = false;
        }
        start = next;
        starts_line |= c == '\n';
    }
    tokens
}

/// All the readings of `tokens`, and last none.
fn optional(tokens: &[Token], context: &Context) -> Vec<Vec<String>> {
    let (mut forms, mut at) = (Forms::from(""), 0);
    while at < tokens.len() {
        let (count, words) = read(&tokens[at..], tokens[..at].last(), context);
        forms = forms.then(words.iter().map(|form| form.join(" ")).collect::<Forms>());
        at += count;
    }
    let mut forms = forms.into_words();
    forms.push(Vec::new());
    forms
}

/// How many of `tokens` make the next slot, and its forms.
fn read(tokens: &[Token], before: Option<&Token>, context: &Context) -> (usize, Vec<Vec<String>>) {
    let first = &tokens[0];
    let plain = |count: usize| context.plain(tokens[..count].iter().map(|token| token.written));
    let short = tokens.iter().take(3).take_while(|token| token.core.len() <= LONGEST_TOKEN).count();
    if !context.is_english || short == 0 || first.core.is_empty() {
        let count = 1 + usize::from(is_money_with_scale(tokens));
        return (count, vec![plain(count)]);
    }
    let tokens = &tokens[..short];
    let phrase = calendar::time(tokens)
        .or_else(|| calendar::named_date(tokens, before))
        .or_else(|| measures::money(tokens))
        .or_else(|| measures::measure(tokens));
    let count = phrase.as_ref().map_or(1 + usize::from(is_money_with_scale(tokens)), |m| m.tokens);
    let mut matches = Vec::from_iter(phrase);
    if count == 1 {
        let others = [
            calendar::numeric_date(first),
            names::roman(first, before, context),
            names::abbreviation(tokens, context),
            names::initialism(first, context),
            pieces::mixed(first, before, context),
        ];
        matches.extend(others.into_iter().flatten());
    }
    // What the lexicon has as written, it has for a reason; but it has "VIII" only by accident.
    let is_listed = count == 1
        && context.has_as_written(first)
        && !first.core.bytes().all(|letter| b"IVX".contains(&letter));
    let sure = matches.iter().position(|found| found.is_sure && !is_listed);
    let mut forms = sure.map_or(Vec::new(), |at| matches.remove(at).forms.into_words());
    let others = matches.into_iter().flat_map(|found| found.forms.into_words());
    for form in [plain(count)].into_iter().chain(others) {
        if forms.is_empty() || !(form.is_empty() || forms.contains(&form)) {
            forms.push(form);
        }
    }
    (count, forms)
}

/// The plain reading of `A$5 million` moves the currency, so it needs both tokens.
fn is_money_with_scale(tokens: &[Token]) -> bool {
    matches!(tokens, [amount, scale, ..]
        if amount.core.contains(|c| Currency::signed(c).is_some())
            && !amount.ends_clause()
            && crate::number_words::SCALES.contains(&&*scale.core))
}
