//! What the search needs from an acoustic model.

use std::ops::Range;

/// Frames that a model may score in one call.
pub const BLOCK: usize = 16;

/// The log-likelihood of each frame of one clip in each tied state.
pub trait Emissions {
    fn frames(&self) -> usize;

    /// Writes the score at `frame` to `out[frame % BLOCK]`, and as many later ones as come cheaply
    /// to the places after it. Returns how many it wrote from `frame` on, at least one.
    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize;

    /// The scores of all the frames of one block.
    fn whole_block(&mut self, state: usize, block: usize) -> [f32; BLOCK] {
        let (mut frame, mut scores) = (block * BLOCK, [0.0; BLOCK]);
        let end = self.frames().min(frame + BLOCK);
        while frame < end {
            frame += self.score(state, frame, &mut scores);
        }
        scores
    }
}

/// Emissions times an acoustic scale.
pub struct Scaled<'a>(pub &'a mut dyn Emissions, pub f32);

impl Emissions for Scaled<'_> {
    fn frames(&self) -> usize {
        self.0.frames()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let written = self.0.score(state, frame, out);
        out[frame % BLOCK..][..written].iter_mut().for_each(|score| *score *= self.1);
        written
    }
}

/// Some of a clip's frames, numbered from 0.
pub struct Excerpt<'a>(pub &'a mut dyn Emissions, pub Range<usize>);

impl Emissions for Excerpt<'_> {
    fn frames(&self) -> usize {
        self.1.len()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let (source, mut scores) = (self.1.start + frame, [0.0; BLOCK]);
        let known = self.0.score(state, source, &mut scores);
        let written = known.min(BLOCK - frame % BLOCK).min(self.1.end - source);
        out[frame % BLOCK..][..written].copy_from_slice(&scores[source % BLOCK..][..written]);
        written
    }
}

/// Asks for each score once, given that frames are visited in order.
pub(super) struct ScoreCache<'a> {
    emissions: &'a mut dyn Emissions,
    scores: Vec<[f32; BLOCK]>,
    known_until: Vec<u32>,
    /// Unless it is empty, each frame's best score so far and its state.
    pub leaders: Vec<(f32, u16)>,
}

impl<'a> ScoreCache<'a> {
    pub fn new(emissions: &'a mut dyn Emissions, states: usize) -> Self {
        let (scores, known_until) = (vec![[0.0; BLOCK]; states], vec![0; states]);
        Self { emissions, scores, known_until, leaders: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&mut self, state: u16, frame: usize) -> f32 {
        let state = usize::from(state);
        if frame as u32 >= self.known_until[state] {
            let written = self.emissions.score(state, frame, &mut self.scores[state]);
            self.known_until[state] = (frame + written) as u32;
            let scores = &self.scores[state][frame % BLOCK..][..written];
            for (leader, &score) in self.leaders.iter_mut().skip(frame).zip(scores) {
                if score > leader.0 {
                    *leader = (score, state as u16);
                }
            }
        }
        self.scores[state][frame % BLOCK]
    }
}
