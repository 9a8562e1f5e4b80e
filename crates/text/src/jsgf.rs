//! Grammars in the JSpeech Grammar Format (W3C Note, 2000) that allow finitely many sentences.

use super::language_model::MAX_PHRASES;
use super::{content_lines, malformed, quoted, within_limit};
use attune_base::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const SYNTAX: &str = "Write each rule as in: public <command> = (open | close) [the] door;";
const FINITE: &str =
    "Write out each number of repeats, as in <digit> [<digit>], or use an ARPA model";
const DEEPEST: usize = 64;
/// Bounds the time and memory of a grammar whose rules double each other.
const MOST_BYTES_MADE: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    /// The text between quotes, with its escapes still in it.
    Quoted(&'a str),
    Rule(&'a str),
    Mark(char),
}

/// Each token comes with its line number.
type Tokens<'a> = [(usize, Token<'a>)];

pub(super) fn is_jsgf(text: &str) -> bool {
    let is_rule = |line: &str| {
        let rule = line.strip_prefix("public").and_then(|rest| rest.trim_start().split_once('>'));
        rule.is_some_and(|(name, rest)| name.starts_with('<') && rest.trim_start().starts_with('='))
    };
    text.lines().any(|line| line.trim_start_matches(['\u{FEFF}', ' ', '\t']).starts_with("#JSGF"))
        || content_lines(text).any(|(_, line)| is_rule(line))
}

/// Everything that the public rules allow, in the order of writing. Weights and tags are ignored.
pub(super) fn sentences(text: &str) -> Result<Vec<String>> {
    let tokens = tokens(text)?;
    let mut grammar = Grammar::default();
    let mut public = Vec::new();
    for statement in tokens.split(|(_, token)| *token == Token::Mark(';')) {
        let is_public = matches!(statement, [(_, Token::Word("public")), ..]);
        match &statement[usize::from(is_public)..] {
            [] | [(_, Token::Word("grammar")), (_, Token::Word(_))] => {}
            [(line, Token::Word("import")), ..] => {
                return Err(unread(*line, "imports another", "Copy its rules into this file"));
            }
            [(line, Token::Rule(name)), (_, Token::Mark('=')), body @ ..] => {
                if grammar.bodies.insert(*name, body).is_some() {
                    let cause = format!("the JSGF rule {} is defined twice", quoted(name));
                    return Err(malformed(*line, cause, "Join the two with |"));
                }
                public.extend(is_public.then_some((*line, *name)));
            }
            [(line, _), ..] => return Err(malformed(*line, "this is not a JSGF rule", SYNTAX)),
        }
    }
    if public.is_empty() {
        return Err(Error::new(
            ErrorKind::Malformed,
            "the JSGF grammar has no public rule",
            SYNTAX,
        ));
    }
    let mut all = Vec::new();
    for (line, name) in public {
        all.extend(grammar.rule(line, name, 0)?.iter().filter(|s| !s.is_empty()).cloned());
        check_count(all.len())?;
    }
    Ok(all)
}

fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>> {
    let (mut tokens, mut line, mut rest) = (Vec::new(), 1, text);
    while let Some(first) = rest.chars().next() {
        let enclosed = |open: &str, close: &str| {
            let cause = || malformed(line, format!("{open} is never closed"), SYNTAX);
            let inside = &rest[open.len()..];
            // In a quotation or a tag, an odd number of backslashes escapes the closing mark.
            let is_escaped = |at: usize| {
                let backslashes = inside[..at].bytes().rev().take_while(|&byte| byte == b'\\');
                matches!(open, "\"" | "{") && backslashes.count() % 2 == 1
            };
            let mut closings = inside.match_indices(close).map(|(at, _)| at);
            let length = closings.find(|&at| !is_escaped(at)).ok_or_else(cause)?;
            Ok::<_, Error>((&rest[open.len()..][..length], open.len() + length + close.len()))
        };
        let (token, length) = match first {
            _ if first.is_whitespace() || first == '\u{FEFF}' => (None, first.len_utf8()),
            // The header may share its line with the rules.
            '#' if rest.starts_with("#JSGF") => {
                (None, rest.find([';', '\n']).unwrap_or(rest.len()))
            }
            _ if first == '#' || rest.starts_with("//") => {
                (None, rest.find('\n').unwrap_or(rest.len()))
            }
            '/' if rest.starts_with("/*") => (None, enclosed("/*", "*/")?.1),
            '/' => (None, enclosed("/", "/")?.1),
            '{' => (None, enclosed("{", "}")?.1),
            '<' => enclosed("<", ">").map(|(name, length)| (Some(Token::Rule(name)), length))?,
            '"' => {
                enclosed("\"", "\"").map(|(word, length)| (Some(Token::Quoted(word)), length))?
            }
            ';' | '=' | '|' | '*' | '+' | '(' | ')' | '[' | ']' | '>' | '}' => {
                (Some(Token::Mark(first)), 1)
            }
            _ => {
                let ends = |c: char| c.is_whitespace() || ";=|*+()[]<>{}\"/".contains(c);
                let length = rest.find(ends).unwrap_or(rest.len());
                (Some(Token::Word(&rest[..length])), length)
            }
        };
        tokens.extend(token.map(|token| (line, token)));
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn unescaped(quoted: &str) -> String {
    Vec::from_iter(quoted.split(r"\\").map(|piece| piece.replace("\\\"", "\""))).join(r"\")
}

#[derive(Default)]
struct Grammar<'a> {
    bodies: FxHashMap<&'a str, &'a Tokens<'a>>,
    /// `None` while a rule is being expanded.
    expanded: FxHashMap<&'a str, Option<Rc<[String]>>>,
    bytes_made: usize,
}

impl<'a> Grammar<'a> {
    fn rule(&mut self, line: usize, name: &'a str, depth: usize) -> Result<Rc<[String]>> {
        // A name may be qualified by its grammar's.
        let name =
            name.rsplit('.').next().filter(|_| !self.bodies.contains_key(name)).unwrap_or(name);
        let mut body = match (name, self.expanded.get(name), self.bodies.get(name)) {
            ("NULL", ..) => return Ok([String::new()].into()),
            ("VOID", ..) => return Ok([].into()),
            (_, Some(Some(sentences)), _) => return Ok(sentences.clone()),
            (_, Some(None), _) => return Err(unread(line, "has a rule within itself", FINITE)),
            (_, None, Some(body)) => *body,
            (_, None, None) => {
                let cause = format!("the JSGF rule {} is not defined", quoted(name));
                return Err(malformed(line, cause, "Define it, or correct its name"));
            }
        };
        self.expanded.insert(name, None);
        let sentences: Rc<[String]> = self.alternatives(&mut body, line, None, depth + 1)?.into();
        self.expanded.insert(name, Some(sentences.clone()));
        Ok(sentences)
    }

    /// Reads `tokens` up to and including `close`, or else to their end.
    fn alternatives(
        &mut self,
        tokens: &mut &'a Tokens<'a>,
        opened: usize,
        close: Option<char>,
        depth: usize,
    ) -> Result<Vec<String>> {
        within_limit(depth, DEEPEST, "levels in the JSGF grammar", "Simplify it")?;
        let (mut all, mut sequence) = (Vec::new(), vec![String::new()]);
        loop {
            let Some((line, token)) = tokens.split_off_first().copied() else {
                let Some(close) = close else { break };
                return Err(malformed(opened, format!("a JSGF group lacks its {close}"), SYNTAX));
            };
            let next: Rc<[String]> = match token {
                Token::Word(word) => [word.to_owned()].into(),
                Token::Quoted(words) => [unescaped(words.trim())].into(),
                Token::Rule(name) => self.rule(line, name, depth)?,
                Token::Mark('(') => self.alternatives(tokens, line, Some(')'), depth + 1)?.into(),
                Token::Mark('[') => {
                    let inner = self.alternatives(tokens, line, Some(']'), depth + 1)?;
                    inner.into_iter().chain([String::new()]).collect()
                }
                Token::Mark('|') => {
                    all.append(&mut sequence);
                    check_count(all.len())?;
                    sequence.push(String::new());
                    continue;
                }
                Token::Mark(mark) if Some(mark) == close => break,
                Token::Mark('*' | '+') => return Err(unread(line, "repeats without end", FINITE)),
                Token::Mark(mark) => {
                    let cause = format!("{mark} is out of place in a JSGF rule, or a ; is missing");
                    return Err(malformed(line, cause, SYNTAX));
                }
            };
            sequence = self.joined(&sequence, &next)?;
        }
        all.append(&mut sequence);
        check_count(all.len()).map(|()| all)
    }

    fn joined(&mut self, starts: &[String], ends: &[String]) -> Result<Vec<String>> {
        check_count(starts.len() * ends.len())?;
        let mut joined = Vec::new();
        for (start, end) in starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)))
        {
            self.bytes_made += start.len() + end.len() + size_of::<String>();
            let megabytes = self.bytes_made.div_ceil(1 << 20);
            within_limit(
                megabytes,
                MOST_BYTES_MADE >> 20,
                "MB of phrases",
                "Simplify the grammar",
            )?;
            joined.push(format!("{start} {end}").trim().to_owned());
        }
        Ok(joined)
    }
}

fn check_count(sentences: usize) -> Result<()> {
    let remedy = "Allow fewer, or use an ARPA model";
    within_limit(sentences, MAX_PHRASES, "phrases in the JSGF grammar", remedy)
}

fn unread(line: usize, fault: &str, remedy: &str) -> Error {
    Error {
        kind: ErrorKind::Unsupported,
        ..malformed(line, format!("the JSGF grammar {fault}"), remedy)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_backslash_escapes_the_end_of_a_quotation_or_a_tag() {
        let grammar = r#"public <a> = say "\"hi\"" {x = {1\}; \\} | "a\\" {\}} b;"#;
        assert_eq!(super::sentences(grammar).unwrap(), [r#"say "hi""#, r"a\ b"]);
    }
}
