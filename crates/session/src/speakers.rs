//! The speakers that new speech is recognised with: the visitor, or an unadapted stock speaker.

use crate::recipe::Recipe;
use crate::workspace::{Workspace, digest};
use attune_core::Result;
use attune_core::adapt::{Adapted, Family, Report};
use attune_core::model::Voice;
use attune_core::recogniser::{self, Idiolect, OwnWords, Pipeline, Speaker};
use attune_messages::{Vocabulary, Words};
use std::sync::Arc;

/// Habits of pronunciation are learnt from this many of the newest takes. Older takes give only
/// their text.
pub const MOST_EXAMPLES: usize = 50;

/// The visitor, and the stock speaker who stands for anybody. Their searches take about a second to
/// build, so the visitor is kept with a digest of what they were learnt from.
#[derive(Default)]
pub struct Speakers {
    /// The fine-tuned voice. It is too slow to make from a recipe, so it is handed in ready-made.
    pub learnt: Option<Arc<dyn Voice>>,
    words: OwnWords,
    words_key: u64,
    visitor: Option<(u64, Speaker)>,
    stock: Option<Speaker>,
}

impl Speakers {
    pub fn set_words(&mut self, words: &Words) -> Result<()> {
        (self.words, self.words_key) = (OwnWords::default(), digest(words));
        self.words.add_text(&words.text)?;
        if words.list.trim().is_empty() { Ok(()) } else { self.words.add_list(&words.list) }
    }

    pub fn words(&self) -> &OwnWords {
        &self.words
    }

    pub fn free_searches(&mut self) {
        self.visitor.iter_mut().for_each(|(_, speaker)| speaker.free_searches());
        self.stock = None;
    }

    fn key(&self, workspace: &Workspace, family: &Family) -> u64 {
        let takes = Vec::from_iter(workspace.takes.iter().map(|(id, take)| (id, take.text_key)));
        digest((family.name, takes, self.words_key))
    }

    pub fn current_idiolect(&self, workspace: &Workspace, family: &Family) -> Option<&Idiolect> {
        let (key, speaker) = self.visitor.as_ref()?;
        (*key == self.key(workspace, family)).then_some(speaker.idiolect())
    }

    /// The visitor, with their words and habits. [`Speakers::personal`] gives them their voice.
    pub fn visitor(
        &mut self,
        workspace: &Workspace,
        family: &'static Family,
    ) -> Result<&mut Speaker> {
        let key = self.key(workspace, family);
        // An outdated speaker is freed first, since WebAssembly's memory never shrinks.
        let current = self.visitor.take().filter(|(known, _)| *known == key);
        let learn = || {
            let (mut words, newest_first) = (self.words.clone(), || workspace.takes.values().rev());
            newest_first().skip(MOST_EXAMPLES).try_for_each(|take| words.add_text(&take.text))?;
            let examples =
                Vec::from_iter(newest_first().take(MOST_EXAMPLES).map(|take| &take.sentence));
            let voice = family.unadapted(workspace.recogniser.parts())?;
            let adapted = Adapted { voice, report: Report::default() };
            Ok((key, Speaker::new(&workspace.recogniser, family, adapted, &examples, &words)?))
        };
        let current: Result<_> = current.map_or_else(learn, Ok);
        Ok(&mut self.visitor.insert(current?).1)
    }

    /// The pipeline that knows the visitor's words and habits, with the recipe's voice.
    pub fn personal<'a>(
        &'a mut self,
        workspace: &'a mut Workspace,
        recipe: &Recipe,
        vocabulary: &Vocabulary,
    ) -> Result<Pipeline<'a>> {
        let family = recipe.family()?;
        let learnt = self.learnt.clone().filter(|_| family.keeps_voice());
        let voice = learnt.map_or_else(|| workspace.voice(recipe), Ok)?;
        let speaker = self.visitor(workspace, family)?;
        speaker.set_voice(voice);
        pipeline(speaker, workspace, vocabulary)
    }

    /// The family's pipeline that knows nothing of the visitor.
    pub fn stock<'a>(
        &'a mut self,
        workspace: &'a Workspace,
        family: &'static Family,
        vocabulary: &Vocabulary,
    ) -> Result<Pipeline<'a>> {
        let current = self.stock.take().filter(|known| known.family().name == family.name);
        let new = || Speaker::unadapted(&workspace.recogniser, family, &OwnWords::default());
        let stock = self.stock.insert(current.map_or_else(new, Ok)?);
        pipeline(stock, workspace, vocabulary)
    }
}

pub fn pipeline<'a>(
    speaker: &'a mut Speaker,
    workspace: &'a Workspace,
    vocabulary: &Vocabulary,
) -> Result<Pipeline<'a>> {
    let vocabulary = match vocabulary {
        Vocabulary::Free => recogniser::Vocabulary::Free,
        Vocabulary::Digits => recogniser::Vocabulary::Digits,
        Vocabulary::Phrases(list) => workspace.recogniser.phrase_list(list)?,
    };
    speaker.pipeline(&workspace.recogniser, &vocabulary)
}
