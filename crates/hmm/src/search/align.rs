//! Forced alignment: where each word, phone and state of a known text lies.

use super::lattice::Event;
use super::network::Network;
use super::prefixes::{Grammar, Prefixes, Weights};
use super::viterbi::{Detail, Pruning, search};
use super::{Emissions, Transcript};
use crate::topology::{Hmm, SILENCE, STATES_PER_PHONE, Triphone};
use attune_base::{Error, ErrorKind, Result};
use attune_text::Successor;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Tried in turn until the search reaches the end of the text. Most speech needs only the first.
const BEAMS: [f32; 3] = [150.0, 600.0, 100_000.0];
const MAX_ACTIVE: usize = 3000;
const WEIGHTS: Weights = Weights { language: 1.0, word_penalty: 0.0, pause_penalty: 3.0 };

/// The frames spent in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub state: u16,
    pub phone: u8,
    /// Which of the phone's states this is.
    pub position: u8,
    pub start: u32,
    pub end: u32,
}

impl Segment {
    pub fn frames(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alignment {
    /// Every frame in order, [`STATES_PER_PHONE`] segments to a phone.
    pub segments: Vec<Segment>,
    /// The frames of each word of the transcript.
    pub words: Vec<Range<usize>>,
    /// The log-likelihood of the path: emissions, transitions and pause penalties.
    pub score: f64,
}

impl Alignment {
    /// The score without its pause penalties.
    #[doc(hidden)]
    pub fn log_likelihood(&self) -> f64 {
        let pauses = self.phones().filter(|(phone, _)| *phone == SILENCE).count();
        self.score + pauses as f64 * f64::from(WEIGHTS.pause_penalty)
    }

    /// The tied state of each frame.
    pub fn states(&self) -> impl Iterator<Item = u16> + '_ {
        self.segments.iter().flat_map(|segment| segment.frames().map(|_| segment.state))
    }

    /// Each phone in its context, pauses included.
    pub fn triphones(&self) -> Vec<Triphone> {
        let phones: Vec<_> = self.phones().collect();
        let neighbour = |at: Option<usize>| {
            at.and_then(|at| phones.get(at)).map_or(SILENCE, |(phone, _)| *phone)
        };
        let triphone = |(at, (phone, frames)): (usize, &(u8, Range<usize>))| Triphone {
            left: neighbour(at.checked_sub(1)),
            phone: *phone,
            right: neighbour(Some(at + 1)),
            word_position: Triphone::word_position(
                self.words.binary_search_by_key(&frames.start, |word| word.start).is_ok(),
                self.words.binary_search_by_key(&frames.end, |word| word.end).is_ok(),
            ),
        };
        phones.iter().enumerate().map(triphone).collect()
    }

    /// Each phone with its frames, pauses included.
    pub fn phones(&self) -> impl Iterator<Item = (u8, Range<usize>)> + '_ {
        let phones = self.segments.chunks_exact(STATES_PER_PHONE);
        phones.map(|states| {
            (states[0].phone, states[0].start as usize..states[STATES_PER_PHONE - 1].end as usize)
        })
    }
}

/// The likeliest path through `transcript`, choosing among pronunciations and optional pauses.
/// It says nothing of whether the text is right: nearly any text that fits in the clip aligns.
pub fn align(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
) -> Result<Alignment> {
    align_within(hmm, transcript, emissions, &BEAMS)
}

/// As [`align`], for judging each word. A narrow beam can lose a hesitant speaker for a while.
#[doc(hidden)]
pub fn align_widely(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
) -> Result<Alignment> {
    align_within(hmm, transcript, emissions, &BEAMS[1..])
}

/// As [`align`], with no beam, for a clip that holds seconds of speech that its text lacks.
#[doc(hidden)]
pub fn align_exhaustively(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
) -> Result<Alignment> {
    align_within(hmm, transcript, emissions, &BEAMS[2..])
}

fn align_within(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
    beams: &[f32],
) -> Result<Alignment> {
    let frames = emissions.frames();
    let refuse = |cause: &str| {
        Error::new(
            ErrorKind::WrongText,
            cause,
            "Check that the text is what was said, or record it again",
        )
    };
    let shortest = |variants: &Vec<Vec<u8>>| variants.iter().map(Vec::len).min().unwrap_or(0);
    if transcript.pronunciations.iter().map(shortest).sum::<usize>().max(1) * STATES_PER_PHONE
        > frames
    {
        return Err(refuse("the speech is too short to hold its text"));
    }
    let found = best_path(hmm, transcript, emissions, false, beams);
    found
        .map(|(_, alignment)| alignment)
        .ok_or_else(|| refuse("the speech does not follow its text"))
}

/// As [`align`], but free to say any one run of the words, or none. Also gives the run.
#[doc(hidden)]
pub fn align_excerpt(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
) -> Option<(Range<usize>, Alignment)> {
    // An excerpt can always end, so a narrow beam would not show that it had gone astray.
    best_path(hmm, transcript, emissions, true, &BEAMS[1..])
}

fn best_path(
    hmm: &Hmm,
    transcript: &Transcript,
    emissions: &mut dyn Emissions,
    excerpt: bool,
    beams: &[f32],
) -> Option<(Range<usize>, Alignment)> {
    let words = (0..transcript.pronunciations.len() as u32).map(|word| Successor {
        word,
        log_prob: 0.0,
        next: word + 1,
    });
    let grammar = Arc::new(Sequence { words: words.collect(), excerpt });
    let mut network =
        Network::new(hmm, Prefixes::new(grammar, &transcript.pronunciations, WEIGHTS));
    let attempt = |&beam: &f32| {
        search(&mut network, emissions, Pruning { beam, max_active: MAX_ACTIVE }, Detail::States)
    };
    let outcome = beams.iter().filter_map(attempt).find(|outcome| outcome.complete)?;
    let events = outcome.lattice.path(outcome.end);
    let first = events.iter().find_map(Event::word).unwrap_or(0) as usize;
    let alignment = read_path(&events, emissions.frames() as u32, outcome.score);
    Some((first..first + alignment.words.len(), alignment))
}

pub(super) fn read_path(events: &[Event], frames: u32, score: f64) -> Alignment {
    let mut segments: Vec<Segment> = Vec::new();
    // A word is labelled just before the first state of its last phone.
    let mut word_ends = Vec::new();
    for event in events {
        match *event {
            Event::State { state, phone, position, frame } => {
                if let Some(previous) = segments.last_mut() {
                    previous.end = frame;
                }
                segments.push(Segment { state, phone, position, start: frame, end: frames });
            }
            Event::Word(_) => word_ends.push(segments.len() + STATES_PER_PHONE),
            Event::Merge { .. } => {}
        }
    }
    let span = |(first, &end): (usize, &usize)| {
        let spoken = segments[first..end].iter().find(|segment| segment.phone != SILENCE);
        spoken.unwrap_or(&segments[first]).start as usize..segments[end - 1].end as usize
    };
    let words =
        std::iter::once(0).chain(word_ends.iter().copied()).zip(&word_ends).map(span).collect();
    Alignment { segments, words, score }
}

/// The grammar of one fixed sentence. A history is the number of the next word.
struct Sequence {
    words: Vec<Successor>,
    /// Whether it may start and end at any word.
    excerpt: bool,
}

impl Grammar for Sequence {
    fn start(&self) -> u32 {
        0
    }
    fn successors(&self, history: u32) -> &[Successor] {
        if self.excerpt && history == 0 {
            return &self.words;
        }
        self.words.get(history as usize).map_or(&[], std::slice::from_ref)
    }
    fn backoff(&self, _: u32) -> Option<(u32, f32)> {
        None
    }
    fn end_log_prob(&self, history: u32) -> f32 {
        if self.excerpt || history as usize == self.words.len() { 0.0 } else { f32::NEG_INFINITY }
    }
}
