//! Adapts on each speaker's first sentences and tests on their others, for many methods at once.
//! Audio, features, screening, alignments and the search network are shared by all runs.

mod learning;
mod report;
mod run;
mod speaker;
mod verdict;
mod voices;

pub use learning::Learning;
pub use report::{Report, RunReport};
pub use run::{Amount, Plan, Run, UNADAPTED, read_settings};
pub use speaker::TestSpeaker;
pub use verdict::{Expected, Gain, MARGIN};

use crate::Setup;
use attune_core::recogniser::{Idiolect, Vocabulary};
use attune_core::{Error, ErrorKind, Result};
use attune_train::data::{Utterance, read_dir, read_dir_untranscribed, write_output};
use rayon::prelude::*;
use speaker::{Bench, SpeakerResult};
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Mutex;
use voices::SharedVoices;

/// Each speaker's adaptation sentences, and the same speakers' held-out ones.
pub struct Experiment {
    pub adapt: Vec<Utterance>,
    pub test: Vec<Utterance>,
    /// Whether to adapt on the recogniser's own first pass instead of the transcripts.
    pub unsupervised: bool,
}

/// One run's results for each speaker.
struct Outcome {
    run: Run,
    speakers: Vec<SpeakerResult>,
}

impl Experiment {
    pub fn read(adapt: Option<&Path>, test: &Path, unsupervised: bool) -> Result<Self> {
        let read = if unsupervised { read_dir_untranscribed } else { read_dir };
        Ok(Self { test: read_dir(test)?, adapt: adapt.map_or(Ok(Vec::new()), read)?, unsupervised })
    }

    /// Does the unadapted run and then `runs`, and writes their hypotheses and the report to `out`.
    pub fn run(&self, setup: &Setup, mut runs: Vec<Run>, out: &Path) -> Result<Report> {
        runs.insert(0, Run::unadapted());
        let mut seen = HashSet::new();
        runs.retain(|run| seen.insert(run.name()));
        let outcomes = self.outcomes(setup, runs, out)?;
        for outcome in &outcomes {
            let utterances = outcome.speakers.iter().flat_map(|speaker| &speaker.utterances);
            let heard: HashMap<&str, &str> =
                utterances.map(|utterance| (&*utterance.id, &*utterance.heard)).collect();
            let line = |id: &str| format!("{id} {}", heard[id]).trim_end().to_owned() + "\n";
            let lines = String::from_iter(self.test.iter().map(|utterance| line(&utterance.id)));
            write_output(&out.join(outcome.run.name() + ".txt"), lines.as_bytes())?;
        }
        let report = Report::new(setup.family.name, self.unsupervised, &outcomes);
        report.write(out).map(|()| report)
    }

    fn outcomes(&self, setup: &Setup, runs: Vec<Run>, out: &Path) -> Result<Vec<Outcome>> {
        let speakers = self.speakers();
        if speakers.len() < 2 && runs.iter().any(|run| run.is_control) {
            let cause = "a control needs another speaker, and the test set has one";
            return Err(Error::new(ErrorKind::InvalidOption, cause, "Test two or more speakers"));
        }
        // Anything that would fail for every speaker fails here, before the long part.
        let listeners = Mutex::new(vec![setup.free_listener()?]);
        let parts = setup.recogniser.parts();
        runs.iter()
            .filter_map(|run| Some(run.method?.estimate(parts, &[], &run.settings)))
            .try_for_each(|tried| tried.map(drop))?;
        attune_train::create_folder(out)?;
        if runs.iter().any(|run| run.amount.sentences() > 0) {
            for TestSpeaker { name, .. } in
                speakers.iter().filter(|speaker| speaker.adapt.is_empty())
            {
                setup.console.warn(format!(
                    "speaker {name} has no adaptation sentences, and stays unadapted"
                ));
            }
        }

        setup.console.begin("Evaluating", runs.len() * speakers.len());
        let voices = SharedVoices::new(&runs);
        let evaluate = |speaker: &TestSpeaker| {
            let spare = listeners.lock().ok().and_then(|mut spares| spares.pop());
            let mut listener = spare
                .map_or_else(|| setup.listener(&Vocabulary::Free, &Idiolect::default()), Ok)?;
            let mut bench = Bench::new(setup, &mut listener, speaker, &runs, self.unsupervised);
            let mut results: Vec<SpeakerResult> = Vec::new();
            for run in &runs {
                let done = runs.iter().zip(&results).find(|(other, _)| other.is_equivalent(run));
                results.push(
                    done.map_or_else(|| bench.run(run, &voices), |(_, same)| Ok(same.clone()))?,
                );
                setup.console.advance();
            }
            listeners.lock().map(|mut spares| spares.push(listener)).ok();
            Ok(results)
        };
        let by_speaker: Vec<_> = speakers
            .par_iter()
            .with_max_len(1)
            .map(|speaker| on_one_core(|| evaluate(speaker)))
            .collect::<Result<_>>()?;
        let of_run = |at: usize| by_speaker.iter().map(|results| results[at].clone()).collect();
        Ok(runs
            .into_iter()
            .zip(0..)
            .map(|(run, at)| Outcome { run, speakers: of_run(at) })
            .collect())
    }
}

/// Keeps one speaker's work on one thread, so that the thread's processor time measures all of it.
fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(1).build() else { return work() };
    // Waiting from a plain thread keeps this one from taking up another speaker meanwhile.
    let done = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    done.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
