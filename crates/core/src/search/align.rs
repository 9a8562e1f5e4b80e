//! Forced alignment: where each word, phone and state of a known text lies.

use super::network::Network;
use super::prefixes::{Grammar, Prefixes, Weights};
use super::trace::Event;
use super::viterbi::{Detail, Pruning, search};
use super::{Emissions, Transcript};
use crate::model::{Hmm, SILENCE, STATES_PER_PHONE};
use crate::text::Successor;
use crate::{Error, ErrorKind, Result};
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
    /// The tied state of each frame.
    pub fn states(&self) -> impl Iterator<Item = u16> + '_ {
        self.segments.iter().flat_map(|segment| segment.frames().map(|_| segment.state))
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
    let words = (0..transcript.pronunciations.len() as u32).map(|word| Successor {
        word,
        log_prob: 0.0,
        next: word + 1,
    });
    let prefixes =
        Prefixes::new(Arc::new(Sequence(words.collect())), &transcript.pronunciations, WEIGHTS);
    let mut network = Network::new(hmm, prefixes);
    let mut attempts = BEAMS.iter().filter_map(|&beam| {
        search(&mut network, emissions, Pruning { beam, max_active: MAX_ACTIVE }, Detail::States)
    });
    let outcome = attempts
        .find(|outcome| outcome.complete)
        .ok_or_else(|| refuse("the speech does not follow its text"))?;
    Ok(read_path(&outcome.trace.path(outcome.end), frames as u32, outcome.score))
}

fn read_path(events: &[Event], frames: u32, score: f64) -> Alignment {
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

/// The grammar of one fixed sentence. A history is the number of words said.
struct Sequence(Vec<Successor>);

impl Grammar for Sequence {
    fn start(&self) -> u32 {
        0
    }
    fn successors(&self, history: u32) -> &[Successor] {
        self.0.get(history as usize).map_or(&[], std::slice::from_ref)
    }
    fn backoff(&self, _: u32) -> Option<(u32, f32)> {
        None
    }
    fn end_log_prob(&self, history: u32) -> f32 {
        if history as usize == self.0.len() { 0.0 } else { f32::NEG_INFINITY }
    }
}
