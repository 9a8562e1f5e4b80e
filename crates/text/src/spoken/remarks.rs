//! What a transcriber writes and nobody said: noises, times and the names of speakers.

use super::Token;

const LONGEST_REMARK: usize = 20;
/// Anything longer in round brackets is an aside, which was said.
const LONGEST_DOUBTFUL: usize = 6;
const LONGEST_LABEL: usize = 3;
/// The starts of words that make a remark of what is in round brackets or between stars.
const NOISES: [&str; 42] = [
    "APPLAU",
    "BEEP",
    "BREATH",
    "CHEER",
    "CHUCKL",
    "CLAP",
    "CLEARS",
    "COUGH",
    "CROSSTALK",
    "CRIES",
    "CRYING",
    "EXHAL",
    "GASP",
    "GIGGL",
    "GROAN",
    "GRUNT",
    "INAUDIBLE",
    "INDISTINCT",
    "INHAL",
    "KNOCKING",
    "LAUGH",
    "MUMBL",
    "MUSIC",
    "NOISE",
    "OVERLAP",
    "PAUSE",
    "RINGING",
    "RINGS",
    "SCOFF",
    "SCREAM",
    "SIGHS",
    "SIGHING",
    "SILENCE",
    "SLAM",
    "SNEEZ",
    "SNIFF",
    "SOBS",
    "STATIC",
    "UNCLEAR",
    "UNINTELLIGIBLE",
    "WHISPER",
    "YAWN",
];
const ROLES: [&str; 10] = [
    "SPEAKER",
    "SPK",
    "INTERVIEWER",
    "INTERVIEWEE",
    "MODERATOR",
    "NARRATOR",
    "PARTICIPANT",
    "RESPONDENT",
    "CALLER",
    "HOST",
];

/// How many tokens it takes up.
pub(super) enum Remark {
    Unsaid(usize),
    /// Whether the remark may have been said aloud.
    Doubtful(usize),
}

/// The remark that `tokens` start with. A label can only start a line or follow a remark there.
pub(super) fn remark(tokens: &[Token], may_be_label: bool) -> Option<Remark> {
    if !may_be_label {
        return bracketed(tokens);
    }
    bracketed(tokens).or_else(|| cue(tokens)).or_else(|| label(tokens))
}

fn bracketed(tokens: &[Token]) -> Option<Remark> {
    let mut start = tokens[0].written.trim_start_matches(['"', '“']).chars();
    let close = match start.next()? {
        '[' => ']',
        '{' => '}',
        '(' => ')',
        '*' => '*',
        '<' if start.next().is_some_and(char::is_alphabetic) => '>',
        _ => return None,
    };
    let closes = |(at, token): (usize, &Token)| {
        let end = token.written.trim_end_matches(['.', ',', ';', ':', '!', '?', '"', '”']);
        end.strip_suffix(close).is_some_and(|rest| at > 0 || !rest.is_empty())
    };
    let count = 1 + tokens.iter().take(LONGEST_REMARK).enumerate().position(closes)?;
    let inside = &tokens[..count];
    let text = || inside.iter().flat_map(|token| token.written.chars());
    if !matches!(close, ')' | '*') {
        return Some(Remark::Unsaid(count));
    }
    let is_noise = |token: &Token| {
        let word = token.core.trim_matches('*');
        is_time(word) || word == "SIGH" || NOISES.iter().any(|noise| word.starts_with(noise))
    };
    match count {
        ..=3 if inside.iter().any(is_noise) => Some(Remark::Unsaid(count)),
        _ if count > LONGEST_DOUBTFUL || text().any(|c| c.is_ascii_digit()) => None,
        _ => Some(Remark::Doubtful(count)),
    }
}

/// A subtitle's times, or a time stamp with seconds.
fn cue(tokens: &[Token]) -> Option<Remark> {
    is_time(&tokens[0].core).then_some(())?;
    match tokens {
        [_, arrow, _, ..] if arrow.written == "-->" => Some(Remark::Unsaid(3)),
        _ if tokens[0].core.matches(':').count() == 2 => Some(Remark::Unsaid(1)),
        _ => None,
    }
}

fn is_time(text: &str) -> bool {
    text.contains(':') && text.chars().all(|c| c.is_ascii_digit() || ":.,".contains(c))
}

/// `Speaker 2:` or `Mary Jones:`, before some speech.
fn label(tokens: &[Token]) -> Option<Remark> {
    let names = tokens.iter().take(LONGEST_LABEL);
    let count = 1 + names.clone().position(|token| token.written.ends_with(':'))?;
    let is_name = |token: &Token| !token.written.starts_with(char::is_lowercase);
    let first = tokens[0].core.as_str();
    let role = first.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    match tokens.get(count)? {
        _ if count <= 2 && (ROLES.contains(&role) || (role == "S" && role != first)) => {
            Some(Remark::Unsaid(count))
        }
        _ => names.take(count).all(is_name).then_some(Remark::Doubtful(count)),
    }
}
