use super::words;
use crate::{Lexicon, normalise, normalise_for, phrase_list};

fn check(cases: &[(&str, &str)]) {
    for (written, spoken) in cases {
        assert_eq!(normalise(written), words(spoken), "{written}");
    }
}

#[test]
fn punctuation_and_typography_are_not_spoken() {
    check(&[
        ("“Don’t,” she said—‘it’s well‑known’…", "DON'T SHE SAID IT'S WELL KNOWN"),
        ("  one,two;three\u{A0}(four)\tdogs' ", "ONE TWO THREE FOUR DOGS"),
        ("Naïve cafe\u{301} Øre Straße ﬁne ＡＢ", "NAIVE CAFE ORE STRASSE FINE AB"),
        ("hy\u{AD}phen 👩‍💻 ok", "HYPHEN OK"),
        ("Mr. Lee & co <unk> [noise].", "MISTER LEE AND CO"),
        ("... -- !", ""),
    ]);
}

#[test]
fn numbers_are_read_aloud() {
    check(&[
        ("0 42 100 115", "ZERO FORTY TWO ONE HUNDRED ONE HUNDRED FIFTEEN"),
        ("1,200,003.", "ONE MILLION TWO HUNDRED THOUSAND THREE"),
        ("3rd 12th 20th 101st", "THIRD TWELFTH TWENTIETH ONE HUNDRED FIRST"),
        (
            "$5 $1 £2.50 $0.01 3€",
            "FIVE DOLLARS ONE DOLLAR TWO POUNDS FIFTY PENCE ONE CENT THREE EUROS",
        ),
        ("$1 million, $2.5 billion", "ONE MILLION DOLLARS TWO POINT FIVE BILLION DOLLARS"),
        ("3.14 .5 -7 50%", "THREE POINT ONE FOUR POINT FIVE MINUS SEVEN FIFTY PERCENT"),
        ("1984 1905 1900", "NINETEEN EIGHTY FOUR NINETEEN OH FIVE NINETEEN HUNDRED"),
        (
            "2005 2024 1,984",
            "TWO THOUSAND FIVE TWENTY TWENTY FOUR ONE THOUSAND NINE HUNDRED EIGHTY FOUR",
        ),
        ("1990s '80s", "NINETEEN NINETIES EIGHTIES"),
        ("3:00 9:05 12:30", "THREE O'CLOCK NINE OH FIVE TWELVE THIRTY"),
        ("007 555-0123", "ZERO ZERO SEVEN FIVE FIVE FIVE ZERO ONE TWO THREE"),
        ("1/2 3/4 2½ 24/7", "ONE HALF THREE QUARTERS TWO AND A HALF TWENTY FOUR SEVEN"),
        (
            "A$1 million, 9:00-10:15 2/3-full C$2.05-ish",
            "A ONE MILLION DOLLARS NINE O'CLOCK TEN FIFTEEN TWO THIRDS FULL C TWO DOLLARS FIVE CENTS ISH",
        ),
        ("mp3 5-6 1,2 5stars #1", "MP THREE FIVE SIX ONE TWO FIVE STARS NUMBER ONE"),
    ]);
}

#[test]
fn other_scripts_keep_their_marks_and_joiners() {
    check(&[
        ("അവന്\u{200D} വന്നു, കണ്ട്\u{200C}.", "അവന്\u{200D} വന്നു കണ്ട്\u{200C}"),
        ("Мой ёж! नमस्ते। 你好，世界。", "МОЙ ЁЖ नमस्ते 你好 世界"),
    ]);
}

#[test]
fn what_the_lexicon_has_as_written_stays() {
    let entries = "x-ray café r2d2 <UNK> [noise] 'em em in in. u.s. naive !SIL the course 'course";
    let lexicon = Lexicon::parse(&(entries.replace(' ', " a\n") + " a")).unwrap();
    let text =
        "(X‑ray), Cafe\u{301}! R2D2 <unk> [noise] [cough] ’em in. U.S. naïve !sil 'course' 2";
    let expected = "X-RAY CAFÉ R2D2 <UNK> [NOISE] 'EM IN U.S. NAIVE !SIL COURSE TWO";
    assert_eq!(normalise_for(text, &lexicon), words(expected));
}

#[test]
fn another_language_is_not_given_english_numbers() {
    let lexicon = Lexicon::parse("été e t e\ndeux d 2").unwrap();
    assert_eq!(normalise_for("été 42 fées", &lexicon), words("ÉTÉ 42 FÉES"));
}

#[test]
fn a_phrase_list_loses_its_decoration_and_repeats() {
    let list = |text| phrase_list(text, &Lexicon::default());
    for text in
        ["# mine\nGo <b>\n\n Stop 2 \nstop two!", "1. Go <b>\n2) Stop 2", "- Go <b>\r\n• Stop 2"]
    {
        assert_eq!(list(text).unwrap(), ["Go <b>", "Stop 2"]);
    }
    assert_eq!(list("1. floor\nlift").unwrap(), ["1. floor", "lift"]);
    assert!(list("go\n???").unwrap_err().cause.starts_with("line 2: \"???\" has no words"));
    assert!(list("\n").is_err());
}
