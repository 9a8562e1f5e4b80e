//! All runs on one speaker.

use super::voices::{Learnt, SharedVoices};
use super::{Amount, Experiment, Learning, Run};
use crate::Setup;
use attune_core::Result;
use attune_core::adapt::{Adapted, Example, Method, Report};
use attune_core::audio::Clip;
use attune_core::model::Analysis;
use attune_core::recogniser::{Idiolect, Listener, OwnWords, Pipeline, Vocabulary};
use attune_core::score::WordErrors;
use attune_core::search::Transcript;
use attune_train::data::Utterance;
use cpu_time::ThreadTime;
use std::collections::BTreeSet;

pub struct TestSpeaker<'a> {
    pub name: &'a str,
    pub adapt: Vec<&'a Utterance>,
    pub test: Vec<&'a Utterance>,
    /// The next speaker, and their adaptation sentences, for the control.
    next: &'a str,
    others: Vec<&'a Utterance>,
}

impl Experiment {
    /// The speakers of the test set, each with their utterances in file order.
    pub fn speakers<'a>(&'a self) -> Vec<TestSpeaker<'a>> {
        let names = Vec::from_iter(BTreeSet::from_iter(self.test.iter().map(|u| &*u.speaker)));
        let of = |name, set: &'a [Utterance]| set.iter().filter(|u| u.speaker == name).collect();
        let speaker = |(&name, &next)| TestSpeaker {
            name,
            adapt: of(name, &self.adapt),
            test: of(name, &self.test),
            next,
            others: of(next, &self.adapt),
        };
        names.iter().zip(names.iter().cycle().skip(1)).map(speaker).collect()
    }
}

#[derive(Clone)]
pub struct UtteranceResult {
    pub id: String,
    pub heard: String,
    pub errors: WordErrors,
    /// The total and the frame count, if the reference text aligns.
    pub log_likelihood: Option<(f64, usize)>,
    pub audio_seconds: f64,
    /// The time taken by the features and the search.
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
    utterance: &'a Utterance,
    transcript: Option<Transcript>,
    /// It has no frames if the audio is unusable, so that all its words count as missed.
    clip: Analysis,
    audio_seconds: f64,
    feature_seconds: f64,
    /// The unadapted first pass, made when first needed.
    first_pass: Option<Option<Example>>,
}

pub struct Bench<'a> {
    setup: &'a Setup<'a>,
    listener: &'a mut Listener,
    speaker: &'a TestSpeaker<'a>,
    /// The speaker's own, and the control's.
    sentences: [Vec<Vec<Example>>; 2],
    items: Vec<TestItem<'a>>,
}

impl<'a> Bench<'a> {
    pub fn new(
        setup: &'a Setup<'a>,
        listener: &'a mut Listener,
        speaker: &'a TestSpeaker,
        runs: &[Run],
        unsupervised: bool,
    ) -> Self {
        let sentences = [(&speaker.adapt, false), (&speaker.others, true)].map(|(all, control)| {
            let runs = runs.iter().filter(|run| run.is_control == control);
            let needed = runs.map(|run| run.amount.sentences()).max().unwrap_or(0);
            setup.enrol(&all[..needed.min(all.len())], unsupervised)
        });
        let item = |(utterance, clip): (&'a Utterance, Option<Clip>)| {
            let audio_seconds = clip.as_ref().map_or(0.0, |clip| clip.seconds().into());
            let started = ThreadTime::now();
            let clip = Analysis::new(clip.map_or(Vec::new(), |clip| clip.samples));
            // Every run shares the features, and is charged for them.
            clip.features(setup.recogniser.parts());
            let feature_seconds = started.elapsed().as_secs_f64();
            let transcript = setup.recogniser.transcript_said(&utterance.text, &clip).ok();
            TestItem {
                utterance,
                clip,
                feature_seconds,
                audio_seconds,
                transcript,
                first_pass: None,
            }
        };
        let items = Vec::from_iter(setup.read(speaker.test.iter().copied()).map(item));
        let bench = Self { setup, listener, speaker, sentences, items };
        bench.warn_of_overlap();
        bench
    }

    pub(super) fn run(&mut self, run: &Run, voices: &SharedVoices) -> Result<SpeakerResult> {
        let setup @ Setup { recogniser, family, unadapted, .. } = self.setup;
        let sentences: Vec<&Example> = self.sentences[usize::from(run.is_control)]
            .iter()
            .take(run.amount.sentences())
            .flatten()
            .collect();
        let (mut reports, mut adapting_cpu_seconds) = (Vec::new(), 0.0);
        let method = run.method.filter(|_| run.learning.voice);
        let learn = |method: &Method, sentences: &[&Example]| {
            let started = ThreadTime::now();
            let adapted = method.estimate(recogniser.parts(), sentences, &run.settings)?;
            Ok((adapted, started.elapsed().as_secs_f64()))
        };
        let mut record = |(Adapted { voice, report }, seconds): Learnt| {
            adapting_cpu_seconds += seconds;
            reports.push(report);
            voice
        };
        let teacher = if run.is_control { self.speaker.next } else { self.speaker.name };
        let shared = match method {
            Some(method) if run.amount != Amount::Itself => {
                record(voices.get_or_learn(teacher, run, || learn(method, &sentences))?)
            }
            _ => unadapted.clone(),
        };
        let Learning { pronunciations, words, .. } = run.learning;
        let personal = || {
            let idiolect = Idiolect::learn(recogniser, family, &sentences, &OwnWords::default())?;
            let idiolect = idiolect.keeping(pronunciations, words);
            let listener = setup.listener(&Vocabulary::Free, &idiolect);
            listener.map(|listener| (listener, idiolect.habits()))
        };
        let (mut personal, habits) = (pronunciations || words).then(personal).transpose()?.unzip();
        let mut utterances = Vec::new();
        for item in &mut self.items {
            let voice = match method {
                Some(method) if run.amount == Amount::Itself => {
                    let first_pass = || setup.pipeline(self.listener).label(&item.clip).ok();
                    let itself = Vec::from_iter(&*item.first_pass.get_or_insert_with(first_pass));
                    record(learn(method, &itself)?)
                }
                _ => shared.clone(),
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
                id: item.utterance.id.clone(),
                errors: setup.word_errors(&item.utterance.text, &heard),
                heard: heard.join(" "),
                log_likelihood: fit.map(|fit| (fit.total(), fit.log_likelihoods.len())),
                audio_seconds: item.audio_seconds,
                cpu_seconds,
            });
        }
        Ok(SpeakerResult {
            name: self.speaker.name.into(),
            utterances,
            sentences_used: sentences.len(),
            reports,
            habits: habits.unwrap_or_default(),
            adapting_cpu_seconds,
        })
    }

    fn warn_of_overlap(&self) {
        let Self { speaker: TestSpeaker { name, .. }, sentences: [own, _], items, .. } = self;
        let first = |overlaps: fn(&Example, &TestItem) -> bool| {
            items.iter().find(|item| own.iter().flatten().any(|known| overlaps(known, item)))
        };
        let recording =
            first(|known, item| known.clip.cepstra().is_same_recording(item.clip.cepstra()));
        let text = || {
            first(|known, item| {
                item.transcript.as_ref().is_some_and(|own| own.words == known.transcript.words)
            })
        };
        let found = recording.map(|item| ("speech", item)).or_else(|| Some(("a text", text()?)));
        if let Some((what, TestItem { utterance: Utterance { id, .. }, .. })) = found {
            self.setup.console.warn(format!(
            "speaker {name} is tested on {what} that is also used to adapt, so gains are overstated (see {id})"
        ));
        }
    }
}
