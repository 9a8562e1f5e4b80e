//! The search against exhaustive enumeration, on random scores and a tree that asks about both
//! neighbours and the position in the word.

use super::*;
use crate::topology::{Hmm, SILENCE, Subject, Tree, TreeNode, Triphone};
use attune_text::{LanguageModel, Lexicon};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

const LEXICON: &str = "A a\nAB a b\nBA b a\nBA(2) b c\nCAB c a b\n";
/// Every listed bigram beats backing off, so that the automaton equals the n-gram model.
const ARPA: &str = "\\data\\\nngram 1=6\nngram 2=3\n\n\\1-grams:\n-0.8 </s>\n-99 <s> -0.2\n-0.6 A -0.3\n-0.7 AB -0.1\n\
    -0.9 BA\n-0.5 CAB\n\n\\2-grams:\n-0.2 <s> BA\n-0.1 A AB\n-0.3 AB </s>\n\n\\end\\\n";
const OPTIONS: DecodeOptions = DecodeOptions {
    language_weight: 2.0,
    word_penalty: 0.5,
    pause_penalty: 3.0,
    beam: 1e4,
    max_active: 100_000,
};

fn log10_prob(previous: &str, word: &str) -> f64 {
    let unigram = [("</s>", -0.8), ("A", -0.6), ("AB", -0.7), ("BA", -0.9), ("CAB", -0.5)];
    let unigram = unigram.iter().find(|(w, _)| *w == word).unwrap().1;
    match (previous, word) {
        ("<s>", "BA") => -0.2,
        ("A", "AB") => -0.1,
        ("AB", "</s>") => -0.3,
        ("<s>", _) => unigram - 0.2,
        ("A", _) => unigram - 0.3,
        ("AB", _) => unigram - 0.1,
        _ => unigram,
    }
}

fn hmm(rng: &mut ChaCha8Rng) -> Hmm {
    let mut tree = Tree::monophones(4);
    let mut states = 12;
    for at in (3..30).filter(|at| at % 5 != 0) {
        let subject = [Subject::LeftPhone, Subject::RightPhone, Subject::WordPosition]
            [rng.random_range(0..3)];
        let question = TreeNode::Question {
            subject,
            values: (0..4).filter(|_| rng.random()).collect(),
            yes: tree.nodes.len() as u32,
        };
        let leaf = std::mem::replace(&mut tree.nodes[at], question);
        tree.nodes.extend([leaf, TreeNode::Leaf { state: states }]);
        states += 1;
    }
    let stay = (0..states).map(|_| rng.random_range(0.2..0.8)).collect();
    let hmm = Hmm::new(["sil", "a", "b", "c"].map(String::from).into(), tree, stay);
    hmm.check().unwrap();
    hmm
}

struct Table(Vec<Vec<f32>>);

impl Table {
    fn random(rng: &mut ChaCha8Rng, frames: usize, hmm: &Hmm) -> Self {
        Self(
            (0..frames)
                .map(|_| (0..hmm.state_count()).map(|_| rng.random_range(-8.0..0.0)).collect())
                .collect(),
        )
    }
}

impl Emissions for Table {
    fn frames(&self) -> usize {
        self.0.len()
    }
    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        out[frame % BLOCK] = self.0[frame][state];
        1
    }
}

/// A phone with its position in its word.
type Placed = (u8, u8);
const PAUSE: Placed = (SILENCE, 0);

fn placed(word: &[u8]) -> Vec<Placed> {
    (0..word.len())
        .map(|at| (word[at], Triphone::word_position(at == 0, at + 1 == word.len())))
        .collect()
}

fn states_of(hmm: &Hmm, phones: &[Placed]) -> Vec<usize> {
    let padded = [&[PAUSE], phones, &[PAUSE]].concat();
    let triphones = padded.windows(3).map(|w| Triphone {
        left: w[0].0,
        phone: w[1].0,
        right: w[2].0,
        word_position: w[1].1,
    });
    triphones
        .flat_map(|triphone| (0..3).map(move |p| hmm.tree().state(triphone, p).into()))
        .collect()
}

/// The textbook Viterbi score of one fixed phone string.
fn score_phones(hmm: &Hmm, table: &Table, phones: &[Placed]) -> f64 {
    let states = states_of(hmm, phones);
    let mut scores = vec![f64::NEG_INFINITY; states.len()];
    scores[0] = table.0[0][states[0]].into();
    for frame in &table.0[1..] {
        for i in (0..states.len()).rev() {
            let stay = scores[i] + f64::from(hmm.stay[states[i]].ln());
            let enter = if i == 0 {
                f64::NEG_INFINITY
            } else {
                scores[i - 1] + f64::from((1.0 - hmm.stay[states[i - 1]]).ln())
            };
            scores[i] = stay.max(enter) + f64::from(frame[states[i]]);
        }
    }
    scores[states.len() - 1] - 3.0 * phones.iter().filter(|&&p| p == PAUSE).count() as f64
}

/// Every sentence that fits the table, with its best acoustic score over variants and pauses.
fn enumerate(hmm: &Hmm, table: &Table, pronouncer: &Pronouncer) -> Vec<(Vec<String>, f64)> {
    let mut best = std::collections::BTreeMap::new();
    let mut open = vec![(Vec::<String>::new(), Vec::new())];
    while let Some((words, phones)) = open.pop() {
        if phones.len() * 3 > table.0.len() {
            continue;
        }
        if !phones.is_empty() {
            let score = best.entry(words.clone()).or_insert(f64::NEG_INFINITY);
            *score = score_phones(hmm, table, &phones).max(*score);
        }
        open.push((words.clone(), [&phones[..], &[PAUSE]].concat()));
        for word in ["A", "AB", "BA", "CAB"] {
            for variant in pronouncer.pronounce(word) {
                open.push((
                    [&words[..], &[word.into()]].concat(),
                    [&phones[..], &placed(&variant)].concat(),
                ));
            }
        }
    }
    best.into_iter().collect()
}

#[test]
fn alignment_and_decoding_find_what_exhaustive_search_finds() {
    let lexicon = Lexicon::parse(LEXICON).unwrap();
    let language = Arc::new(LanguageModel::parse_arpa(ARPA).unwrap());
    let mut exact_runners_up = 0;
    for seed in 0..20 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let hmm = hmm(&mut rng);
        let mut table = Table::random(&mut rng, 19, &hmm);
        let pronouncer = Pronouncer::new(hmm.phones(), &lexicon, None);
        let mut sentences = enumerate(&hmm, &table, &pronouncer);
        for (words, score) in &mut sentences {
            let alignment =
                align(&hmm, &pronouncer.transcript(words.clone()).unwrap(), &mut table).unwrap();
            assert!((alignment.score - *score).abs() < 1e-3, "{words:?}");
            assert_eq!((alignment.states().count(), alignment.words.len()), (19, words.len()));
            let text: Vec<&str> = ["<s>"]
                .into_iter()
                .chain(words.iter().map(String::as_str))
                .chain(["</s>"])
                .collect();
            let log10: f64 = text.windows(2).map(|pair| log10_prob(pair[0], pair[1])).sum();
            *score += 2.0 * log10 * std::f64::consts::LN_10 - 0.5 * words.len() as f64;
        }
        sentences.sort_by(|a, b| b.1.total_cmp(&a.1));

        let mut search = Search::new(&hmm, &pronouncer, language.clone(), OPTIONS).unwrap();
        let best = search.decode(&mut table);
        assert_eq!(best.words, sentences[0].0);
        assert!((best.score - sentences[0].1).abs() < 1e-3);
        let list = search.n_best(&mut table, 5);
        assert_eq!((list.len(), &list[0]), (5, &best));
        for pair in list.windows(2) {
            let exact = sentences.iter().find(|(words, _)| *words == pair[1].words).unwrap().1;
            assert!(pair[1].score <= pair[0].score && pair[1].score <= exact + 1e-3);
            assert_ne!(pair[0].words, pair[1].words);
        }
        exact_runners_up += usize::from((list[1].score - sentences[1].1).abs() < 1e-3);
    }
    // The lattice is approximate: see `Lattice::merge`.
    assert!(exact_runners_up >= 15, "{exact_runners_up}");
}

#[test]
fn a_long_clip_gives_back_the_words_and_times_that_made_it() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let hmm = hmm(&mut rng);
    let lexicon = Lexicon::parse(LEXICON).unwrap();
    let pronouncer = Pronouncer::new(hmm.phones(), &lexicon, None);
    let words: Vec<String> =
        (0..2000).map(|_| ["BA", "CAB"][rng.random_range(0..2)].into()).collect();
    let (mut phones, mut spans) = (vec![PAUSE], Vec::new());
    for word in &words {
        let start = phones.len() * 6;
        phones.extend(placed(&pronouncer.pronounce(word)[0]));
        spans.push(start..phones.len() * 6);
        phones.push(PAUSE);
    }
    let states = states_of(&hmm, &phones).into_iter().flat_map(|state| [state; 2]);
    let row =
        |state| (0..hmm.state_count()).map(|s| if s == state { 0.0 } else { -15.0 }).collect();
    let mut table = Table(states.map(row).collect());

    let alignment =
        align(&hmm, &pronouncer.transcript(words.clone()).unwrap(), &mut table).unwrap();
    assert_eq!(alignment.words, spans);
    assert!(alignment.triphones().iter().map(|t| (t.phone, t.word_position)).eq(phones));
    let language = Arc::new(LanguageModel::parse_arpa(ARPA).unwrap());
    let mut search = Search::new(&hmm, &pronouncer, language, OPTIONS).unwrap();
    assert_eq!(search.decode(&mut table).words, words);
    assert_eq!(search.n_best(&mut table, 1)[0].words, words);
}

#[test]
fn impossible_requests_are_explained() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let hmm = hmm(&mut rng);
    let lexicon = Lexicon::parse(LEXICON).unwrap();
    let pronouncer = Pronouncer::new(hmm.phones(), &lexicon, None);
    let transcript = pronouncer.transcript(vec!["CAB".into()]).unwrap();
    assert!(align(&hmm, &transcript, &mut Table::random(&mut rng, 9, &hmm)).is_ok());
    assert!(
        align(&hmm, &transcript, &mut Table::random(&mut rng, 8, &hmm))
            .unwrap_err()
            .cause
            .contains("too short")
    );
    assert!(pronouncer.transcript(vec!["ZED".into()]).unwrap_err().cause.contains("ZED"));
    let language = Arc::new(LanguageModel::parse_arpa(ARPA).unwrap());
    let options = DecodeOptions { beam: f32::NAN, ..OPTIONS };
    assert!(
        Search::new(&hmm, &pronouncer, language, options).err().unwrap().cause.contains("beam")
    );
}
