//! NIST SPHERE, the format of TIMIT, WSJ, AN4 and the LDC's telephone corpora.

use crate::codecs::{Encoding, Pcm, Shorten};
use crate::input::Input;
use crate::source::{Layout, Source, damaged, unsupported};
use attune_base::Result;

const LONGEST_HEADER: usize = 1 << 16;

pub(super) fn is_sphere(start: &[u8]) -> bool {
    start.starts_with(b"NIST_1A")
}

pub(super) fn open<'a>(input: &Input<'a>) -> Result<Box<dyn Source + 'a>> {
    let header = input.bytes_at(0, LONGEST_HEADER);
    let header = String::from_utf8_lossy(&header);
    let mut lines = header.lines().map(str::trim).skip(1).take_while(|&line| line != "end_head");
    let start = lines.next().and_then(|length| length.parse::<u64>().ok());
    let start = start.filter(|&start| start <= input.length());
    let start = start.ok_or_else(|| damaged("the SPHERE header is incomplete"))?;
    // Each line is a name, a type and a value.
    let text = |name: &str| {
        let fields = lines.clone().map(str::split_whitespace);
        fields.filter_map(|mut line| (line.next()? == name).then(|| line.nth(1))?).next()
    };
    let number = |name| text(name).and_then(|value| value.parse::<f64>().ok()).map(|n| n as u64);

    let rate = number("sample_rate").ok_or_else(|| damaged("the SPHERE header has no rate"))?;
    let channels = number("channel_count").unwrap_or(1).min(u16::MAX.into()) as usize;
    let frames = number("sample_count").filter(|&count| count > 0);
    let layout = Layout::within_limits(rate.min(u32::MAX.into()) as u32, channels, frames)?;
    let coding = text("sample_coding").unwrap_or("pcm");
    if coding.contains("embedded-shorten") {
        return Ok(Box::new(Shorten::open(input.starting_at(start), layout)?));
    }
    let order = text("sample_byte_format").unwrap_or("01");
    let bytes = number("sample_n_bytes").unwrap_or(2);
    let encoding = match (coding, bytes) {
        _ if order.starts_with("shortpack") => return Err(unsupported("SPHERE with shortpack")),
        ("ulaw" | "mu-law", _) => Encoding::MuLaw,
        ("alaw", _) => Encoding::ALaw,
        ("pcm", 1..=4) => {
            Encoding::Signed { bytes: bytes as usize, is_big_endian: !order.starts_with('0') }
        }
        _ => {
            let coding: String = coding.chars().filter(char::is_ascii_graphic).take(40).collect();
            return Err(unsupported(&format!("SPHERE coding {coding} with {bytes} bytes")));
        }
    };
    let length = frames.map(|n| n.saturating_mul((channels * encoding.bytes()) as u64));
    // Some corpora count the samples of all channels together.
    let length = length.filter(|&n| n / channels as u64 != input.length() - start);
    Ok(Box::new(Pcm::new(input, start, length, encoding, layout)))
}
