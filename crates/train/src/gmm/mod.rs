//! The GMM-HMM recipe: flat start, monophones, then three generations of tied triphones, each
//! grown from the alignments of the one before.

mod correction;
mod flat_start;
mod mixtures;
mod moments;
mod pools;
mod questions;
mod transforms;
mod tying;

use crate::corpus::{Aligned, Corpus, Take, align_takes, reproject};
use crate::{Checkpoints, Progress};
use attune_core::features::Projection;
use attune_core::model::{AcousticModel, Hmm, STATES_PER_PHONE, Tree};
use attune_core::{Error, ErrorKind, Result};
pub(crate) use moments::Moments;
use pools::Pools;

const MONOPHONE_ROUNDS: usize = 14;
const MONOPHONE_HOURS: f64 = 1.5;
const MONOPHONE_GAUSSIANS_PER_STATE: usize = 8;
/// A flat start converges sooner on short takes.
const SHORT_TAKE_FRAMES: usize = 600;
const SEMI_TIED_ROUNDS: usize = 3;

/// The size of the model. What is not given follows from the amount of speech.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct GmmOptions {
    pub states: Option<usize>,
    pub gaussians: Option<usize>,
    /// Keep the papers' cepstra, deltas and accelerations instead of learning a projection.
    pub plain_deltas: bool,
}

#[derive(Clone, Copy)]
struct Generation {
    name: &'static str,
    hours: f64,
    /// The shares of the final numbers of states and Gaussians.
    states: f64,
    gaussians: f64,
    learn_projection: bool,
    /// Whether it starts by learning the network that corrects the features.
    corrects: bool,
    realignments: usize,
}

const GENERATIONS: [Generation; 3] = [
    Generation {
        name: "first triphones",
        hours: 4.0,
        states: 0.4,
        gaussians: 0.2,
        learn_projection: false,
        corrects: false,
        realignments: 1,
    },
    Generation {
        name: "second triphones",
        hours: 8.0,
        states: 0.7,
        gaussians: 0.4,
        learn_projection: true,
        corrects: false,
        realignments: 0,
    },
    Generation {
        name: "final triphones",
        hours: f64::INFINITY,
        states: 1.0,
        gaussians: 1.0,
        learn_projection: true,
        corrects: true,
        realignments: 1,
    },
];

/// Trains the unadapted model. The result is the same on any number of cores, interrupted or not.
pub fn train_gmm(
    corpus: &Corpus,
    options: GmmOptions,
    checkpoints: &Checkpoints,
    progress: &dyn Progress,
) -> Result<AcousticModel> {
    let hours = corpus.original_hours();
    let states = options.states.unwrap_or((680.0 * hours.sqrt()) as usize + 1);
    let gaussians = options.gaussians.unwrap_or(((4600.0 * hours.powf(0.62)) as usize).max(states));
    if !(1..=60_000).contains(&states) || !(states..=1_000_000).contains(&gaussians) {
        let cause = format!("a model cannot have {states} states and {gaussians} Gaussians");
        let remedy =
            "Choose up to 60,000 states, and from one Gaussian a state up to a million in all";
        return Err(Error::new(ErrorKind::InvalidOption, cause, remedy));
    }
    let checkpoints = checkpoints.depending_on(corpus.fingerprint);
    let mut model = checkpoints.step("monophones", || monophones(corpus, progress))?;
    let checkpoints = checkpoints.depending_on(options);
    let corrects = !options.plain_deltas && hours >= correction::LEAST_HOURS;
    for generation in GENERATIONS {
        let takes = corpus.subset(generation.hours, |_| true);
        let share = |total: usize, share: f64| (total as f64 * share) as usize;
        let (states, gaussians) =
            (share(states, generation.states), share(gaussians, generation.gaussians));
        let learn_projection = generation.learn_projection && !options.plain_deltas;
        for round in 0..=generation.realignments {
            let name = format!("{}-{round}", generation.name.replace(' ', "-"));
            model = checkpoints.step(&name, || {
                let stage = format!("Aligning for the {}", generation.name);
                // Speech aligns better without its room, until the model has been fitted to it.
                let cepstra = if round == 0 { Take::dry } else { Take::as_heard };
                let aligned = align_takes(&model, &takes, cepstra, &stage, progress)?;
                let projection = if round == 0 && generation.corrects && corrects {
                    checkpoints
                        .step("network", || Ok(correction::learn(&model, &aligned, progress)))?
                } else {
                    model.projection.clone()
                };
                progress.begin(&format!("Estimating the {}", generation.name), 1);
                let next = match round {
                    0 => {
                        regrow(&model.hmm, projection, aligned, states, gaussians, learn_projection)
                    }
                    _ => reestimate(&model, &aligned, gaussians, 4),
                };
                progress.advance();
                Ok(next)
            })?;
        }
    }
    progress.note(&format!(
        "{} tied states, {} Gaussians",
        model.gmm.state_count(),
        model.gmm.gaussian_count()
    ));
    Ok(model)
}

fn monophones(corpus: &Corpus, progress: &dyn Progress) -> Result<AcousticModel> {
    let is_original = |take: &Take| corpus.speakers[take.speaker].is_original();
    let mut lengths: Vec<usize> =
        corpus.takes.iter().map(|take| take.cepstra.frames.len()).collect();
    let longest = SHORT_TAKE_FRAMES.max(*lengths.select_nth_unstable(corpus.takes.len() / 2).1);
    let takes = corpus
        .subset(MONOPHONE_HOURS, |take| is_original(take) && take.cepstra.frames.len() <= longest);
    let states = corpus.phones.len() * STATES_PER_PHONE;
    let mut model = flat_start::model(corpus.phones.clone(), &takes)?;
    for round in 1..=MONOPHONE_ROUNDS {
        let aligned = align_takes(
            &model,
            &takes,
            Take::as_heard,
            &format!("Monophones, round {round} of {MONOPHONE_ROUNDS}"),
            progress,
        )?;
        let gaussians = states
            * (MONOPHONE_GAUSSIANS_PER_STATE * round * round).div_ceil(MONOPHONE_ROUNDS.pow(2));
        model = reestimate(&model, &aligned, gaussians, 2);
    }
    Ok(model)
}

/// A new tree and mixtures, keeping only the alignments of `previous`.
fn regrow(
    previous: &Hmm,
    mut projection: Projection,
    mut aligned: Vec<Aligned>,
    states: usize,
    gaussians: usize,
    learn_projection: bool,
) -> AcousticModel {
    let phones = previous.phones().to_vec();
    // A learnt projection is refined from then on; only deltas are replaced outright.
    if learn_projection && projection == Projection::deltas() {
        projection =
            transforms::discriminant(&aligned, previous.state_count()).unwrap_or(projection);
    }
    reproject(&mut aligned, &projection);
    let (tree, states) = tying::grow(&aligned, phones.len(), states);
    tying::relabel(&mut aligned, &tree);
    let mut pools = Pools::gather(&aligned, states, gaussians);
    let mut gmm =
        mixtures::fit(&pools, None, if learn_projection { gaussians / 2 } else { gaussians }, 2);
    if learn_projection {
        for _ in 0..SEMI_TIED_ROUNDS {
            let Some(rotation) = transforms::semi_tied(&pools, &mut gmm) else { break };
            pools.transform(&rotation);
            projection = projection.followed_by(&rotation);
            gmm = mixtures::fit(&pools, Some(&gmm), 0, 1);
        }
        gmm = mixtures::fit(&pools, Some(&gmm), gaussians, 2);
    }
    AcousticModel { hmm: hmm(phones, tree, states, &aligned), projection, gmm }
}

fn reestimate(
    model: &AcousticModel,
    aligned: &[Aligned],
    gaussians: usize,
    iterations: usize,
) -> AcousticModel {
    let states = model.hmm.state_count();
    let pools = Pools::gather(aligned, states, gaussians);
    AcousticModel {
        hmm: hmm(model.hmm.phones().to_vec(), model.hmm.tree().clone(), states, aligned),
        projection: model.projection.clone(),
        gmm: mixtures::fit(&pools, Some(&model.gmm), gaussians, iterations),
    }
}

/// The HMM with self-loop probabilities counted from the alignments.
fn hmm(phones: Vec<String>, tree: Tree, states: usize, aligned: &[Aligned]) -> Hmm {
    // Every state starts with a prior count of one visit of three frames.
    let mut counts = vec![(1.0, 3.0); states];
    for segment in aligned.iter().flat_map(|take| &take.alignment.segments) {
        let (visits, frames) = &mut counts[usize::from(segment.state)];
        (*visits, *frames) = (*visits + 1.0, *frames + segment.frames().len() as f64);
    }
    let stay = counts
        .iter()
        .map(|(visits, frames): &(f64, f64)| (1.0 - visits / frames).clamp(0.05, 0.98) as f32);
    Hmm::new(phones, tree, stay.collect())
}
