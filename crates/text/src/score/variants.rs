//! British spellings as American ones, so that scoring counts neither as a mistake.

use std::borrow::Cow;

/// The British letters, the American ones, and what they may follow. A rule without its stems would
/// also join different words, such as FOUR and FOR or FILLED and FILED.
#[rustfmt::skip]
const RULES: [(&str, &str, &str); 10] = [
    ("OUR", "OR", "ARB ARD ARM BEHAVI CAND CLAM COL DEMEAN ENDEAV FAV FERV FLAV HARB HON HUM LAB \
        NEIGHB OD PARL RANC RIG RUM SAV SAVI SPLEND SUCC TUM VAL VAP VIG"),
    ("IS", "IZ", "AGON APOLOG AUTHOR BAPT CAPITAL CATEGOR CHARACTER CIVIL COLON CRITIC CUSTOM EMPHAS \
        FERTIL FINAL GENERAL HARMON LEGAL MAXIM MEMOR MINIM MOBIL MODERN NORMAL OPTIM ORGAN PATRON \
        PRIORIT REAL RECOGN SCRUTIN SPECIAL STABIL STANDARD SUMMAR SYMBOL SYMPATH UTIL VISUAL"),
    ("YS", "YZ", "ANAL CATAL PARAL"),
    ("RE", "ER", "CALIB CENT CENTIMET FIB KILOMET LIT LUST MEAG MET MILLIMET SAB SCEPT SEPULCH SOMB \
        SPECT THEAT"),
    ("LL", "L", "CANCE CHANNE COUNSE DIA EQUA FUE JEWE LABE LEVE MARVE MODE QUARRE RIVA SIGNA TOTA \
        TRAVE TUNNE WOO"),
    ("CE", "SE", "DEFEN LICEN OFFEN PRETEN"),
    ("OGUE", "OG", "ANAL CATAL DIAL"),
    ("OULD", "OLD", "M SM"),
    ("L", "LL", "APPA DISTI ENRO FULFI INSTA INSTI SKI"),
    ("S", "C", "PRACTI"),
];
const PREFIXES: [&str; 6] = ["", "UN", "DIS", "RE", "MIS", "DE"];
const ENDINGS: &str = "S 'S E ES ED ER ERS ING INGS ATION ATIONS ABLE ABLY AL FUL FULLY LESS ITE \
    ITES HOOD HOODS LY MENT MENTS OR ORS OUS OUSLY Y EN ERING";
const OTHERS: &str = "AEROPLANE AIRPLANE AGEING AGING ALUMINIUM ALUMINUM CENTRED CENTERED CHEQUE CHECK \
    CHEQUES CHECKS COSY COZY ENQUIRE INQUIRE ENQUIRED INQUIRED ENQUIRY INQUIRY GAOL JAIL GREY GRAY \
    GREYISH GRAYISH JEWELLERY JEWELRY JUDGEMENT JUDGMENT KERB CURB MANOEUVRE MANEUVER MOUSTACHE \
    MUSTACHE PLOUGH PLOW PLOUGHED PLOWED PROGRAMME PROGRAM PROGRAMMES PROGRAMS PYJAMAS PAJAMAS \
    SCEPTICAL SKEPTICAL SULPHUR SULFUR TYRE TIRE TYRES TIRES WILFUL WILLFUL";

/// Upper-case words in the spelling that they are compared in.
pub fn comparable(words: &[String]) -> Vec<String> {
    words.iter().map(|word| american(word).into_owned()).collect()
}

fn american(word: &str) -> Cow<'_, str> {
    let others = || OTHERS.split_whitespace();
    let mut pairs = others().step_by(2).zip(others().skip(1).step_by(2));
    if let Some((_, american)) = pairs.find(|(british, _)| *british == word) {
        return american.into();
    }
    for (british, american, stems) in RULES {
        for (at, _) in word.match_indices(british) {
            let (before, after) = (&word[..at], &word[at + british.len()..]);
            let is_stem = |stem| stems.split_whitespace().any(|known| known == stem);
            let has_stem = PREFIXES.iter().filter_map(|p| before.strip_prefix(p)).any(is_stem);
            if has_stem && (after.is_empty() || ENDINGS.split_whitespace().any(|e| e == after)) {
                return [before, american, after].concat().into();
            }
        }
    }
    word.into()
}

#[cfg(test)]
mod tests {
    use super::american;

    #[test]
    fn spellings_of_one_word_are_joined_and_different_words_are_not() {
        let same = "COLOURED COLORED,UNFAVOURABLE UNFAVORABLE,REALISING REALIZING,THEATRES THEATERS,\
            TRAVELLER TRAVELER,DEFENCE DEFENSE,GREY GRAY,SKILFUL SKILLFUL,MOULDY MOLDY,FULFIL FULFILL";
        for (british, other) in same.split(',').filter_map(|pair| pair.split_once(' ')) {
            assert_eq!(american(british), american(other));
        }
        let different = "FOUR FOR,FILLED FILED,PRISE PRIZE,HOUR HOR,TIMBRE TIMBER,WILY WILLY";
        for (one, other) in different.split(',').filter_map(|pair| pair.split_once(' ')) {
            assert_ne!(american(one), american(other));
        }
    }
}
