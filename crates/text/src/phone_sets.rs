//! A lexicon's phones as those of an acoustic model.

/// English in IPA, and the rarer phones of ARPAbet, as CMUdict's phones. The longest match counts.
#[rustfmt::skip]
const SOUNDS: [(&str, &str); 46] = [
    ("AA", "ɑ ɒ"), ("AE", "æ a"), ("AH", "ʌ ə ɐ AX"), ("AO", "ɔ"), ("AW", "aʊ aw æʊ"),
    ("AY", "aɪ aj ʌɪ"), ("EH", "ɛ"), ("ER", "ɝ ɚ ɜ ɜɹ ɜr AXR"), ("EY", "eɪ ej e"), ("IH", "ɪ ɨ ᵻ IX"),
    ("IY", "i"), ("OW", "oʊ əʊ ow əw o"), ("OY", "ɔɪ ɔj"), ("UH", "ʊ"), ("UW", "u ʉ UX"),
    ("B", "b"), ("CH", "tʃ ʧ"), ("D", "d"), ("DH", "ð"), ("F", "f"), ("G", "ɡ g ɟ"), ("HH", "h ç HV"),
    ("JH", "dʒ ʤ"), ("K", "k c x"), ("L", "l ɫ ʎ"), ("M", "m ɱ"), ("N", "n ɲ NX"), ("NG", "ŋ"),
    ("P", "p"), ("R", "ɹ r ɻ"), ("S", "s"), ("SH", "ʃ"), ("T", "t ɾ ʔ ʈ DX"), ("TH", "θ"),
    ("V", "v ʋ"), ("W", "w ʍ"), ("Y", "j"), ("Z", "z"), ("ZH", "ʒ"), ("T S", "TS"), ("EH AH", "eə"),
    ("AH L", "l̩ ɫ̩ EL"), ("AH M", "m̩ EM"), ("AH N", "n̩ EN"), ("D", "ɖ"), ("ER", "ɹ̩"),
];
/// Length, aspiration, ties, syllable breaks and the like, which no English model tells apart.
const FINE_DETAIL: &str = "ːˑʰʲʷˈˌ./[]\u{361}\u{35C}\u{32F}\u{32A}\u{303}\u{31A}\u{200D}";

pub(super) struct PhoneSet<'a> {
    phones: &'a [String],
    pub is_ipa: bool,
}

impl<'a> PhoneSet<'a> {
    /// `written` are the lexicon's own phones.
    pub fn new(phones: &'a [String], written: &[String]) -> Self {
        let is_arpabet = ["AH", "DH", "NG"].iter().all(|name| phones.iter().any(|p| p == name));
        let is_ipa_letter = |c: char| matches!(c, 'ɐ'..='˿' | 'æ' | 'ð' | 'ŋ' | 'θ');
        let ipa = written.iter().filter(|phone| phone.contains(is_ipa_letter)).count();
        let capitals = written.iter().filter(|phone| phone.contains(char::is_uppercase)).count();
        Self { phones, is_ipa: is_arpabet && ipa > capitals }
    }

    /// The model's phones for one of the lexicon's, which in IPA may be a whole word.
    pub fn convert(&self, written: &str) -> Option<Vec<&'a str>> {
        if self.is_ipa {
            return self.convert_ipa(written);
        }
        // Kaldi marks a phone's place in its word.
        let bare = ["_B", "_I", "_E", "_S"].iter().find_map(|place| written.strip_suffix(place));
        let bare = bare.unwrap_or(written);
        let unstressed = bare.strip_suffix(['0', '1', '2']).unwrap_or(bare);
        let named = [written, bare, unstressed].into_iter().find_map(|name| self.named(name));
        named.map(|phone| vec![phone]).or_else(|| self.listed(&unstressed.to_ascii_uppercase()))
    }

    fn convert_ipa(&self, written: &str) -> Option<Vec<&'a str>> {
        let sounds: Vec<char> = written.chars().filter(|&c| !FINE_DETAIL.contains(c)).collect();
        let (mut phones, mut rest) = (Vec::new(), &sounds[..]);
        while !rest.is_empty() {
            let of_length = |n: usize| Some((self.listed(&String::from_iter(rest.get(..n)?))?, n));
            let (found, length) = of_length(2).or_else(|| of_length(1))?;
            phones.extend(found);
            rest = &rest[length..];
        }
        Some(phones)
    }

    fn listed(&self, sound: &str) -> Option<Vec<&'a str>> {
        let (names, _) = SOUNDS.iter().find(|(_, all)| all.split(' ').any(|one| one == sound))?;
        names.split(' ').map(|name| self.named(name)).collect()
    }

    fn named(&self, name: &str) -> Option<&'a str> {
        let exact = self.phones.iter().find(|phone| *phone == name);
        let similar = || self.phones.iter().find(|phone| phone.eq_ignore_ascii_case(name));
        exact.or_else(similar).map(String::as_str)
    }
}
