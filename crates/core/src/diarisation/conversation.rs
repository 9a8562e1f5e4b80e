//! A transcript divided into turns, each with its speaker.

use super::clustering::{self, Count};
use super::model::{Person, Snippet, SpeakerModel};
use super::plda::Voiceprint;
use attune_audio::ChannelLevels;
use attune_audio::segmenter::Utterance;
use attune_text::inverse_normalisation::capitalised;
use attune_transcript::{Heard, RunningText, Segment, Style, Word};
use std::collections::BTreeMap;
use std::ops::Range;

/// What was heard of a whole recording, before anyone is told apart.
#[derive(Default)]
pub struct Unlabelled {
    pub segments: Vec<Segment>,
    pub snippets: Vec<Snippet>,
    pub channels: ChannelLevels,
}

pub struct Conversation {
    turns: Vec<Turn>,
    /// Each speaker's name, and which of the known people they are.
    speakers: Vec<(String, Option<usize>)>,
    warnings: Vec<String>,
}

/// The times of each known person's turns, by that person's place among the known.
pub struct OwnTurns(BTreeMap<usize, Vec<Range<f64>>>);

impl OwnTurns {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What each of the people says in an utterance of the recording.
    pub fn speech_in(&self, utterance: &Utterance) -> impl Iterator<Item = (usize, Utterance)> {
        self.0.iter().filter_map(|(&person, times)| {
            let later = &times[times.partition_point(|time| time.end <= utterance.start())..];
            let within = &later[..later.partition_point(|time| time.start < utterance.end())];
            Some((person, utterance.within(within)?))
        })
    }
}

struct Turn {
    /// In seconds. Neighbouring turns meet in the middle of the pause between them.
    time: Range<f64>,
    speaker: usize,
    segments: Vec<Segment>,
    /// What its speaker's own profile has heard in it, which replaces the `segments`.
    heard_again: Vec<Segment>,
}

impl Conversation {
    /// A speaker who sounds like a `known` person takes that name. The others are numbered in the
    /// order in which they first speak.
    pub fn new(
        model: &SpeakerModel,
        Unlabelled { segments, snippets, channels }: Unlabelled,
        count: Count,
        known: &[Person],
    ) -> Self {
        let (snippets, channels) = by_channel(snippets, &channels);
        let labels = clustering::speakers(&model.plda, &snippets, channels.as_deref(), count);
        let voiceprints = Voiceprint::of_each(&snippets, &labels);
        let people = Vec::from_iter(known.iter().map(|person| &person.voiceprint));
        let is_free = |name: &String| known.iter().all(|person| person.name != *name);
        let mut unnamed = (1..).map(|number| format!("Speaker {number}")).filter(is_free);
        let speakers = model.plda.matches(&voiceprints, &people).into_iter().map(|person| {
            let name = person.map(|person| known[person].name.clone());
            (name.or_else(|| unnamed.next()).unwrap_or_default(), person)
        });
        let speakers = Vec::from_iter(speakers);
        let is_absent = |&(at, _): &(usize, _)| speakers.iter().all(|(_, it)| *it != Some(at));
        let absent = known.iter().enumerate().filter(is_absent).map(|(_, Person { name, .. })| {
            format!("No speaker sounds like {name}, so that profile was not used.")
        });
        let too_few = count.0.filter(|&count| speakers.len() < count).map(|count| {
            format!("Only {} of the {count} speakers could be told apart.", speakers.len())
        });
        let warnings = too_few.into_iter().chain(absent).filter(|_| !labels.is_empty()).collect();
        let mut new = Self { turns: turns(&snippets, &labels), speakers, warnings };
        new.deal(segments, |turn| &mut turn.segments);
        new
    }

    /// Says where the outcome differs from what was asked for.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn turns_of_known_people(&self) -> OwnTurns {
        let mut times = BTreeMap::<_, Vec<_>>::new();
        for Turn { time, speaker, .. } in &self.turns {
            if let (_, Some(person)) = self.speakers[*speaker] {
                times.entry(person).or_default().push(time.clone());
            }
        }
        OwnTurns(times)
    }

    /// Takes what a profile has heard in its owner's [speech](OwnTurns::speech_in).
    pub fn hear_again(&mut self, heard: Heard, style: Style) {
        self.deal(RunningText::new(style).push(heard), |turn| &mut turn.heard_again);
    }

    /// Every segment, with its speaker's name.
    pub fn into_segments(self) -> Vec<Segment> {
        let named = |Turn { speaker, segments, heard_again, .. }| {
            let mut own = if heard_again.is_empty() { segments } else { heard_again };
            own.iter_mut().for_each(|one| one.speaker = Some(self.speakers[speaker].0.clone()));
            own
        };
        self.turns.into_iter().flat_map(named).collect()
    }

    fn turn_at(&self, time: f64) -> usize {
        let earlier = self.turns.partition_point(|turn| turn.time.end <= time);
        earlier.min(self.turns.len().saturating_sub(1))
    }

    /// Cuts each segment where the speaker changes, and adds the pieces to their turns' `list`.
    fn deal(&mut self, segments: Vec<Segment>, list: fn(&mut Turn) -> &mut Vec<Segment>) {
        for mut segment in segments {
            let words = std::mem::take(&mut segment.words);
            let turn_of = |word: &Word| self.turn_at(word.start.midpoint(word.end));
            let pieces = words.chunk_by(|word, next| turn_of(word) == turn_of(next));
            for (turn, mut words) in Vec::from_iter(pieces.map(|it| (turn_of(&it[0]), it.to_vec())))
            {
                let Some(own) = self.turns.get_mut(turn).map(list) else { return };
                if own.is_empty() {
                    words[0].text = capitalised(&words[0].text);
                }
                own.extend(segment.clone().with_words(words));
            }
        }
    }
}

/// If people have channels of their own, cuts the snippets where the channel changes, and gives
/// each one's channel.
fn by_channel(
    snippets: Vec<Snippet>,
    levels: &ChannelLevels,
) -> (Vec<Snippet>, Option<Vec<usize>>) {
    let words = Vec::from_iter(snippets.iter().flat_map(|snippet| snippet.words.clone()));
    let Some(mut owners) = levels.owners(&words).map(Vec::into_iter) else {
        return (snippets, None);
    };
    let (mut pieces, mut channels) = (Vec::new(), Vec::new());
    for snippet in snippets {
        let owned = Vec::from_iter(snippet.words.iter().zip(&mut owners));
        for run in owned.chunk_by(|word, next| word.1 == next.1) {
            let words = run.iter().map(|&(time, _)| time.clone()).collect();
            pieces.push(Snippet { words, ..snippet.clone() });
            channels.push(run[0].1);
        }
    }
    (pieces, Some(channels))
}

fn turns(snippets: &[Snippet], labels: &[usize]) -> Vec<Turn> {
    let mut turns: Vec<Turn> = Vec::new();
    for (at, &speaker) in labels.iter().enumerate() {
        let mut start = 0.0;
        match turns.last_mut() {
            Some(last) if last.speaker == speaker => continue,
            Some(last) => {
                start = snippets[at - 1].time().end.midpoint(snippets[at].time().start);
                last.time.end = start;
            }
            None => {}
        }
        let (segments, heard_again) = Default::default();
        turns.push(Turn { time: start..f64::MAX, speaker, segments, heard_again });
    }
    turns
}
