use crate::{ErrorKind, text::Lexicon};

const CLEAN: &str = "DON'T D OW N T\nREAD R IY D\nREAD R EH D\nTHE DH AH\n";

#[test]
fn words_have_their_pronunciations_in_file_order() {
    let lexicon = Lexicon::parse(CLEAN).unwrap();
    assert_eq!(lexicon.phones(), ["AH", "D", "DH", "EH", "IY", "N", "OW", "R", "T"]);
    assert_eq!(lexicon.words().collect::<Vec<_>>(), ["DON'T", "READ", "THE"]);
    assert_eq!(lexicon.pronunciations("read"), [[7, 4, 1], [7, 3, 1]]);
    assert!(lexicon.pronunciations("REA").is_empty());
}

#[test]
fn every_dialect_equals_the_clean_file() {
    let dialects = [
        ";;; CMUdict\nTHE  DH AH0\nTHE(1)  DH AH1\nREAD  R IY1 D\nREAD(1)  R EH1 D\nDON'T  D OW1 N T",
        "\u{FEFF}don’t\td ow n t # note\r\n\r\nread r iy d\r\nread(2) r eh d #1\r\nthe dh ah\r\n",
        "My words, second edition\nword phones\n{CLEAN}",
        "DON'T 1 D OW N T\nREAD 1.0 R IY D\nREAD 0.4 0.1 1.2 R EH D\nTHE 1e-2 DH AH",
        "DON'T [DON'T] D ˈOW N T\nREAD [READ] R IY D\nREAD [] R EH D\nTHE DH ˌ AH",
        "word,phones\nDON'T,D OW N T\nREAD,R IY D\nREAD,R EH D\nTHE,DH AH",
        "\"DON'T\";\"D OW N T\"\nREAD;R;IY;D;\nREAD;R EH D\nTHE;DH AH",
    ];
    for text in dialects {
        assert_eq!(
            Lexicon::parse(&text.replace("{CLEAN}", CLEAN)),
            Lexicon::parse(CLEAN),
            "{text}"
        );
    }
}

#[test]
fn tones_and_case_in_other_phone_sets_are_kept() {
    let phones = |text| Lexicon::parse(text).unwrap().phones().join(" ");
    assert_eq!(phones("猫 M AO1\n卯 M AO3"), "AO1 AO3 M");
    assert_eq!(phones("eux 2\nnang n a N\nma m a1"), "2 N a a1 m n");
}

#[test]
fn errors_give_the_line_and_cause() {
    let cases = [
        ("A AH\n\nB\n", "line 3: \"B\" has no phones"),
        ("A\tAH\n\nNEW YORK\tN UW\n", "line 3: \"NEW YORK\" is not one word"),
        ("A AH\nB B IY checked\n", "line 2: \"checked\" is not a phone"),
        ("# nothing\n", "the lexicon has no words"),
    ];
    for (text, expected) in cases {
        let cause = Lexicon::parse(text).unwrap_err().cause;
        assert!(cause.starts_with(expected), "{cause}");
    }
}

#[test]
fn limits_are_exact() {
    let with_phones = |count| (0..count).map(|i| format!("w{i} p{i}\n")).collect::<String>();
    assert_eq!(Lexicon::parse(&with_phones(254)).unwrap().phones().len(), 254);
    assert_eq!(Lexicon::parse(&with_phones(255)).unwrap_err().kind, ErrorKind::OverLimit);
    assert_eq!(Lexicon::parse(&"a b\n".repeat(1_000_001)).unwrap_err().kind, ErrorKind::OverLimit);
}
