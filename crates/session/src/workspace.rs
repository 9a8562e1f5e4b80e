//! Holds the recogniser and the takes. It makes voices, tests them and caches the results.

use crate::recipe::Recipe;
use crate::searches::Searches;
use crate::{catalogue, problem, running_text};
use attune_core::Result;
use attune_core::adapt::Example;
use attune_core::enrol::{Heard, folds::Texts};
use attune_core::features::Cepstra;
use attune_core::model::{SILENCE, Voice};
use attune_core::recogniser::{Pipeline, Recogniser};
use attune_core::score::comparable;
use attune_messages::{Adaptation, Problem, Row, TakeId};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

/// A hash that is the same in every run of one release.
pub fn digest(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

pub struct Take {
    pub text: String,
    /// All of the recording, if `sentence` is only a part of it.
    pub whole: Option<Cepstra>,
    /// The length of the whole recording.
    pub seconds: f32,
    pub sentence: Example,
    /// A hash of the spoken words, so it is equal for takes of one text however that was written.
    pub text_key: u64,
    pub sound_key: u64,
    /// The take labelled by each family, for unsupervised adaptation. `None` if no word was heard.
    first_passes: BTreeMap<&'static str, Option<Example>>,
}

impl Take {
    pub fn new(recogniser: &Recogniser, text: String, seconds: f32, sentence: Example) -> Self {
        let text_key = digest(comparable(&recogniser.words(&text)));
        let values = sentence.clip.cepstra().frames.values();
        let sound_key = digest(Vec::from_iter(values.iter().map(|value| value.to_bits())));
        Self {
            text,
            whole: None,
            seconds,
            sentence,
            text_key,
            sound_key,
            first_passes: BTreeMap::new(),
        }
    }

    /// The take's text or, if only a part of that was read, the words of that part.
    pub fn text_used(&self) -> String {
        let said = &self.sentence.transcript.words;
        let is_cut = self.whole.is_some() && digest(comparable(said)) != self.text_key;
        if is_cut { running_text(said) } else { self.text.clone() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Adapt,
    /// The likelihood of a take.
    Fit(TakeId),
    Recognise(TakeId),
}

/// The measurements of one recipe. They are kept after its much larger voice has been freed.
#[derive(Default)]
pub struct Outcome {
    pub problem: Option<Problem>,
    pub adaptation: Option<Adaptation>,
    /// The log-likelihood of each frame of speech in each take. Pauses say nothing of a voice, and
    /// a transform that was fitted to speech can make them so unlikely that they outweigh it.
    pub log_likelihoods: BTreeMap<TakeId, Vec<f32>>,
    pub heard: BTreeMap<TakeId, Heard>,
}

pub struct Workspace {
    pub recogniser: Recogniser,
    pub searches: Searches,
    pub takes: BTreeMap<TakeId, Take>,
    /// Rows of the table from before a reload.
    pub restored_rows: Vec<Row>,
    pub outcomes: HashMap<Recipe, Outcome>,
    voices: Vec<(Recipe, Arc<dyn Voice>)>,
}

impl Workspace {
    pub fn new(recogniser: Recogniser) -> Self {
        Self {
            recogniser,
            searches: Searches::default(),
            takes: BTreeMap::new(),
            restored_rows: Vec::new(),
            outcomes: HashMap::new(),
            voices: Vec::new(),
        }
    }

    /// Frees the small model's searches and language model, to make room for a large model.
    pub fn free_searches(&mut self) {
        self.searches = Searches::default();
        self.recogniser.free_language_model();
    }

    pub fn ids(&self) -> Vec<TakeId> {
        self.takes.keys().copied().collect()
    }

    pub fn texts(&self) -> Texts<TakeId> {
        Texts::of(
            self.takes.iter().map(|(&id, take)| (id, take.text_key, take.sentence.is_guess())),
        )
    }

    /// Does the task, or one step towards it. A failure is kept as the recipe's outcome.
    pub fn advance(&mut self, recipe: &Recipe, task: Task) {
        if let Err(error) = self.try_advance(recipe, task) {
            self.outcome(recipe).problem = Some(problem(error));
        }
    }

    fn try_advance(&mut self, recipe: &Recipe, task: Task) -> Result<()> {
        let Some(voice) = self.ready_voice(recipe) else {
            if !self.next_first_pass(recipe)? {
                self.voice(recipe)?;
            }
            return Ok(());
        };
        match task {
            Task::Adapt => {}
            Task::Fit(id) => {
                let Example { transcript, clip, alignment, .. } = &self.takes[&id].sentence;
                let fit = voice.fit_clip(self.recogniser.parts(), transcript, clip)?;
                let spoken = alignment.phones().filter(|(phone, _)| *phone != SILENCE);
                let speech = spoken
                    .flat_map(|(_, frames)| frames)
                    .filter_map(|at| fit.log_likelihoods.get(at));
                let speech = speech.copied().collect();
                self.outcome(recipe).log_likelihoods.insert(id, speech);
            }
            Task::Recognise(id) => {
                let Example { transcript, clip, .. } = &self.takes[&id].sentence;
                let listener = self.searches.get(&self.recogniser, recipe.is_narrow())?;
                let words =
                    Pipeline::new(&self.recogniser, listener, &*voice).recognise(clip).words;
                let heard = Heard::new(&transcript.words, words);
                self.outcome(recipe).heard.insert(id, heard);
            }
        }
        Ok(())
    }

    fn outcome(&mut self, recipe: &Recipe) -> &mut Outcome {
        self.outcomes.entry(recipe.clone()).or_default()
    }

    pub fn ready_voice(&self, recipe: &Recipe) -> Option<Arc<dyn Voice>> {
        self.voices.iter().find(|(known, _)| known == recipe).map(|(_, voice)| voice.clone())
    }

    /// Returns the recipe's voice, and makes it first if necessary, which can be slow.
    pub fn voice(&mut self, recipe: &Recipe) -> Result<Arc<dyn Voice>> {
        if let Some(voice) = self.ready_voice(recipe) {
            return Ok(voice);
        }
        self.finish_first_passes(recipe)?;
        let parts = self.recogniser.parts();
        let (voice, report) = if recipe.is_unadapted() {
            (recipe.family()?.unadapted(parts)?, Default::default())
        } else {
            let sentences = self.sentences(recipe)?;
            let adapted = recipe.method()?.estimate(parts, &sentences, &recipe.settings())?;
            (adapted.voice, adapted.report)
        };
        self.outcome(recipe).adaptation = Some(catalogue::adaptation(report));
        self.voices.push((recipe.clone(), voice.clone()));
        Ok(voice)
    }

    /// The sentences that the recipe learns from. Call [`Self::finish_first_passes`] first.
    pub fn sentences(&self, recipe: &Recipe) -> Result<Vec<&Example>> {
        let family = recipe.family()?.name;
        let sentence = |id| match &self.takes[id] {
            take if recipe.unsupervised => take.first_passes.get(family)?.as_ref(),
            take => Some(&take.sentence),
        };
        Ok(recipe.takes.iter().filter_map(sentence).collect())
    }

    pub fn finish_first_passes(&mut self, recipe: &Recipe) -> Result<()> {
        while self.next_first_pass(recipe)? {}
        Ok(())
    }

    /// Makes one of the first passes that the recipe still lacks, if there is one.
    fn next_first_pass(&mut self, recipe: &Recipe) -> Result<bool> {
        let family = recipe.family()?.name;
        let lacks = |id: &&TakeId| !self.takes[id].first_passes.contains_key(family);
        let Some(id) = recipe.takes.iter().find(lacks).filter(|_| recipe.unsupervised) else {
            return Ok(false);
        };
        let voice = self.voice(&Recipe::unadapted(family))?;
        let take = self.takes.get_mut(id).expect("recipes name present takes");
        let listener = self.searches.usual(&self.recogniser)?;
        let pass = Pipeline::new(&self.recogniser, listener, &*voice).label(&take.sentence.clip);
        take.first_passes.insert(family, pass.ok());
        Ok(true)
    }

    /// Frees every voice but those of these recipes.
    pub fn keep_voices(&mut self, recipes: &[&Recipe]) {
        self.voices.retain(|(recipe, _)| recipes.contains(&recipe));
    }

    /// Forgets the voice and the outcome of every recipe that `keep` rejects.
    pub fn retain(&mut self, keep: impl Fn(&Recipe) -> bool) {
        self.voices.retain(|(recipe, _)| keep(recipe));
        self.outcomes.retain(|recipe, _| keep(recipe));
    }

    /// Forgets everything that was learnt from the take or measured on it.
    pub fn remove(&mut self, id: TakeId) {
        self.takes.remove(&id);
        self.retain(|recipe| !recipe.takes.contains(&id));
        for outcome in self.outcomes.values_mut() {
            outcome.log_likelihoods.remove(&id);
            outcome.heard.remove(&id);
        }
    }
}
