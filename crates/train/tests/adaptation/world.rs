//! A small acoustic model, and speech drawn from speakers who differ from it in known ways.

use attune_core::adapt::learning::Space;
use attune_core::adapt::{Adapted, Example, Family, Settings};
use attune_core::features::{CEPSTRA, Cepstra, Frames, Projection};
use attune_core::model::{AcousticModel, Fit, Gmm, GmmScorer, Hmm, Parts, Tree, TreeNode, Voice};
use attune_core::model::{Subject, Triphone, Unadapted};
use attune_core::search::Transcript;
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::sync::Arc;

pub const DIM: usize = 6;
pub const PHONES: usize = 9;
/// Three for each phone, and one more from the tree's one question.
pub const STATES: usize = 3 * PHONES + 1;
pub const GAUSSIANS: usize = 2 * STATES;
const FRAMES_PER_STATE: usize = 5;

pub struct World {
    pub parts: Parts,
    pub space: Arc<Space>,
    rng: RefCell<ChaCha8Rng>,
}

/// Sentences, and for each of their frames the Gaussian that it came from.
pub struct Drawn {
    pub sentences: Vec<Example>,
    pub frames: Vec<(usize, Vec<f32>)>,
}

impl World {
    /// Its Gaussians are so far apart that there is no doubt which one a frame belongs to.
    pub fn new() -> Self {
        Self::with_spread(10.0)
    }

    pub fn with_spread(spread: f32) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(7);
        let mut gmm = Gmm::empty(DIM);
        for _ in 0..STATES {
            gmm.push_state([0.4, 0.6].map(|weight| {
                let mean = Vec::from_iter((0..DIM).map(|_| spread * normal(&mut rng)));
                let variance = (0..DIM).map(|d| (1 + d) as f32 * rng.random_range(0.2..0.5));
                (weight, mean, variance.collect())
            }));
        }
        let mut tree = Tree::monophones(PHONES);
        let yes = tree.nodes.len() as u32;
        tree.nodes.extend([3, STATES as u16 - 1].map(|state| TreeNode::Leaf { state }));
        tree.nodes[3] =
            TreeNode::Question { subject: Subject::LeftPhone, values: (0..5).collect(), yes };
        let names = (0..PHONES).map(|phone| format!("p{phone}")).collect();
        let centre = Projection::INPUTS / 2 - CEPSTRA / 2;
        let picks = DMatrix::from_fn(DIM, Projection::INPUTS, |d, at| f32::from(at == centre + d));
        let model = AcousticModel {
            hmm: Hmm::new(names, tree, vec![0.8; STATES]),
            projection: Projection::from_matrix(&picks),
            gmm,
        };
        let parts = Parts::new(&model.to_bytes()).unwrap();
        Self { space: Space::of(&parts).unwrap(), parts, rng: RefCell::new(rng) }
    }

    pub fn gmm(&self) -> &Gmm {
        &self.parts.acoustic().gmm
    }

    pub fn noise(&self, rows: usize, columns: usize) -> DMatrix<f32> {
        DMatrix::from_fn(rows, columns, |_, _| normal(&mut self.rng.borrow_mut()))
    }

    /// The model with its means moved by `offsets`, in typical deviations. Silence stays.
    pub fn moved(&self, offsets: &DMatrix<f32>) -> Gmm {
        let mut gmm = self.gmm().clone();
        for (at, mean) in gmm.means.iter_mut().enumerate() {
            if !self.space.is_silent(at / DIM) {
                *mean += offsets[at] * self.space.deviations[at % DIM];
            }
        }
        gmm
    }

    /// Sentences of twelve one-phone words, spoken by `speaker` and then changed by `distort`.
    pub fn draw_through(&self, speaker: &Gmm, count: usize, distort: impl Fn(&mut [f32])) -> Drawn {
        let rng = &mut *self.rng.borrow_mut();
        let mut drawn = Drawn { sentences: Vec::new(), frames: Vec::new() };
        for _ in 0..count {
            let words = Vec::from_iter((0..12).map(|_| rng.random_range(1..PHONES as u8)));
            let phones = [&[0, 0], &words[..], &[0, 0]].concat();
            let tree = self.parts.acoustic().hmm.tree();
            let states = phones.windows(3).flat_map(|context| {
                let (left, phone, right) = (context[0], context[1], context[2]);
                (0..3).map(move |at| {
                    tree.state(Triphone { left, phone, right, word_position: 0 }, at)
                })
            });
            let mut values = Vec::new();
            for state in states.flat_map(|state| [usize::from(state); FRAMES_PER_STATE]) {
                let g = 2 * state + usize::from(rng.random::<f32>() > speaker.weights[2 * state]);
                let gaussian = speaker.mean(g).iter().zip(speaker.variance(g));
                let mut frame = Vec::from_iter(gaussian.map(|(m, v)| m + v.sqrt() * normal(rng)));
                distort(&mut frame);
                values.extend(frame.iter().chain(&[0.0; CEPSTRA - DIM]));
                drawn.frames.push((g, frame));
            }
            let frames = Frames::new(CEPSTRA, values);
            let cepstra = Cepstra { frames, first_sample: 0, channel: [0.0; CEPSTRA] };
            let transcript = Transcript {
                words: words.iter().map(|phone| format!("W{phone}")).collect(),
                pronunciations: words.iter().map(|&phone| vec![vec![phone]]).collect(),
            };
            let alignment = Unadapted
                .fit_clip(&self.parts, &transcript, &cepstra.clone().into())
                .unwrap()
                .alignment;
            drawn.sentences.push(Example::new(cepstra.into(), transcript, alignment));
        }
        drawn
    }

    pub fn draw(&self, speaker: &Gmm, count: usize) -> Drawn {
        self.draw_through(speaker, count, |_| {})
    }

    pub fn adapt(&self, method: &str, sentences: &[Example], settings: Settings) -> Adapted {
        let method = Family::named("gmm").unwrap().method(method).unwrap();
        method.estimate(&self.parts, &Vec::from_iter(sentences), &settings).unwrap()
    }

    /// The log-likelihood per frame, along the sentences' own alignments.
    pub fn score(&self, voice: &dyn Voice, speech: &Drawn) -> f64 {
        let total = |sentence: &Example| {
            let mut emissions = voice.clip_emissions(&self.parts, &sentence.clip);
            Fit::along(sentence.alignment.clone(), &mut *emissions).total()
        };
        speech.sentences.iter().map(total).sum::<f64>() / speech.frames.len() as f64
    }

    pub fn score_gmm(&self, gmm: &Gmm, speech: &Drawn) -> f64 {
        let scorer = GmmScorer::new(gmm);
        let total = |sentence: &Example| {
            let features = self.parts.acoustic().features(sentence.clip.cepstra());
            scorer.log_likelihood(&features, sentence.alignment.states())
        };
        speech.sentences.iter().map(total).sum::<f64>() / speech.frames.len() as f64
    }
}

fn normal(rng: &mut ChaCha8Rng) -> f32 {
    let radius = (-2.0 * rng.random_range(1e-9_f32..1.0).ln()).sqrt();
    radius * rng.random_range(0.0..std::f32::consts::TAU).cos()
}

pub fn weighted(prior_weight: f32) -> Settings {
    Settings { prior_weight: Some(prior_weight), ..Settings::default() }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}
