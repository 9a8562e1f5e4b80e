//! Letters that are not read as a word: initials, Roman numerals and abbreviations.

use super::calendar::month_named;
use super::counts::{cardinal, ordinal};
use super::forms::Forms;
use super::{Context, Match, Token};

const LONGEST_INITIALISM: usize = 6;
/// Words after which a Roman numeral is a plain number, where after a name it is "the eighth".
const NUMBERED: &str = "ACT APPENDIX ARTICLE BOOK BOWL CHAPTER CLASS EPISODE GRADE LEVEL MARK PART \
    PHASE SCENE SECTION STAGE TABLE TITLE TYPE VOL VOLUME WAR";
/// Words that often stand before the pronoun "I", capitalised at the start of a sentence.
const BEFORE_PRONOUN: &str = "AFTER ALL AM AND AS BECAUSE BEFORE BUT CAN COULD DID DO HAVE HOW IF \
    MAY MAYBE NO NOW OH ONCE SHALL SHOULD SO SOMETIMES THAT THEN TODAY WELL WHAT WHEN WHERE WHILE \
    WHY WILL WOULD YES YESTERDAY";
#[rustfmt::skip]
const ABBREVIATIONS: [(&str, &str); 42] = [
    ("DR", "DOCTOR|DRIVE"), ("ST", "SAINT|STREET"), ("MT", "MOUNT"), ("PROF", "PROFESSOR"),
    ("MS", "MIZ|MISS"), ("JR", "JUNIOR"), ("SR", "SENIOR"), ("REV", "REVEREND"), ("GEN", "GENERAL"),
    ("CAPT", "CAPTAIN"), ("SGT", "SERGEANT"), ("LT", "LIEUTENANT"), ("GOV", "GOVERNOR"),
    ("SEN", "SENATOR"), ("AVE", "AVENUE"), ("RD", "ROAD"), ("BLVD", "BOULEVARD"), ("LN", "LANE"),
    ("HWY", "HIGHWAY"), ("APT", "APARTMENT"), ("DEPT", "DEPARTMENT"), ("INC", "INCORPORATED"),
    ("LTD", "LIMITED"), ("CORP", "CORPORATION"), ("CO", "COMPANY"), ("APPROX", "APPROXIMATELY"),
    ("E.G", "FOR EXAMPLE"), ("I.E", "THAT IS"), ("VS", "V S|V"), ("FIG", "FIGURE"), ("VOL", "VOLUME"),
    ("CH", "CHAPTER|CHANNEL"), ("EXT", "EXTENSION"), ("OK", "OKAY"), ("MON", "MONDAY"),
    ("TUE", "TUESDAY"), ("TUES", "TUESDAY"), ("WED", "WEDNESDAY"), ("THU", "THURSDAY"),
    ("THURS", "THURSDAY"), ("FRI", "FRIDAY"), ("W/O", "WITHOUT"),
];
/// These are everyday words too, so they count only with a capital.
const CAPITALISED: [(&str, &str); 2] = [("Sat", "SATURDAY"), ("Sun", "SUNDAY")];

pub(super) fn spelt(letters: &str) -> Forms {
    Forms::from(letters.chars().flat_map(|letter| [letter, ' ']).collect::<String>())
}

pub(super) fn abbreviation(tokens: &[Token], context: &Context) -> Option<Match> {
    let token = &tokens[0];
    // A corpus in one case and without stops is already written as it was spoken.
    (context.has_both_cases || token.written.contains('.') || !context.knows(&token.core))
        .then_some(())?;
    let is_before_number =
        tokens.get(1).is_some_and(|next| next.core.starts_with(|c: char| c.is_ascii_digit()));
    let expansion = match token.core.as_str() {
        "NO" if is_before_number => "NUMBER",
        "P" | "PP" if is_before_number => "PAGE|PAGES",
        core => {
            let listed = ABBREVIATIONS.iter().find(|(short, _)| *short == core);
            let day = || {
                CAPITALISED
                    .iter()
                    .find(|(short, _)| short.len() == core.len() && token.written.contains(short))
            };
            listed.or_else(day).map(|(_, long)| *long).or(month_named(core))?
        }
    };
    Some(Match { tokens: 1, forms: expansion.into(), is_sure: false })
}

/// `EPA`, `DVDs` or `USA's`: a short word in capitals among others that are not, or one that the
/// lexicon lacks.
pub(super) fn initialism(token: &Token, context: &Context) -> Option<Match> {
    let bare = token.written.trim_matches(|c: char| !c.is_alphanumeric());
    let plural = ["'s", "’s", "s"].iter().find_map(|ending| bare.strip_suffix(ending));
    let is_capitals = |text: &str| text.bytes().all(|byte| byte.is_ascii_uppercase());
    let plural = plural.filter(|letters| is_capitals(letters));
    let letters = plural.unwrap_or(bare);
    let is_possible = (2..=LONGEST_INITIALISM).contains(&letters.len())
        && letters.bytes().all(|byte| byte.is_ascii_alphabetic())
        && ((context.has_both_cases && is_capitals(letters)) || !context.knows(&token.core));
    let forms = is_possible.then(|| spelt(&letters.to_ascii_uppercase()))?;
    let forms = if plural.is_some() { forms.map(|form| format!("{form}'S")) } else { forms };
    Some(Match { tokens: 1, forms, is_sure: false })
}

pub(super) fn roman(token: &Token, before: Option<&Token>, context: &Context) -> Option<Match> {
    let (numeral, ending) = token.core.strip_suffix("'S").map_or((&*token.core, ""), |n| (n, "'S"));
    let n = roman_value(numeral)?;
    let before = before.filter(|before| !before.ends_clause() || before.core == "VOL");
    let follows = |list: &str| {
        before.is_some_and(|before| list.split_whitespace().any(|word| word == before.core))
    };
    let is_name = before.is_some_and(|before| before.written.contains(char::is_uppercase));
    let is_marked = context.has_both_cases && token.written.contains(numeral);
    let is_small = numeral.len() > 1 && numeral.bytes().all(|letter| b"IVX".contains(&letter));
    let is_possible = match numeral.len() {
        1 => is_marked && (follows(NUMBERED) || is_name) && !follows(BEFORE_PRONOUN),
        _ => is_marked || is_small || !context.knows(numeral),
    };
    is_possible.then_some(())?;
    let regnal = Forms::from("THE|").then(ordinal(n));
    let forms =
        if is_name && !follows(NUMBERED) { regnal.or(cardinal(n)) } else { cardinal(n).or(regnal) };
    let is_sure = is_small && is_marked && (is_name || follows(NUMBERED));
    Some(Match { tokens: 1, forms: forms.map(|form| format!("{form}{ending}")), is_sure })
}

/// Reads only Roman numerals in their standard form.
fn roman_value(mut numeral: &str) -> Option<u64> {
    const PLACES: [[&str; 9]; 4] = [
        ["M", "MM", "MMM", "?", "?", "?", "?", "?", "?"],
        ["C", "CC", "CCC", "CD", "D", "DC", "DCC", "DCCC", "CM"],
        ["X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX", "XC"],
        ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"],
    ];
    numeral.bytes().all(|letter| b"MDCLXVI".contains(&letter)).then_some(())?;
    let mut value = 0;
    for place in PLACES {
        let found = (1..).zip(place).filter(|(_, digit)| numeral.starts_with(digit));
        let (digit, letters) = found.max_by_key(|(_, letters)| letters.len()).unwrap_or((0, ""));
        value = 10 * value + digit;
        numeral = &numeral[letters.len()..];
    }
    (numeral.is_empty() && value > 0).then_some(value)
}
