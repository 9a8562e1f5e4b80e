use super::{ARPA, words};
use crate::{Language, LanguageModel, Lexicon, NGrams};
use attune_base::ErrorKind;
use attune_base::store::Stored;
use rand::{RngExt, SeedableRng};

/// Every sentence of up to four of three words.
fn sentences() -> impl Iterator<Item = Vec<u32>> {
    let spell = |length, n: u32| (0..length).map(|at| n / 3u32.pow(at) % 3).collect();
    (0..=4).flat_map(move |length| (0..3u32.pow(length)).map(move |n| spell(length, n)))
}

/// The format's own definition, applied to the file's lines.
fn by_definition(ngram: &[&str]) -> f32 {
    let find = |ngram: &[&str]| {
        let mut lines = ARPA.lines().map(|line| line.split(' ').collect::<Vec<_>>());
        let is_rest_weight =
            |line: &[&str]| line[ngram.len() + 1..].iter().all(|f| f.starts_with('-'));
        lines.find(|line| line[1..].starts_with(ngram) && is_rest_weight(line))
    };
    if let Some(line) = find(ngram) {
        return line[0].parse().unwrap();
    }
    let weight =
        find(&ngram[..ngram.len() - 1]).and_then(|line| line.get(ngram.len())?.parse().ok());
    weight.unwrap_or(0.0) + by_definition(&ngram[1..])
}

#[test]
fn the_automaton_scores_every_sentence_as_the_format_defines() {
    let model = LanguageModel::parse_arpa(ARPA).unwrap();
    assert_eq!(model.words(), ["A", "B", "C"]);
    // The empty history, <s>, a, b, "<s> a", "a b" and "b a".
    assert_eq!(model.history_count(), 7);
    for sentence in sentences() {
        let named = sentence.iter().map(|&word| ["a", "b", "c"][word as usize]);
        let marked: Vec<_> = ["<s>"].into_iter().chain(named).chain(["</s>"]).collect();
        let each = (1..marked.len()).map(|at| by_definition(&marked[at.saturating_sub(2)..=at]));
        let expected = each.sum::<f32>() * std::f32::consts::LN_10;
        assert!((model.sentence_log_prob(&sentence) - expected).abs() < 1e-4, "{marked:?}");
    }
}

#[test]
fn untidy_arpa_files_equal_the_clean_one() {
    let forms = [
        format!("About this format:\n\\data\\\nngram 1=nr\n\\1-grams:\n\\end\\\n{ARPA}trailer"),
        format!("\u{FEFF}{}", ARPA.replace(' ', " \t").replace('\n', " \r\n\n# note\n")),
        ARPA.to_uppercase(),
        ARPA.replace('.', ",").replace('=', " = "),
        ARPA.replace("-99", "-inf").replace("-0.45 a b c", "-4.5e-1 a b c 0"),
    ];
    for text in forms {
        assert_eq!(LanguageModel::parse_arpa(&text), LanguageModel::parse_arpa(ARPA), "{text}");
    }
}

#[test]
fn spellings_that_differ_in_case_pool_their_probability() {
    let text = "\\data\\\nngram 1=2\n\\1-grams:\n-1 us\n-1 US\n\\end\\";
    let model = LanguageModel::parse_arpa(text).unwrap();
    assert_eq!(model.words(), ["US"]);
    assert!((model.sentence_log_prob(&[0]).exp() - 0.2).abs() < 1e-6);
}

#[test]
fn arpa_errors_give_the_line_and_cause() {
    let cases = [
        ("-0.5 a", "NaN a", "line 10: \"NaN\" is not a base-10 logarithm"),
        ("-0.5 a", "0.5 a", "line 10: the log probability"),
        ("a c -0.35", "a d", "line 17: \"d\" is not among the 1-grams"),
        ("a b c", "a b", "line 23: \"-0.45 a b\" has too few words"),
        ("-0.45 a b c\n", "", "line 23: the header promises 3 3-grams, and there are 2"),
        ("\\end\\", "", "line 25: \\end\\ is missing"),
        ("\\data\\", "", "there is no \\data\\ line"),
    ];
    for (from, to, expected) in cases {
        let cause = LanguageModel::parse_arpa(&ARPA.replace(from, to)).unwrap_err().cause;
        assert!(cause.starts_with(expected), "{cause}");
    }
    let huge = LanguageModel::parse_arpa(&ARPA.replace("3=3", "3=10000000"));
    assert_eq!(huge.unwrap_err().kind, ErrorKind::OverLimit);
}

#[test]
fn a_phrase_model_accepts_its_phrases_equally_and_nothing_else() {
    let model =
        LanguageModel::phrases(&["a b", "A", "a b c", "", "c c", "a b"].map(words)).unwrap();
    for sentence in sentences() {
        let listed = matches!(sentence[..], [0, 1] | [0] | [0, 1, 2] | [2, 2]);
        let expected = if listed { 0.25 } else { 0.0 };
        assert!((model.sentence_log_prob(&sentence).exp() - expected).abs() < 1e-6);
    }
    assert!(LanguageModel::phrases(&[vec![]]).is_err());
}

#[test]
fn a_word_loop_is_flat() {
    let model = LanguageModel::word_loop(&words("one two ONE three")).unwrap();
    assert!((model.sentence_log_prob(&[2, 2]).exp() - 1.0 / 64.0).abs() < 1e-6);
}

/// A source of eight words in which 0 1 is always followed by 2, and all else is chance.
fn estimated(count: usize) -> LanguageModel {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let sentences = (0..2000).map(|_| {
        let mut sentence = Vec::new();
        while rng.random_bool(0.9) || sentence.ends_with(&[0, 1]) {
            sentence.push(if sentence.ends_with(&[0, 1]) { 2 } else { rng.random_range(0..8) });
        }
        sentence
    });
    NGrams::estimate(words("A B C D E F G H"), sentences, 3, 500).pruned(count).into_model()
}

#[test]
fn pruning_keeps_what_matters_and_every_history_sums_to_one() {
    for count in [4, 60, 10_000] {
        let model = estimated(count);
        let step = |history, word| model.advance(history, word).unwrap();
        assert!(step(step(step(0, 0).next, 1).next, 2).log_prob.exp() > 0.9);
        assert!(model.successors.len() <= 8 + count);
        for history in 0..model.history_count() as u32 {
            let words: f32 = (0..8).map(|word| step(history, word).log_prob.exp()).sum();
            assert!((words + model.end_log_prob(history).exp() - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn storage_keeps_the_structure_and_rounds_the_probabilities() {
    let lexicon = Lexicon::parse("ab a b\nab a\nabc a b c\né e\nè e").unwrap();
    let models = [
        estimated(300),
        LanguageModel::parse_arpa(ARPA).unwrap(),
        LanguageModel::phrases(&["a b c", "b", "a c"].map(words)).unwrap(),
    ];
    for model in models {
        let bytes = Language { lexicon: lexicon.clone(), model: model.clone() }.to_bytes();
        let read = Language::from_bytes(&bytes).unwrap();
        assert_eq!((&read.lexicon, read.model.start), (&lexicon, model.start));
        assert_eq!(read.to_bytes(), bytes);
        let close = |a: f32, b: f32| (a - b).abs() < 0.1001;
        for (a, b) in model.successors.iter().zip(&*read.model.successors) {
            assert!((a.word, a.next) == (b.word, b.next) && close(a.log_prob, b.log_prob));
        }
        for (a, b) in model.histories.iter().zip(&*read.model.histories) {
            assert_eq!((a.stop, a.backoff().map(|b| b.0)), (b.stop, b.backoff().map(|b| b.0)));
            assert!(close(a.backoff().unwrap_or_default().1, b.backoff().unwrap_or_default().1));
            assert!(close(a.end().unwrap_or(9.0), b.end().unwrap_or(9.0)));
        }
    }
}
