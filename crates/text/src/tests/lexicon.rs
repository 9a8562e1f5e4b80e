use crate::Lexicon;
use attune_base::ErrorKind;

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

fn read(file: &[u8]) -> attune_base::Result<(Lexicon, Vec<String>)> {
    let phones = "SIL AH AY CH D DH EH ER IY L N NG OW R T";
    Lexicon::read(file, Some(&super::words(phones)))
}

#[test]
fn probabilities_may_be_on_some_lines_only() {
    let mixed =
        "DON'T\t0.99\t0.12\t1.0\t1.02\tD OW1 N T\nREAD\tR IY1 D\nREAD\t1\tR EH1 D\nTHE\tDH AH0";
    assert_eq!(Lexicon::parse(mixed), Lexicon::parse(CLEAN));
}

#[test]
fn an_entry_in_a_phone_that_the_model_lacks_is_named_and_the_rest_are_kept() {
    let text =
        "<UNK> SPN\nDON'T D OW1 N T\n\nTOWN T AU1 N\nREAD R_B IY1_I D_E\nREAD R EH1 D\nTHE DH AX";
    let (lexicon, warnings) = read(text.as_bytes()).unwrap();
    assert_eq!(Ok(lexicon), Lexicon::parse(CLEAN));
    assert!(
        matches!(&warnings[..], [one] if one.starts_with("line 4: the model has no phone \"AU1\""))
    );
    let error = read(b"non n O~\nrue R y\nthe DH AH").unwrap_err();
    assert!(error.kind == ErrorKind::Mismatch && error.cause.starts_with("line 1: "), "{error}");
}

#[test]
fn english_in_ipa_becomes_the_models_phones() {
    let expected = Lexicon::parse(&format!("{CLEAN}CHILD CH AY L D")).unwrap();
    for text in [
        "don't\td oʊ n t\nread\tɹ iː d\nread\tɹ ɛ d\nthe\tð ə\nchild\ttʃ aj ɫ d",
        "don't /ˈdəʊnt/\nread /ˈriːd/\nread /rɛd/\nthe /ðə/\nchild /t\u{361}ʃaɪld/",
    ] {
        let (lexicon, warnings) = read(text.as_bytes()).unwrap();
        assert!(
            lexicon == expected && warnings.len() == 1 && warnings[0].contains("IPA"),
            "{text}"
        );
    }
}

#[test]
fn a_stray_latin_1_entry_is_read_with_a_warning() {
    let (lexicon, warnings) =
        read(&[CLEAN.as_bytes(), b"D\xC9J\xC0  D EH1 CH AH0\n"].concat()).unwrap();
    assert_eq!((lexicon.len(), lexicon.pronunciations("déjà").len()), (4, 1));
    assert!(warnings[0].starts_with("line 5 is not UTF-8"));
    assert!(read(b"\xE4\xE0 D AH\n\xED\xE5\xF2 N EH T\n").unwrap_err().cause.contains("not UTF-8"));
}
