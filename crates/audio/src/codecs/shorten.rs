//! Shorten, the lossless codec within the SPHERE files of WSJ and of telephone corpora. See
//! Robinson, "SHORTEN: simple lossless and near-lossless waveform compression" (1994), section 3.

use super::I16_SCALE;
use crate::Warning;
use crate::input::Input;
use crate::source::{Layout, Source, damaged, unsupported};
use attune_base::Result;
use audio_codec_algorithms::decode_ulaw;
use std::io::{BufReader, Bytes, Read};

/// The commands. Those up to 3 are blocks predicted by a polynomial of that order.
const QUIT: u32 = 4;
const BLOCK_SIZE: u32 = 5;
const BIT_SHIFT: u32 = 6;
const LPC: u32 = 7;
const ZERO: u32 = 8;
const VERBATIM: u32 = 9;
const POLYNOMIALS: [&[i64]; 4] = [&[], &[1], &[2, -1], &[3, -3, 1]];
const LPC_FRACTION_BITS: u32 = 5;

/// The types of sample: 16 bits in either order, and µ-law codes ranked by their value.
const SIGNED_16: [u32; 2] = [3, 5];
const MU_LAW: u32 = 8;

const LONGEST_BLOCK: u32 = 1 << 16;
const LONGEST_MEMORY: u32 = 1024;

struct Channel {
    /// The last samples, then the current block.
    samples: Vec<i32>,
    block_means: Vec<i64>,
}

pub struct Shorten<'a> {
    bits: Bits<'a>,
    layout: Layout,
    is_version_2: bool,
    is_mu_law: bool,
    block_size: usize,
    history: usize,
    shift: u32,
    channels: Vec<Channel>,
    /// Whether it has ended, and if so how well.
    end: Option<Option<Warning>>,
}

impl<'a> Shorten<'a> {
    pub fn open(input: Input<'a>, layout: Layout) -> Result<Self> {
        let mut bits =
            Bits { bytes: BufReader::new(input).bytes(), held: 0, count: 0, ran_out: false };
        let invalid = || damaged("the Shorten header is invalid");
        let (magic, version) = bits.take(32).zip(bits.take(8)).ok_or_else(invalid)?;
        let fields: Option<Vec<u32>> = (0..6).map(|_| bits.long()).collect();
        let Some(&[kind, channels, block_size, order, means, skipped]) = fields.as_deref() else {
            return Err(invalid());
        };
        let is_sound = magic.to_be_bytes() == *b"ajkg"
            && channels as usize == layout.channels
            && (1..=LONGEST_BLOCK).contains(&block_size)
            && order.max(means) <= LONGEST_MEMORY;
        if !is_sound {
            return Err(invalid());
        }
        if !(1..=2).contains(&version) || !(kind == MU_LAW || SIGNED_16.contains(&kind)) {
            return Err(unsupported(&format!("Shorten {version} with samples of type {kind}")));
        }
        (0..skipped).try_for_each(|_| bits.rice(7).map(drop)).ok_or_else(invalid)?;
        let history = order.max(3) as usize;
        let silence =
            |_| Channel { samples: vec![0; history], block_means: vec![0; means as usize] };
        Ok(Self {
            bits,
            layout,
            is_version_2: version == 2,
            is_mu_law: kind == MU_LAW,
            block_size: block_size as usize,
            history,
            shift: 0,
            channels: (0..channels).map(silence).collect(),
            end: None,
        })
    }

    /// One block of every channel, interleaved; empty at the end, and `None` if it is invalid.
    fn next_frames(&mut self) -> Option<Vec<f32>> {
        let width = self.channels.len();
        let mut frames = Vec::new();
        let mut channel = 0;
        while channel < width {
            match self.bits.rice(2)? {
                QUIT => return Some(Vec::new()),
                BLOCK_SIZE if channel == 0 => {
                    let size = self.bits.long().filter(|n| (1..=LONGEST_BLOCK).contains(n))?;
                    self.block_size = size as usize;
                }
                BIT_SHIFT => self.shift = self.bits.rice(2).filter(|&shift| shift <= 32)?,
                VERBATIM => {
                    (0..self.bits.rice(5)?).try_for_each(|_| self.bits.rice(8).map(drop))?
                }
                command @ (0..=3 | LPC | ZERO) => {
                    self.decode_block(command, channel)?;
                    frames.resize(self.block_size * width, 0.0);
                    let block = &self.channels[channel].samples[self.history..];
                    for (frame, &sample) in frames.chunks_exact_mut(width).zip(block) {
                        frame[channel] = f32::from(self.linear(sample)) / I16_SCALE;
                    }
                    channel += 1;
                }
                _ => return None,
            }
        }
        Some(frames)
    }

    fn decode_block(&mut self, command: u32, channel: usize) -> Option<()> {
        let Channel { samples, block_means } = &mut self.channels[channel];
        samples.drain(..samples.len() - self.history);
        // Version 2 rounds its means, and keeps them at full scale.
        let (rounds, shift) = if self.is_version_2 { (1, self.shift) } else { (0, 0) };
        let mean = |sum: i64, count: usize| (sum + rounds * (count as i64 / 2)) / count as i64;
        let offset = match block_means.len() {
            0 => 0,
            count => mean(block_means.iter().sum(), count) >> shift,
        };
        if command == ZERO {
            samples.resize(self.history + self.block_size, 0);
        } else {
            let width = self.bits.rice(3).filter(|&width| width < 31)?;
            let (weights, fraction_bits, bias, offset) = match command {
                LPC => {
                    let order = self.bits.rice(2).filter(|&n| n as usize <= self.history)?;
                    let weights = (0..order).map(|_| self.bits.signed(LPC_FRACTION_BITS));
                    let bias = rounds << LPC_FRACTION_BITS;
                    (weights.collect::<Option<_>>()?, LPC_FRACTION_BITS, bias, offset)
                }
                0 => (Vec::new(), 0, 0, offset),
                order => (POLYNOMIALS[order as usize].to_vec(), 0, 0, 0),
            };
            for _ in 0..self.block_size {
                let past = samples.iter().rev().map(|&x| i64::from(x) - offset);
                let terms = weights.iter().zip(past).map(|(&weight, x)| weight.wrapping_mul(x));
                let predicted = terms.fold(bias, i64::wrapping_add) >> fraction_bits;
                samples.push(predicted.wrapping_add(offset + self.bits.signed(width)?) as i32);
            }
        }
        if !block_means.is_empty() {
            let sum = samples[self.history..].iter().map(|&x| i64::from(x)).sum();
            block_means.remove(0);
            block_means.push(i64::from((mean(sum, self.block_size) << shift) as i32));
        }
        Some(())
    }

    fn linear(&self, sample: i32) -> i16 {
        if !self.is_mu_law {
            return (i64::from(sample) << self.shift) as i16;
        }
        // A shift keeps only the codes that lie a multiple of 2^shift smallest steps from zero.
        // That is exact up to a shift of 4, which no block of speech or noise reaches.
        let steps = |code: u8| ((16 + u64::from(code % 16)) << (code / 16)) - 16;
        let kept = (0..128).filter(|&code| steps(code).trailing_zeros() >= self.shift);
        let mut magnitudes = kept.map(|code| decode_ulaw(!code));
        // −1 is the negative zero.
        let rank = if sample < 0 { !sample } else { sample };
        magnitudes.nth(rank as usize).unwrap_or(0) * if sample < 0 { -1 } else { 1 }
    }
}

impl Source for Shorten<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> bool {
        if self.end.is_none() {
            match self.next_frames() {
                Some(frames) if frames.is_empty() => self.end = Some(None),
                Some(frames) => samples.extend(frames),
                None if self.bits.ran_out => self.end = Some(Some(Warning::Truncated)),
                None => self.end = Some(Some(Warning::Damaged)),
            }
        }
        self.end.is_none()
    }

    fn damage(&self) -> Option<Warning> {
        self.end.flatten()
    }
}

/// A stream of bits, the highest of each byte first.
struct Bits<'a> {
    bytes: Bytes<BufReader<Input<'a>>>,
    held: u64,
    count: u32,
    ran_out: bool,
}

impl Bits<'_> {
    /// Takes the next `count` bits, which must be at most 32.
    fn take(&mut self, count: u32) -> Option<u32> {
        while self.count < count {
            let byte = self.bytes.next().and_then(|byte| byte.ok());
            self.ran_out = byte.is_none();
            self.held = self.held << 8 | u64::from(byte?);
            self.count += 8;
        }
        self.count -= count;
        Some((self.held >> self.count & ((1 << count) - 1)) as u32)
    }

    /// The high part in unary, then `width` low bits.
    fn rice(&mut self, width: u32) -> Option<u32> {
        let mut high = 0u32;
        while self.take(1)? == 0 {
            high = high.checked_add(1)?;
        }
        u32::try_from(u64::from(high) << width | u64::from(self.take(width)?)).ok()
    }

    fn signed(&mut self, width: u32) -> Option<i64> {
        let folded = i64::from(self.rice(width + 1)?);
        Some(if folded & 1 == 0 { folded >> 1 } else { !(folded >> 1) })
    }

    /// A number that follows its own width.
    fn long(&mut self) -> Option<u32> {
        let width = self.rice(2).filter(|&width| width <= 32)?;
        self.rice(width)
    }
}
