//! Tokens that mix digits, letters and signs: codes, addresses, ranges and fractions.

use super::counts::{self, is_digits, value};
use super::forms::Forms;
use super::{Context, Match, Token, names};

const LONGEST_SPELT: usize = 5;

pub(super) fn mixed(token: &Token, before: Option<&Token>, context: &Context) -> Option<Match> {
    let core = token.core.as_str();
    core.contains(|c: char| c.is_ascii_digit() || "./_@#+=×&½¼¾".contains(c)).then_some(())?;
    if let Some(forms) = counts::dotted(core) {
        return Some(Match { tokens: 1, forms, is_sure: true });
    }
    let is_code = core.contains(|c: char| c.is_ascii_digit())
        && core.chars().all(|c| c.is_ascii_digit() || "-()".contains(c))
        && core[1..].contains('-');
    let whole = whole_token(core, before).unwrap_or_default().or_if(is_code, counts::digits(core));
    Some(Match { tokens: 1, forms: whole.or(piece_by_piece(core, context)), is_sure: false })
}

fn whole_token(core: &str, before: Option<&Token>) -> Option<Forms> {
    let vulgar = [("½", "1/2"), ("¼", "1/4"), ("¾", "3/4")].into_iter().find(|(c, _)| *c == core);
    if let Some((above, below)) = vulgar.map_or(core, |(_, typed)| typed).split_once('/') {
        let forms = counts::fraction(value(above)?, value(below).filter(|&n| n > 1)?);
        let is_mixed = before.is_some_and(|token| is_digits(token.written));
        return Some(Forms::from(if is_mixed { "AND|" } else { "" }).then(forms));
    }
    let ordinal = ["ST", "ND", "RD", "TH"].iter().find_map(|end| value(core.strip_suffix(end)?));
    ordinal.map(counts::ordinal).or_else(|| counts::number(core))
}

fn piece_by_piece(core: &str, context: &Context) -> Forms {
    let mut forms = Forms::from("");
    let mut rest = core;
    while let Some(first) = rest.chars().next() {
        let follows_digit = core[..core.len() - rest.len()].ends_with(|c: char| c.is_ascii_digit());
        let length = match first {
            '0'..='9' => number_length(rest),
            'A'..='Z' => rest.find(|c: char| !c.is_alphabetic() && c != '\'').unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (piece, after) = rest.split_at(length);
        let is_between_numbers = follows_digit && after.starts_with(|c: char| c.is_ascii_digit());
        let plain = || Forms::from(context.plain([piece]).join(" "));
        forms = forms.then(match piece {
            "-" | "–" if is_between_numbers => "|TO|DASH|THROUGH|MINUS".into(),
            "/" if is_between_numbers => "|OVER|OUT OF|SLASH".into(),
            ":" if is_between_numbers => "|TO".into(),
            "X" | "×" if is_between_numbers => "BY|TIMES|X".into(),
            "X" if follows_digit => "X|TIMES".into(),
            "-" => "|DASH".into(),
            "/" => "|SLASH|PER|OR|A".into(),
            "." => "|DOT".into(),
            "_" => "|UNDERSCORE".into(),
            "#" => "NUMBER|HASH|HASHTAG|POUND|SHARP".into(),
            "=" => "EQUALS|IS".into(),
            _ if first.is_ascii_digit() => counts::number(piece).unwrap_or_else(plain),
            _ if first.is_ascii_alphabetic() && piece.len() <= LONGEST_SPELT => {
                let is_letters = piece.bytes().all(|byte| byte.is_ascii_alphabetic());
                plain().or_if(is_letters, names::spelt(piece))
            }
            _ => plain(),
        });
        rest = after;
    }
    forms
}

/// Reads the longest number that `text` starts with.
fn number_length(text: &str) -> usize {
    let end_of = |is_part: fn(char) -> bool| text.find(|c| !is_part(c)).unwrap_or(text.len());
    let longest = end_of(|c| c.is_ascii_digit() || c == '.' || c == ',');
    match counts::amount(&text[..longest]) {
        Some(_) => longest,
        None => end_of(|c| c.is_ascii_digit()),
    }
}
