use crate::{GraphemeToPhoneme, Lexicon};
use attune_base::store::Stored;
use rand::{SeedableRng, seq::IndexedRandom};

/// An invented language with a digraph, a letter for two phones, a letter whose sound depends on
/// the next, and a silent one.
const SYLLABLES: [(&str, &str); 9] = [
    ("ца", "k a"),
    ("ци", "s i"),
    ("сха", "S a"),
    ("си", "s i"),
    ("ξа", "k s a"),
    ("маь", "m a"),
    ("ми", "m i"),
    ("то", "t o"),
    ("мо", "m o"),
];

fn invented(seed: u64, count: usize, syllables: usize) -> Vec<(String, String)> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let word = |_| {
        let parts = (0..syllables).map(|_| *SYLLABLES.choose(&mut rng).unwrap());
        let (letters, phones): (String, Vec<_>) = parts.unzip();
        (letters, phones.join(" "))
    };
    (0..count).map(word).collect()
}

#[test]
fn the_rules_of_an_invented_language_are_recovered() {
    let lines: Vec<_> = invented(1, 300, 3).iter().map(|(w, p)| format!("{w} {p}")).collect();
    let learnt = GraphemeToPhoneme::learn(&Lexicon::parse(&lines.join("\n")).unwrap());
    let spelling = GraphemeToPhoneme::from_bytes(&learnt.to_bytes()).unwrap();
    for (word, expected) in invented(2, 50, 5) {
        let phones = spelling.pronounce(&word).unwrap();
        let names: Vec<_> =
            phones.iter().map(|&p| spelling.phones()[p as usize].as_str()).collect();
        assert_eq!(names.join(" "), expected, "{word}");
    }
    assert_eq!(spelling.pronounce("то-мо\u{301}"), spelling.pronounce("ТОМО"));
    for unsayable in ["", "ь", "latin", &"то".repeat(51)] {
        assert_eq!(spelling.pronounce(unsayable), None);
    }
}

#[test]
fn an_empty_lexicon_gives_a_model_that_declines() {
    let spelling =
        GraphemeToPhoneme::from_bytes(&GraphemeToPhoneme::learn(&Lexicon::default()).to_bytes())
            .unwrap();
    assert_eq!(spelling.pronounce("word"), None);
}
