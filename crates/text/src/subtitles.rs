//! SubRip and WebVTT files, read so that they can be written again with other times.

use super::{malformed, quoted};
use attune_base::Result;
use std::ops::Range;

const ARROW: &str = "-->";
/// WebVTT's blocks that are not cues.
const REMARKS: [&str; 4] = ["WEBVTT", "NOTE", "STYLE", "REGION"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    SubRip,
    WebVtt,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    /// The seconds between which it is shown.
    pub time: Range<f64>,
    /// The line above its times: SubRip's number, or WebVTT's identifier.
    name: Option<String>,
    /// What follows its times, such as a position.
    settings: String,
    /// The lines of its text, with their markup.
    lines: Vec<String>,
    /// WebVTT's header, notes and styles that come before it.
    remarks: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Subtitles {
    dialect: Dialect,
    pub cues: Vec<Cue>,
    closing_remarks: String,
}

impl Subtitles {
    /// Returns `None` for a text that is in neither format.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let text = text.replace('\u{FEFF}', "").replace("\r\n", "\n").replace('\r', "\n");
        let lines = Vec::from_iter(text.lines().map(str::trim));
        let mut opening = lines.iter().filter(|line| !line.is_empty());
        let dialect = match opening.clone().next() {
            Some(first) if first.starts_with("WEBVTT") => Dialect::WebVtt,
            // A title may come before the first cue.
            _ if opening.by_ref().take(8).any(|line| timing(line).is_some()) => Dialect::SubRip,
            _ => return Ok(None),
        };
        let (mut cues, mut remarks, mut name) = (Vec::<Cue>::new(), String::new(), None);
        let mut is_in_remark = false;
        for (at, &line) in lines.iter().enumerate() {
            let opens_block = at == 0 || lines[at - 1].is_empty();
            let is_number = line.trim_end_matches('.').parse::<u32>().is_ok();
            let is_remark = |word| REMARKS.contains(&word) && dialect == Dialect::WebVtt;
            is_in_remark &= !line.is_empty() && timing(line).is_none();
            is_in_remark |= opens_block && line.split_whitespace().next().is_some_and(is_remark);
            // A double-spaced file has a blank line between a cue's number and its times.
            let mut following = lines[at + 1..].iter().take(3).filter(|line| !line.is_empty());
            let names_a_cue = match dialect {
                Dialect::WebVtt if !is_number => {
                    opens_block && lines.get(at + 1).is_some_and(|next| timing(next).is_some())
                }
                _ => is_number && following.next().is_some_and(|next| timing(next).is_some()),
            };
            let is_cue_text = !opens_block && lines.get(at + 1).is_some_and(|next| next.is_empty());
            if let Some((time, settings)) = timing(line) {
                let (name, remarks) = (name.take(), std::mem::take(&mut remarks));
                cues.push(Cue {
                    time,
                    name,
                    settings: settings.into(),
                    lines: Vec::new(),
                    remarks,
                });
            } else if is_in_remark {
                remarks += if opens_block && !remarks.is_empty() { "\n" } else { "" };
                remarks.extend([line, "\n"]);
            } else if names_a_cue && !is_cue_text {
                name = Some(line.into());
            } else if is_broken_timing(line) {
                let cause = format!("{} is not a cue's times", quoted(line));
                return Err(malformed(
                    at + 1,
                    cause,
                    "Write them as 00:01:02,500 --> 00:01:04,000",
                ));
            } else if let Some(cue) = cues.last_mut().filter(|_| !line.is_empty()) {
                cue.lines.push(line.into());
            }
        }
        Ok(Some(Self { dialect, cues, closing_remarks: remarks }))
    }

    /// In its own dialect, only the times change. The other one keeps the text and its italics,
    /// bold and underlining.
    pub fn write(&self, dialect: Dialect) -> String {
        let is_own = dialect == self.dialect;
        let mut file =
            String::from(if dialect == Dialect::WebVtt && !is_own { "WEBVTT\n\n" } else { "" });
        let remarks = |remarks: &str| match remarks {
            _ if remarks.is_empty() || !is_own => String::new(),
            _ => format!("{remarks}\n"),
        };
        for (number, cue) in (1..).zip(&self.cues) {
            file += &remarks(&cue.remarks);
            let counted = (dialect == Dialect::SubRip).then(|| u32::to_string(&number));
            let name = cue.name.clone().filter(|_| is_own).or(counted);
            file.extend(name.map(|name| name + "\n"));
            let [start, end] = [cue.time.start, cue.time.end].map(|time| timestamp(time, dialect));
            let settings = if is_own { &cue.settings[..] } else { "" };
            file += format!("{start} {ARROW} {end} {settings}").trim_end();
            let lines = cue.lines.iter().map(|line| match is_own {
                // WebVTT's stamps within a line would no longer be true.
                true => {
                    rewritten(line, |tag| seconds(&tag[1..tag.len() - 1]).is_none(), str::to_owned)
                }
                false => rewritten(line, is_portable, |text| escaped(&unescaped(text), dialect)),
            });
            file.extend(
                lines.filter(|line| !line.trim().is_empty()).map(|line| format!("\n{line}")),
            );
            file += "\n\n";
        }
        file + &remarks(&self.closing_remarks)
    }
}

impl Cue {
    /// Its text, cut at WebVTT's voice tags, with the speaker that each piece's tag names.
    pub fn voices(&self) -> Vec<(Option<String>, String)> {
        let marked = self.lines.join("\n");
        let is_tag = |&at: &usize| marked[at + "<v".len()..].starts_with([' ', '\t', '.']);
        let tags = marked.match_indices("<v").map(|(at, _)| at).filter(is_tag);
        let mut starts = Vec::from_iter([0].into_iter().chain(tags).chain([marked.len()]));
        starts.dedup();
        let piece = |span: &[usize]| {
            let own = &marked[span[0]..span[1]];
            let tag = own.strip_prefix("<v").and_then(|rest| Some(rest.split_once('>')?.0));
            let name = tag.and_then(|tag| Some(unescaped(tag.split_once([' ', '\t'])?.1.trim())));
            (name, Self { lines: own.lines().map(String::from).collect(), ..self.clone() }.text())
        };
        starts.windows(2).map(piece).collect()
    }

    /// Its lines without their markup.
    pub fn text(&self) -> String {
        let plain = self.lines.iter().map(|line| rewritten(line, |_| false, unescaped));
        Vec::from_iter(plain).join("\n").replace("\\N", "\n").replace('\u{2060}', "")
    }
}

/// `01:02:03,456` in SubRip, and with a point in WebVTT.
pub fn timestamp(seconds: f64, dialect: Dialect) -> String {
    let all = (seconds * 1e3).round() as u64;
    let (hours, minutes, seconds) = (all / 3_600_000, all / 60_000 % 60, all / 1000 % 60);
    let point = if dialect == Dialect::SubRip { ',' } else { '.' };
    format!("{hours:02}:{minutes:02}:{seconds:02}{point}{:03}", all % 1000)
}

/// Text that a player will show as it is.
pub fn escaped(text: &str, dialect: Dialect) -> String {
    match dialect {
        Dialect::WebVtt => text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
        // SubRip has no escapes, so a word joiner keeps text from reading as markup or as times.
        Dialect::SubRip => {
            let text = text.replace('<', "<\u{2060}").replace("{\\", "{\u{2060}\\");
            text.replace(ARROW, "--\u{2060}>")
        }
    }
}

/// WebVTT allows every character reference of HTML. Those that only lay out text are not kept.
fn unescaped(text: &str) -> String {
    let text = text.replace("&lrm;", "").replace("&rlm;", "");
    html_escape::decode_html_entities(&text).replace(['\u{A0}', '\n', '\r'], " ")
}

/// A line's two times, and what follows them. Word processors turn the arrow's hyphens into a dash.
fn timing(line: &str) -> Option<(Range<f64>, &str)> {
    let (start, rest) = line.split_once('>')?;
    let start = start.trim_end().strip_suffix(['-', '–', '—'])?.trim_end_matches(['-', ' ', '\t']);
    let rest = rest.trim_start();
    let (end, settings) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    Some((seconds(start.trim())?..seconds(end)?, settings.trim()))
}

fn is_broken_timing(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_digit()) && line.contains(':') && line.contains(ARROW)
}

/// Reads `[hours:]minutes:seconds[,fraction]`. Some programs put a colon before the fraction.
fn seconds(stamp: &str) -> Option<f64> {
    let number = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<u32>().ok())?
    };
    let by_colon = || stamp.rsplit_once(':').filter(|_| stamp.matches(':').count() == 3);
    let (whole, fraction) = stamp.split_once([',', '.']).or_else(by_colon).unwrap_or((stamp, "0"));
    let fields: Vec<u32> = whole.split(':').map(number).collect::<Option<_>>()?;
    let whole = fields.iter().fold(0.0, |total, &field| 60.0 * total + f64::from(field));
    let fraction = f64::from(number(fraction)?) / 10f64.powi(fraction.len() as i32);
    (2..=3).contains(&fields.len()).then_some(whole + fraction)
}

fn is_portable(tag: &str) -> bool {
    matches!(&*tag.replace('/', ""), "<i>" | "<b>" | "<u>")
}

/// The line with only the tags that it `keeps`, and the text between them converted.
fn rewritten(
    mut line: &str,
    keeps: impl Fn(&str) -> bool,
    convert: impl Fn(&str) -> String,
) -> String {
    let mut result = String::new();
    while let Some(tag) = first_tag(line) {
        result += &convert(&line[..tag.start]);
        result.extend(Some(&line[tag.clone()]).filter(|tag| keeps(tag)));
        line = &line[tag.end..];
    }
    result + &convert(line)
}

/// The place of `<i>`, `</font>`, `<v Ann>`, `<00:01.500>` or SubStation's `{\an8}`.
fn first_tag(line: &str) -> Option<Range<usize>> {
    const LONGEST_TAG: usize = 200;
    line.match_indices(['<', '{']).find_map(|(start, open)| {
        let inside = &line.as_bytes()[start + 1..];
        let close = match (open, inside.first()?) {
            ("<", first) if first.is_ascii_alphanumeric() || *first == b'/' => b'>',
            ("{", b'\\') => b'}',
            _ => return None,
        };
        let length = inside.iter().take(LONGEST_TAG).position(|&byte| byte == close)?;
        Some(start..start + length + 2)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const VTT: &str = "WEBVTT - Talk\nLanguage: en\n\nNOTE Not\nspoken\n\nopening\n\
        00:00:01.000 --> 00:00:02.500 align:start\n<v Ann>Tom &amp; <i>Jerry</i>\n1984\n\n\
        01:00:03.000 --> 01:00:04.000\n[music]\n\nNOTE The end\n\n";

    fn parse(text: &str) -> Subtitles {
        Subtitles::parse(text).unwrap().unwrap()
    }

    #[test]
    fn a_file_is_written_back_as_it_was_or_in_the_other_dialect() {
        assert_eq!(parse(VTT).write(Dialect::WebVtt), VTT);
        assert_eq!(parse(VTT).cues[0].text(), "Tom & Jerry\n1984");
        let srt = "1\n00:00:01,000 --> 00:00:02,500\nTom & <i>Jerry</i>\n1984\n\n\
            2\n01:00:03,000 --> 01:00:04,000\n[music]\n\n";
        assert_eq!(parse(VTT).write(Dialect::SubRip), srt);
        assert_eq!(parse(srt).write(Dialect::SubRip), srt);
        let stamped = parse("WEBVTT\n\n00:01.000 --> 00:02.000\nGo<00:01.500> on");
        assert!(stamped.write(Dialect::WebVtt).ends_with("\nGo on\n\n"));
    }

    #[test]
    fn character_references_are_decoded_once() {
        let line =
            "Caf&eacute;&nbsp;&#8212;&#x2019;&lrm;&#10;&amp;lt; AT&T &not &nonsense; &#xD800;";
        let cues = parse(&format!("WEBVTT\n\n00:01.000 --> 00:02.000\n{line}")).cues;
        assert_eq!(cues[0].text(), "Café —’ &lt; AT&T &not &nonsense; &#xD800;");
    }

    #[test]
    fn untidy_subrip_gives_the_same_cues() {
        for text in [
            "\u{feff}1\r\n00:00:01,500 --> 00:00:02,000\r\n{\\an8}It was\r\n42\r\n\r\n2\r\n00:00:03,000 --> 00:00:04,000\r\nGo.",
            "1\n0:0:1.5-->0:0:2\nIt was\n42\n2\n00:00:03:000 —> 00:00:04:000 X1:5\n<font color=\"red\">Go.</font>\n\n\n",
            "A title\n\n1\n\n00:00:01,500 --> 00:00:02,000\n\nIt was\n\n42\n\n\n\n2\n\n00:00:03,000 --> 00:00:04,000\n\nGo.",
            "00:01,500 --> 00:02,000\nIt was\n42\n\n00:03,000 --> 00:04,000\nGo.",
        ] {
            let cues =
                Vec::from_iter(parse(text).cues.iter().map(|cue| (cue.time.clone(), cue.text())));
            assert_eq!(cues, [(1.5..2.0, "It was\n42".into()), (3.0..4.0, "Go.".into())], "{text}");
        }
    }

    #[test]
    fn prose_is_not_subtitles_and_broken_times_are_named() {
        assert_eq!(Subtitles::parse("At 10:30 --> lunch.\n17\n"), Ok(None));
        let broken = Subtitles::parse("1\n00:01,0 --> 00:02,0\nHi\n\n2\n00:03,0 --> soon\nBye");
        assert!(broken.unwrap_err().cause.starts_with("line 6"));
    }
}
