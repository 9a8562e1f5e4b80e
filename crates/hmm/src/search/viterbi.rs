//! Time-synchronous token passing with a beam and a cap on the number of tokens.

use super::emissions::{Emissions, ScoreCache};
use super::lattice::{Event, Lattice, START};
use super::network::{Arc, FAN, NO_WORD, Network};
use std::ops::Range;

/// What the lattice records, besides the words of the best path.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Words,
    States,
    /// Other word sequences that come within this much of the best.
    Alternatives(f32),
}

#[derive(Clone, Copy)]
pub(super) struct Pruning {
    pub beam: f32,
    pub max_active: usize,
}

pub(super) struct Outcome {
    pub lattice: Lattice,
    pub end: u32,
    pub score: f64,
    /// Whether the path ends where the grammar may end.
    pub complete: bool,
    /// With [`Detail::Alternatives`], the best of the states scored in each frame.
    pub best_states: Vec<u16>,
}

#[derive(Clone, Copy)]
struct Token {
    node: u32,
    /// Relative to the best token of the frame before, which keeps precision in long clips.
    score: f32,
    lattice: u32,
    state: u16,
}

/// The best path through `network`, or nothing if the clip has no frames or the grammar no paths.
pub(super) fn search(
    network: &mut Network,
    emissions: &mut dyn Emissions,
    pruning: Pruning,
    detail: Detail,
) -> Option<Outcome> {
    let frames = emissions.frames();
    if frames == 0 {
        return None;
    }
    let mut scores = ScoreCache::new(emissions, network.state_count());
    if matches!(detail, Detail::Alternatives(_)) {
        scores.leaders.resize(frames, (f32::MIN, 0));
    }
    let mut search = Trellis {
        network,
        scores,
        detail,
        lattice: Lattice::new(),
        next: Vec::new(),
        frame: 0,
        best: f32::MIN,
        beam: pruning.beam,
    };
    search.network.step += 1;
    let arcs = search.network.start_arcs(pruning.max_active);
    search.leave(arcs, 0.0, START, f32::MIN);
    let mut active = Vec::new();
    let mut offset = 0.0;
    for frame in 1..frames {
        offset += f64::from(search.best);
        let beam = search.prune_into(&mut active, pruning);
        search.network.shrink(active.iter_mut().map(|token| &mut token.node));
        search.lattice.sweep(active.iter_mut().map(|token| &mut token.lattice));
        (search.frame, search.best) = (frame, f32::MIN);
        search.network.step += 1;
        // When the cap has narrowed the beam, most tokens beyond it would be made in vain.
        search.beam = pruning.beam.min(beam * 1.03);
        active.iter().for_each(|&token| search.advance(token, -beam));
    }
    search.finish(offset)
}

struct Trellis<'a> {
    network: &'a mut Network,
    scores: ScoreCache<'a>,
    detail: Detail,
    lattice: Lattice,
    /// The tokens of `frame`, the best score among them so far, and how far below it one may be.
    next: Vec<Token>,
    frame: usize,
    best: f32,
    beam: f32,
}

impl Trellis<'_> {
    /// Moves the surviving tokens to `active`, the best first, and returns the beam that they fill.
    fn prune_into(&mut self, active: &mut Vec<Token>, pruning: Pruning) -> f32 {
        const BINS: usize = 128;
        let mut beam = pruning.beam;
        if self.next.len() > pruning.max_active {
            let mut histogram = [0; BINS + 1];
            let bins_per_unit = BINS as f32 / beam;
            self.next.iter().for_each(|token| {
                histogram[(((self.best - token.score) * bins_per_unit) as usize).min(BINS)] += 1
            });
            let mut total = 0;
            let fitting = histogram[..BINS].iter().take_while(|&&count| {
                total += count;
                total <= pruning.max_active
            });
            beam = fitting.count().max(1) as f32 / bins_per_unit;
        }
        std::mem::swap(active, &mut self.next);
        self.next.clear();
        let (mut kept, mut leader) = (0, 0);
        for at in 0..active.len() {
            let token = Token { score: active[at].score - self.best, ..active[at] };
            active[kept] = token;
            leader = if token.score == 0.0 { kept } else { leader };
            kept += usize::from(token.score >= -beam);
        }
        active.truncate(kept);
        if kept > 0 {
            active.swap(0, leader);
        }
        beam
    }

    #[inline(always)]
    fn advance(&mut self, token: Token, threshold: f32) {
        let stay = self.network.nodes[token.node as usize].stay;
        let score = token.score + stay + self.scores.get(token.state, self.frame);
        if score >= self.best - self.beam {
            self.offer(Token { score, ..token }, |_| token.lattice);
        }
        let arcs = self.network.arcs_from(token.node);
        self.leave(arcs, token.score, token.lattice, threshold);
    }

    #[inline(always)]
    fn leave(&mut self, arcs: Range<usize>, score: f32, lattice: u32, threshold: f32) {
        for at in arcs {
            let arc = self.network.arcs[at];
            if arc.state == FAN {
                self.fan_out(arc.to, score + arc.weight, lattice, threshold);
            } else if score + arc.weight >= threshold {
                self.follow(at, arc, score, lattice);
            } else {
                break;
            }
        }
    }

    /// Follows the arcs of a fan, and of those that it backs off to.
    fn fan_out(&mut self, mut id: u32, mut score: f32, lattice: u32, threshold: f32) {
        loop {
            let (step, fan) = (self.network.step, &mut self.network.fans[id as usize]);
            // A better token has been this way in this frame, so only an alternative could matter.
            let margin = if let Detail::Alternatives(beam) = self.detail { beam } else { 0.0 };
            if fan.visit.0 != step || score > fan.visit.1 {
                fan.visit = (step, score);
            } else if score + margin <= fan.visit.1 {
                return;
            }
            let backoff = fan.backoff;
            for at in fan.arcs.clone() {
                let arc = self.network.arcs[at];
                if score + arc.weight < threshold {
                    break;
                }
                self.follow(at, arc, score, lattice);
            }
            let Some((shorter, weight)) = backoff else { return };
            (id, score) = (shorter, score + weight);
        }
    }

    #[inline(always)]
    fn follow(&mut self, at: usize, mut arc: Arc, from: f32, lattice: u32) {
        let score = from + arc.weight + self.scores.get(arc.state, self.frame);
        if score >= self.best - self.beam {
            arc.to = self.network.target(at);
            self.offer(Token { node: arc.to, score, lattice, state: arc.state }, |search| {
                search.record(arc, lattice)
            });
        }
    }

    #[inline(always)]
    fn record(&mut self, arc: Arc, mut lattice: u32) -> u32 {
        if arc.word != NO_WORD {
            lattice = self.lattice.push(lattice, Event::Word(arc.word));
        }
        if self.detail == Detail::States {
            let context = self.network.context(arc.to);
            let event = Event::State {
                state: arc.state,
                phone: context.phone,
                position: context.position,
                frame: self.frame as u32,
            };
            lattice = self.lattice.push(lattice, event);
        }
        lattice
    }

    /// Keeps the better of `token` and any other in its node. `lattice` runs only if it is needed.
    #[inline(always)]
    fn offer(&mut self, token: Token, lattice: impl FnOnce(&mut Self) -> u32) {
        self.best = if token.score > self.best { token.score } else { self.best };
        let slot = &mut self.network.nodes[token.node as usize].slot;
        // A slot left over from an earlier frame points at another node's token, or at none.
        let Some(&rival) = self.next.get(*slot as usize).filter(|rival| rival.node == token.node)
        else {
            *slot = self.next.len() as u32;
            let lattice = lattice(self);
            return self.next.push(Token { lattice, ..token });
        };
        let slot = *slot as usize;
        let gap = (token.score - rival.score).abs();
        if matches!(self.detail, Detail::Alternatives(beam) if gap < beam) {
            let token = Token { lattice: lattice(self), ..token };
            let (winner, loser) =
                if token.score > rival.score { (token, rival) } else { (rival, token) };
            self.next[slot] =
                Token { lattice: self.lattice.merge(winner.lattice, loser.lattice, gap), ..winner };
        } else if token.score > rival.score {
            self.next[slot] = Token { lattice: lattice(self), ..token };
        }
    }

    fn finish(mut self, offset: f64) -> Option<Outcome> {
        let ended = |token: &Token| {
            Some(Token { score: token.score + self.network.final_weight(token.node)?, ..*token })
        };
        let finals: Vec<Token> = self.next.iter().filter_map(ended).collect();
        let complete = !finals.is_empty();
        let candidates = if complete { finals } else { self.next };
        let best = *candidates.iter().max_by(|a, b| a.score.total_cmp(&b.score))?;
        let mut end = best.lattice;
        if let Detail::Alternatives(beam) = self.detail {
            for other in candidates.iter().filter(|other| best.score - other.score < beam) {
                end = self.lattice.merge(end, other.lattice, best.score - other.score);
            }
        }
        let best_states = self.scores.leaders.iter().map(|&(_, state)| state).collect();
        let score = offset + f64::from(best.score);
        Some(Outcome { lattice: self.lattice, end, score, complete, best_states })
    }
}
