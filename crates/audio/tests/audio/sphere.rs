//! NIST SPHERE. Each file is also given to ffmpeg, which checks that it is what it claims to be.

use super::files::{convert, decode};
use super::{voice, wav};
use attune_audio::{Clip, Warning};

fn sphere(fields: &str, audio: &[u8]) -> Vec<u8> {
    let header = format!(
        "NIST_1A\n   1024\ndatabase_id -s5 TIMIT\nchannel_count -i 1\nsample_count -i 48000\n\
         sample_rate -i 16000\n{fields}\nend_head\n"
    );
    [format!("{header:1024}").as_bytes(), audio].concat()
}

fn assert_as_ffmpeg_reads(file: &[u8], form: &str) {
    assert!(decode(file, form) == decode(&convert(file, "-f wav"), form), "{form}");
    let cut = Clip::decode(&file[..file.len() / 2]).unwrap();
    assert_eq!(cut.warnings, [Warning::Truncated], "{form}");
}

#[test]
fn plain_samples_are_read_in_either_byte_order() {
    for (format, fields) in [
        ("s16le", "sample_n_bytes -i 2\nsample_byte_format -s2 01"),
        ("s16be", "sample_n_bytes -i 2\nsample_byte_format -s2 10\nsample_coding -s3 pcm"),
        ("mulaw", "sample_n_bytes -i 1\nsample_byte_format -s1 1\nsample_coding -s4 ulaw"),
    ] {
        let audio = convert(&wav(voice()), &format!("-f {format}"));
        assert_as_ffmpeg_reads(&sphere(fields, &audio), format);
    }
}

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn rice(&mut self, value: i32, width: i32) {
        self.0.extend((0..=value >> width).map(|n| n == value >> width));
        self.0.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
    }

    fn signed(&mut self, value: i32, width: i32) {
        self.rice(if value < 0 { !value << 1 | 1 } else { value << 1 }, width + 1);
    }

    fn long(&mut self, value: i32) {
        self.rice(9, 2);
        self.rice(value, 9);
    }
}

/// The voice through each of Shorten's commands in turn. Only the polynomials of order 1 and up
/// are given true residuals: the others make some waveform, which the two decoders must agree on.
fn shortened() -> Vec<u8> {
    let mut bits = Bits::default();
    // Little-endian samples, one channel, the block size, the LPC order, four means, no prefix.
    [5, 1, 240, 3, 4, 0].into_iter().for_each(|field| bits.long(field));
    let header = &wav(voice())[..44];
    bits.rice(9, 2);
    bits.rice(header.len() as i32, 5);
    header.iter().for_each(|&byte| bits.rice(byte.into(), 8));
    let samples: Vec<i32> = voice().iter().map(|x| (x * 2000.0) as i32 + 50).collect();
    for (number, block) in samples.chunks(240).enumerate() {
        if number == 100 {
            bits.rice(6, 2);
            bits.rice(1, 2);
        }
        let command = [8, 7, 0, 1, 2, 3, 1, 0, 7][number % 9];
        bits.rice(command, 2);
        if command == 8 {
            continue;
        }
        bits.rice(6, 3);
        if command == 7 {
            bits.rice(2, 2);
            [20, -9].into_iter().for_each(|weight| bits.signed(weight, 5));
        }
        for n in (0..block.len()).map(|n| number * 240 + n) {
            let x = |back: usize| samples[n - back];
            let differences = [x(0), x(0) - x(1), x(0) - 2 * x(1) + x(2)];
            let third = x(0) - 3 * x(1) + 3 * x(2) - x(3);
            bits.signed(if command == 3 { third } else { differences[command as usize % 7] }, 6);
        }
    }
    bits.rice(4, 2);
    bits.0.resize(bits.0.len().next_multiple_of(32), false);
    let bytes = bits.0.chunks(8).map(|byte| byte.iter().fold(0, |n, &bit| n << 1 | u8::from(bit)));
    b"ajkg\x02".iter().copied().chain(bytes).collect()
}

#[test]
fn shorten_decodes_as_in_ffmpeg() {
    let fields = "sample_n_bytes -i 2\nsample_coding -s26 pcm,embedded-shorten-v2.00";
    assert_as_ffmpeg_reads(&sphere(fields, &shortened()), "shorten");
}
