//! Whether a profile names its owner and nobody else, and whether one person is heard as one.

use super::{clips, percent};
use crate::experiment::{Experiment, TestSpeaker};
use crate::{Setup, Table};
use attune_core::Result;
use attune_core::speakers::{Conversation, Count, Person, Snippet, SpeakerModel, Unlabelled};
use attune_core::transcribe::Segment;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// One person's test utterances, joined into a recording.
struct Heard {
    person: Person,
    segments: Vec<Segment>,
    snippets: Vec<Snippet>,
}

/// Each speaker's recording is labelled once for each speaker's profile.
pub fn measure(setup: &Setup, speech: &Experiment, sentences: usize) -> Result<Table> {
    let model = SpeakerModel::of(setup.recogniser.parts())?;
    let listener = setup.free_listener()?;
    let hear = |speaker: &TestSpeaker| {
        let takes = setup.enrol(&speaker.adapt[..sentences.min(speaker.adapt.len())], false);
        let name = speaker.test[0].speaker.clone();
        let person = model.person_of(name, &Vec::from_iter(takes.iter().flatten()))?;
        let own = Vec::from_iter(speaker.test.iter().copied().cloned());
        let samples = Vec::from_iter(clips(setup, &own).into_iter().flat_map(|(_, clip)| clip));
        let segments = setup.pipeline(&mut listener.clone()).transcribe_all(&samples);
        Ok(Heard { person, snippets: model.snippets_in(&samples, 0.0, &segments), segments })
    };
    let all: Vec<Heard> = speech.speakers().par_iter().map(hear).collect::<Result<_>>()?;

    let speakers = |Heard { segments, snippets, .. }: &Heard, known: &[Person]| {
        let (segments, snippets) = (segments.clone(), snippets.clone());
        let heard = Unlabelled { segments, snippets, ..Unlabelled::default() };
        let labelled = Conversation::new(&model, heard, Count::AUTO, known).into_segments();
        BTreeSet::from_iter(labelled.into_iter().filter_map(|segment| segment.speaker))
    };
    let is_named = |(heard, person): &(&Heard, &Person)| {
        speakers(heard, std::slice::from_ref(person)).contains(&person.name)
    };
    let trials = all.iter().flat_map(|heard| all.iter().map(move |other| (heard, &other.person)));
    let (owners, strangers): (Vec<_>, Vec<_>) =
        trials.partition(|(heard, person)| heard.person.name == person.name);
    let mut table =
        Table::new(&["Speakers", "Heard as one %", "Owners named %", "Strangers named %"]);
    table.push([
        all.len().to_string(),
        percent(&all, |heard| speakers(heard, &[]).len() == 1),
        percent(&owners, is_named),
        percent(&strangers, is_named),
    ]);
    Ok(table)
}
