//! All runs on one speaker.

use super::{Amount, Experiment, Learning, Run};
use crate::console;
use crate::enrol::{self, Labels};
use attune_core::Result;
use attune_core::adapt::{Adapted, Example, Report};
use attune_core::model::{Analysis, Voice};
use attune_core::recogniser::{Idiolect, Listener, OwnWords, Pipeline, Recogniser, Vocabulary};
use attune_core::score::{WordErrors, comparable};
use attune_core::search::Transcript;
use attune_core::text::Readings;
use attune_train::data::Utterance;
use attune_train::read_clips;
use cpu_time::ThreadTime;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Speaker<'a> {
    pub name: &'a str,
    pub adapt: Vec<&'a Utterance>,
    pub test: Vec<&'a Utterance>,
    /// The next speaker's `adapt`.
    others: Vec<&'a Utterance>,
}

/// The speakers of `test`, each with their utterances in file order.
pub fn speakers<'a>(adapt: &'a [Utterance], test: &'a [Utterance]) -> Vec<Speaker<'a>> {
    let mut speakers = BTreeMap::new();
    for utterance in test {
        let name = &*utterance.speaker;
        speakers
            .entry(name)
            .or_insert(Speaker { name, adapt: Vec::new(), test: Vec::new(), others: Vec::new() })
            .test
            .push(utterance);
    }
    for utterance in adapt {
        speakers.entry(&utterance.speaker).and_modify(|speaker| speaker.adapt.push(utterance));
    }
    let mut speakers = Vec::from_iter(speakers.into_values());
    for at in 0..speakers.len() {
        speakers[at].others = speakers[(at + 1) % speakers.len()].adapt.clone();
    }
    speakers
}

#[derive(Clone)]
pub struct UtteranceResult {
    pub id: String,
    pub heard: String,
    pub errors: WordErrors,
    /// The total and the frame count, if the reference text aligns.
    pub log_likelihood: Option<(f64, usize)>,
    pub audio_seconds: f64,
    /// Features and search.
    pub cpu_seconds: f64,
}

#[derive(Clone)]
pub struct SpeakerResult {
    pub name: String,
    pub utterances: Vec<UtteranceResult>,
    pub sentences_used: usize,
    /// One for each adaptation: the speaker's, or each utterance's own.
    pub reports: Vec<Report>,
    pub habits: Vec<String>,
    pub adapting_cpu_seconds: f64,
}

struct TestItem<'a> {
    id: &'a str,
    readings: Readings,
    transcript: Option<Transcript>,
    /// Without frames if the audio is unusable, so that all its words count as missed.
    clip: Analysis,
    audio_seconds: f64,
    feature_seconds: f64,
    /// The unadapted first pass, made when first needed.
    first_pass: Option<Option<Example>>,
}

pub struct Bench<'a> {
    experiment: &'a Experiment<'a>,
    recogniser: &'a Recogniser,
    listener: &'a mut Listener,
    unadapted: &'a Arc<dyn Voice>,
    name: &'a str,
    /// The speaker's own, and the control's.
    sentences: [Vec<Option<Example>>; 2],
    items: Vec<TestItem<'a>>,
}

impl<'a> Bench<'a> {
    pub fn new(
        experiment: &'a Experiment<'a>,
        recogniser: &'a Recogniser,
        listener: &'a mut Listener,
        unadapted: &'a Arc<dyn Voice>,
        speaker: &'a Speaker,
        runs: &[Run],
    ) -> Self {
        let sentences = [(&speaker.adapt, false), (&speaker.others, true)].map(|(all, control)| {
            let runs = runs.iter().filter(|run| run.is_control == control);
            let needed = runs.map(|run| run.amount.sentences()).max().unwrap_or(0);
            let labels = if experiment.unsupervised {
                Labels::FirstPass(listener, &**unadapted)
            } else {
                Labels::Transcripts
            };
            enrol::sentences(recogniser, &all[..needed.min(all.len())], labels)
        });
        let item = |(utterance, clip): (&&'a Utterance, _)| {
            let clip = console::usable(clip, &utterance.id);
            let audio_seconds = clip.as_ref().map_or(0.0, |clip| clip.seconds().into());
            let started = ThreadTime::now();
            let clip = Analysis::new(clip.map_or(Vec::new(), |clip| clip.samples));
            // Every run shares the features, and is charged for them.
            clip.features(recogniser.parts());
            let feature_seconds = started.elapsed().as_secs_f64();
            let transcript = recogniser.transcript_said(&utterance.text, &clip).ok();
            TestItem {
                id: &utterance.id,
                clip,
                feature_seconds,
                audio_seconds,
                readings: recogniser.readings(&utterance.text),
                transcript,
                first_pass: None,
            }
        };
        let items: Vec<_> =
            speaker.test.iter().zip(read_clips(speaker.test.iter().copied())).map(item).collect();
        warn_of_overlap(speaker.name, &sentences[0], &items);
        Self { experiment, recogniser, listener, unadapted, name: speaker.name, sentences, items }
    }

    pub fn run(&mut self, run: &Run) -> Result<SpeakerResult> {
        let Self { experiment, recogniser, unadapted, .. } = *self;
        let sentences: Vec<&Example> = self.sentences[usize::from(run.is_control)]
            .iter()
            .take(run.amount.sentences())
            .flatten()
            .collect();
        let (mut reports, mut adapting_cpu_seconds) = (Vec::new(), 0.0);
        let mut adapt = |sentences: &[&Example]| -> Result<Arc<dyn Voice>> {
            let Some(method) = run.method.filter(|_| run.learning.voice) else {
                return Ok(unadapted.clone());
            };
            let started = ThreadTime::now();
            let Adapted { voice, report } =
                method.estimate(recogniser.parts(), sentences, &run.settings)?;
            adapting_cpu_seconds += started.elapsed().as_secs_f64();
            reports.push(report);
            Ok(voice)
        };
        let shared = (run.amount != Amount::Itself).then(|| adapt(&sentences)).transpose()?;
        let Learning { pronunciations, words, .. } = run.learning;
        let personal = || {
            let idiolect =
                Idiolect::learn(recogniser, experiment.family, &sentences, &OwnWords::default())?;
            let idiolect = idiolect.keeping(pronunciations, words);
            let listener = experiment.model.personal_search(
                recogniser,
                experiment.family,
                &Vocabulary::Free,
                &idiolect,
            );
            listener.map(|listener| (listener, idiolect.habits()))
        };
        let (mut personal, habits) = (pronunciations || words).then(personal).transpose()?.unzip();
        let mut utterances = Vec::new();
        for item in &mut self.items {
            let voice = match &shared {
                Some(voice) => voice.clone(),
                None => {
                    let first_pass = || {
                        Pipeline::new(recogniser, self.listener, &**unadapted)
                            .label(&item.clip)
                            .ok()
                    };
                    adapt(&Vec::from_iter(&*item.first_pass.get_or_insert_with(first_pass)))?
                }
            };
            let started = ThreadTime::now();
            let listener = personal.as_mut().unwrap_or(self.listener);
            let heard = Pipeline::new(recogniser, listener, &*voice).recognise(&item.clip).words;
            let cpu_seconds = item.feature_seconds + started.elapsed().as_secs_f64();
            let fit = item
                .transcript
                .as_ref()
                .and_then(|text| voice.fit_clip(recogniser.parts(), text, &item.clip).ok());
            utterances.push(UtteranceResult {
                id: item.id.into(),
                errors: WordErrors::between(
                    &comparable(&item.readings.nearest(&heard)),
                    &comparable(&heard),
                ),
                heard: heard.join(" "),
                log_likelihood: fit.map(|fit| (fit.total(), fit.log_likelihoods.len())),
                audio_seconds: item.audio_seconds,
                cpu_seconds,
            });
        }
        Ok(SpeakerResult {
            name: self.name.into(),
            utterances,
            sentences_used: sentences.len(),
            reports,
            habits: habits.unwrap_or_default(),
            adapting_cpu_seconds,
        })
    }
}

fn warn_of_overlap(speaker: &str, sentences: &[Option<Example>], items: &[TestItem]) {
    let first = |overlaps: fn(&Example, &TestItem) -> bool| {
        items.iter().find(|item| sentences.iter().flatten().any(|known| overlaps(known, item)))
    };
    let recording =
        first(|known, item| known.clip.cepstra().is_same_recording(item.clip.cepstra()));
    let text = || {
        first(|known, item| {
            item.transcript.as_ref().is_some_and(|own| own.words == known.transcript.words)
        })
    };
    let found = recording.map(|item| ("speech", item)).or_else(|| Some(("a text", text()?)));
    if let Some((what, TestItem { id, .. })) = found {
        console::warn(format_args!(
            "speaker {speaker} is tested on {what} that is also used to adapt, so gains are overstated (see {id})"
        ));
    }
}
