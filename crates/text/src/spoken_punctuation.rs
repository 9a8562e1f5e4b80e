//! Punctuation that a person dictates: "comma", "question mark", "new paragraph".
//!
//! The recogniser has punctuated the words already, and has taken the commands for words. A
//! dictated mark replaces its guess at that place, and its other marks stay.

use crate::inverse_normalisation::{capitalised, is_in};

/// The marks that the recogniser may put after a word.
/// The punctuation that may follow a word.
pub const MARKS: [char; 7] = ['.', ',', '?', '!', ';', ':', '…'];
const SENTENCE_ENDS: [char; 3] = ['.', '?', '!'];
const CLOSERS: [char; 3] = ['"', ')', ']'];

/// Each command's names, without spaces or hyphens, since recognisers differ in those.
const COMMANDS: [(&str, Command); 14] = [
    ("comma", Command::Mark(',')),
    ("period fullstop", Command::Mark('.')),
    ("questionmark", Command::Mark('?')),
    ("exclamationmark exclamationpoint", Command::Mark('!')),
    ("colon", Command::Mark(':')),
    ("semicolon", Command::Mark(';')),
    ("newline", Command::Break(1)),
    ("newparagraph", Command::Break(2)),
    ("openquote openquotes beginquote", Command::Open('"')),
    ("closequote closequotes closedquote endquote", Command::Close('"')),
    ("openbracket openbrackets openparen openparenthesis openparentheses", Command::Open('(')),
    (
        "closebracket closebrackets closedbracket closeparen closeparenthesis closeparentheses",
        Command::Close(')'),
    ),
    ("opensquarebracket", Command::Open('[')),
    ("closesquarebracket", Command::Close(']')),
];
const MOST_WORDS_IN_A_NAME: usize = 3;

/// No clause ends in one of these, so a mark's name after one is a noun.
const ARTICLES: &str = "a an the my your our their its every";
/// These may end a clause, as in "I like that", but seldom after one of the [`PREPOSITIONS`].
const POINTERS: &str = "this that his her each any one";
const PREPOSITIONS: &str = "during in within over throughout";
/// These make a noun of a name after an article, as in "a long period" and "the sigmoid colon".
const QUALIFIERS: &str = "long short brief same whole entire given certain extended trial grace \
                          waiting notice billing cooling-off probationary transition reporting \
                          first second third last next sigmoid ascending descending transverse \
                          oxford serial missing extra big brand";
/// Each name is a noun before one of its words.
const COMPOUNDS: [(&str, &str); 4] = [
    ("period", "of drama costume piece furniture pain pains"),
    ("newline", "of character"),
    ("colon", "cancer surgery polyp polyps screening"),
    ("comma", "separated delimited splice"),
];
/// These are never names, so they lose a capital that a dictated mark has made wrong.
const COMMON_WORDS: &str = "a an the and but or so yet because if when while which who what where \
                            how why that this these those there then it he she we you they my our \
                            your his her their is are was were do does did can could would should \
                            not no yes please thank thanks in on at to for of with as by from";

/// A word of the text, with the marks that were dictated around it.
#[derive(Clone, Debug, PartialEq)]
pub struct Dictated {
    /// The index of the input word that it keeps.
    pub source: usize,
    pub text: String,
    /// The breaks before this word: 0, 1 for a new line, or 2 for a new paragraph.
    pub line_breaks: u8,
}

/// Carries out the commands in a whole text. A text that comes in segments needs a [`Dictation`].
pub fn apply(words: &[&str]) -> Vec<Dictated> {
    Dictation::default().push(None, words)
}

/// What the commands so far mean for the next word, which may be in a later segment.
#[derive(Clone, Debug, Default)]
pub struct Dictation {
    line_breaks: u8,
    /// The quotes and brackets that open before the next word.
    openers: String,
    /// It is unknown unless a command has settled it.
    starts_sentence: Option<bool>,
    /// Whether the last word ends in a mark that was dictated, and not guessed.
    has_dictated_mark: bool,
}

#[derive(Clone, Copy)]
enum Command {
    Mark(char),
    Break(u8),
    Open(char),
    Close(char),
}

impl Dictation {
    /// Carries out the commands in the next segment, which may leave no word. A mark at its start
    /// is put on `previous`, the last word that was kept. Without one, the mark's name stays a word.
    pub fn push(&mut self, mut previous: Option<&mut String>, words: &[&str]) -> Vec<Dictated> {
        let (mut kept, mut at) = (Vec::<Dictated>::new(), 0);
        while at < words.len() {
            // The words before a command cannot make a noun of the next one.
            let since_command = kept.last().filter(|last| last.source + 1 == at).map_or(at, |_| 0);
            let last = kept.last_mut().map(|last| &mut last.text).or(previous.as_deref_mut());
            if let Some((command, length)) = command(&words[since_command..at], &words[at..])
                && self.obey(command, last, marks(words[at + length - 1]))
            {
                at += length;
            } else {
                kept.push(self.keep(at, words[at]));
                at += 1;
            }
        }
        kept
    }

    /// Returns whether it could. `guessed` are the recogniser's marks after the command's name.
    fn obey(&mut self, command: Command, last: Option<&mut String>, guessed: &str) -> bool {
        match (command, last) {
            (Command::Mark(_) | Command::Close(_), None) => return false,
            (Command::Mark(mark), Some(last)) => {
                self.drop_guessed_marks(last);
                if !(mark == '.' && last.ends_with('.')) {
                    last.push(mark);
                }
                self.has_dictated_mark = true;
                self.starts_sentence = Some(SENTENCE_ENDS.contains(&mark) || self.line_breaks > 0);
            }
            (Command::Close(closer), Some(last)) => {
                if !last.ends_with(['?', '!']) {
                    self.drop_guessed_marks(last);
                }
                let is_marked = last.trim_end_matches(CLOSERS).ends_with(MARKS);
                last.push(closer);
                last.push_str(if is_marked { "" } else { guessed });
                self.has_dictated_mark = false;
            }
            (Command::Open(opener), last) => {
                if let Some(last) = last {
                    if opener != '"' && last.ends_with(',') {
                        self.drop_guessed_marks(last);
                    }
                    self.starts_sentence.get_or_insert(ends_sentence(last));
                }
                self.openers.push(opener);
            }
            (Command::Break(count), _) => {
                self.line_breaks = (self.line_breaks + count).min(2);
                self.starts_sentence = Some(true);
            }
        }
        true
    }

    fn drop_guessed_marks(&self, word: &mut String) {
        if !self.has_dictated_mark {
            word.truncate(word.len() - marks(word).len());
        }
    }

    fn keep(&mut self, source: usize, word: &str) -> Dictated {
        let Self { line_breaks, openers, starts_sentence, .. } = std::mem::take(self);
        let is_common = || is_in(COMMON_WORDS, bare(word).split('\'').next().unwrap_or_default());
        let is_acronym = || word.chars().skip(1).any(char::is_uppercase);
        let word = match starts_sentence {
            Some(true) => capitalised(word),
            // A quotation within a sentence may begin with a capital.
            Some(false) if is_common() && !is_acronym() && !openers.contains('"') => {
                word.to_lowercase()
            }
            _ => word.into(),
        };
        Dictated { source, text: openers + &word, line_breaks }
    }
}

/// The command that `words` begin with, and the number of words in its name.
fn command(before: &[&str], words: &[&str]) -> Option<(Command, usize)> {
    (1..=MOST_WORDS_IN_A_NAME.min(words.len())).find_map(|length| {
        let name = String::from_iter(words[..length].iter().map(|word| bare(word)));
        let name = name.replace('-', "");
        let (_, command) = COMMANDS.iter().find(|(names, _)| is_in(names, &name))?;
        // "A question. Mark, can you answer?" has no command.
        let is_whole = words[..length - 1].iter().all(|word| marks(word).is_empty());
        let after = if marks(words[length - 1]).is_empty() { &words[length..] } else { &[] };
        (is_whole && !is_noun(before, &name, after)).then_some((*command, length))
    })
}

/// Whether the words around a command's name show that it is spoken of, as in "a period of time".
fn is_noun(before: &[&str], name: &str, after: &[&str]) -> bool {
    let clause = before.iter().rev().take(3).take_while(|word| marks(word).is_empty());
    let clause = Vec::from_iter(clause.map(|word| bare(word)));
    let back = |steps: usize, list| clause.get(steps).is_some_and(|word| is_in(list, word));
    let is_determined = |steps| back(steps, ARTICLES) || back(steps, POINTERS);
    let ahead = |steps: usize, list| after.get(steps).is_some_and(|word| is_in(list, &bare(word)));
    let is_compound = COMPOUNDS.iter().any(|&(noun, next)| noun == name && ahead(0, next));
    let is_letter = matches!(before, [.., earlier, "A"] if !ends_sentence(earlier));
    (back(0, ARTICLES) && !is_letter)
        || (back(0, POINTERS) && back(1, PREPOSITIONS))
        || (back(0, QUALIFIERS) && (is_determined(1) || is_determined(2)))
        || (back(0, "time") && is_determined(1) && name == "period" && !after.is_empty())
        || (is_compound && !ahead(1, "course"))
}

/// The word in lower case, without the punctuation around it.
fn bare(word: &str) -> String {
    word.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase()
}

/// The marks after a word. The full stop of "p.m." or "Dr." is part of the word.
fn marks(word: &str) -> &str {
    let (stem, marks) = word.split_at(word.trim_end_matches(MARKS).len());
    let is_dotted = stem.contains('.') && stem.split('.').all(|part| part.len() == 1);
    let is_short = (is_dotted && stem.ends_with(char::is_alphabetic))
        || is_in("Mr Mrs Ms Dr Jr Sr Inc Ltd etc", stem);
    marks.strip_prefix('.').filter(|_| is_short).unwrap_or(marks)
}

fn ends_sentence(word: &str) -> bool {
    marks(word.trim_end_matches(CLOSERS)).ends_with(SENTENCE_ENDS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// A `|` parts the segments of `heard`, and a `/` in the result is a line break.
    fn written(heard: &str) -> String {
        let (mut dictation, mut all) = (Dictation::default(), Vec::<Dictated>::new());
        for segment in heard.split('|') {
            let words = Vec::from_iter(segment.split_whitespace());
            let kept = dictation.push(all.last_mut().map(|last| &mut last.text), &words);
            all.extend(kept);
        }
        let shown = all.iter().map(|word| "/".repeat(word.line_breaks.into()) + &word.text);
        Vec::from_iter(shown).join(" ")
    }

    fn check(cases: &str) {
        for (heard, expected) in cases.lines().map(|case| case.trim().split_once(" = ").unwrap()) {
            assert_eq!(written(heard), expected);
        }
    }

    #[test]
    fn each_word_that_is_kept_knows_its_source() {
        let heard =
            "Thanks, comma, that is all, period, new paragraph. Can you call me question mark?";
        let kept = apply(&Vec::from_iter(heard.split(' ')));
        assert!(kept.iter().map(|word| word.source).eq([0, 2, 3, 4, 8, 9, 10, 11]));
        assert_eq!(written(heard), "Thanks, that is all. //Can you call me?");
    }

    #[test]
    fn a_dictated_mark_replaces_the_recognisers_guess() {
        check(
            r#"stop full stop go exclamation point now exclamation mark = stop. Go! Now!
            Bring this. Colon. A pen semi-colon, Bob's ink semi colon It's red. = Bring this: a pen; Bob's ink; it's red.
            Dear Sir, comma. Newline. thanks new line new line new line bye = Dear Sir, /Thanks //Bye
            Well comma I saw Rose comma Rose saw US comma IT too = Well, I saw Rose, Rose saw US, IT too
            At 5 p.m. comma or 6 p.m., period. It is 3.5. Comma = At 5 p.m., or 6 p.m. It is 3.5,
            Really? Question mark, exclamation mark. = Really?!
            He said, open quote, The end, close quote, period. = He said, "The end".
            open quote stop period close quote. then go = "stop." Then go
            Ann, open bracket. The boss, close bracket, left. = Ann (the boss), left.
            I like that period of course I do period = I like that. Of course I do.
            Take plan A period it was a great time period = Take plan A. It was a great time."#,
        );
    }

    #[test]
    fn a_mark_that_is_spoken_of_stays_a_word() {
        for heard in [
            "It took a period of time.",
            "One period of rest, during this period.",
            "The colon was clear, with no colon cancer.",
            "After a very long period we came to a full stop.",
            "The time period was short.",
            "Our new line sells, as does this new line of shoes.",
            "I have a question. Mark, is the Oxford comma a big question mark?",
            "Period.",
        ] {
            assert_eq!(written(heard), heard);
        }
    }

    #[test]
    fn commands_reach_across_segments() {
        check(
            r#"Thanks. | Comma. | That is all. New paragraph. | bye = Thanks, that is all. //Bye
            Why? | Question mark. | Exclamation mark. | Open quote. | so | Close quote. = Why?! "So".
            New line. | Yes. | New paragraph. = /Yes."#,
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_other_word_is_lost(words in proptest::collection::vec(proptest::sample::select(
            Vec::from_iter("comma, Period. new line open close quote the é… … p.m. word ".split(' '))), 0..12)) {
            let kept = apply(&words);
            for (at, word) in words.iter().enumerate().filter(|(_, word)| is_in("the é… word", word)) {
                prop_assert!(kept.iter().any(|it| it.source == at && bare(&it.text) == bare(word)));
            }
        }
    }
}
