//! New speech, as text that the visitor can correct.

use super::{Cursor, History, Replacement};
use attune_messages::{Passage, Provenance, TakeId, Turn, Vocabulary};
use attune_transcript::{Segment, Word};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// A transcript's entry in the list of transcripts.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    /// The id is made from the clock, so it also tells when the transcript was begun.
    pub id: u64,
    /// The name of its file. `None` if it was dictated.
    pub file: Option<String>,
    /// Its first words.
    pub opening: String,
    /// The size of its file, to check that the same file is chosen to continue the transcript.
    pub file_bytes: u64,
    /// True from the first word until the end of the speech, so a reload or a crash leaves it true.
    pub is_unfinished: bool,
}

/// The open transcript, and the visitor's place and work in it.
#[derive(Default)]
pub struct Transcript {
    pub heading: Heading,
    pub lines: Vec<Rc<Line>>,
    /// Whether the store has refused some of it, and it has not been copied or downloaded since.
    pub is_unsaved: bool,
    pub cursor: Option<Cursor>,
    pub history: History,
    pub replacement: Replacement,
    pub relearning: Option<Relearning>,
    /// The number of people that the visitor says there are.
    pub speaker_count: Option<String>,
    pub labelling: Option<Labelling>,
}

/// The progress of telling the speakers apart.
#[derive(Clone, Copy, Default)]
pub struct Labelling {
    pub doing: Option<&'static str>,
    pub share: f32,
}

/// The progress of learning from the corrections and hearing the rest again.
#[derive(Default)]
pub struct Relearning {
    /// The share of the windows that have been heard again. `None` while the model is learning.
    pub heard: Option<f32>,
    pub is_cancelled: bool,
}

/// The microphone or the file that passages are arriving from.
pub struct Source {
    pub is_file: bool,
    pub vocabulary: Vocabulary,
    /// The heading of the new transcript that the first words will begin. Until they come, the open
    /// transcript is untouched.
    pub begins: Option<Heading>,
    pub has_given_words: bool,
    /// The share of the file that is done.
    pub progress: f32,
    /// How many engines are hearing it.
    pub engines: usize,
    pub is_cancelled: bool,
    /// The time by the clock, in seconds, at which the transcript's own time was zero.
    pub origin: f64,
    /// The id under which the words so far of the passage being spoken are stored.
    pub open_line: Option<u64>,
}

/// A passage as it was first recognised. It never changes.
#[derive(Serialize, Deserialize)]
pub struct Heard {
    pub id: u64,
    pub passage: Passage,
    pub vocabulary: Vocabulary,
}

/// What the visitor has done to a passage. It is stored apart from the sound, at every keystroke.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Edits {
    pub revision: Revision,
    /// The text in the passage's editor, while that is open.
    pub draft: Option<String>,
    /// The take that was made of it.
    pub take: Option<TakeId>,
}

/// All the ways in which a passage differs from its first hearing. Undo puts an earlier one back.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Revision {
    /// The words from recognising the passage again, if they differ from the first ones.
    pub reheard: Option<Vec<Word>>,
    pub correction: Option<String>,
    /// Whether the correction only replaces a name, so that nobody has checked the other words.
    pub is_unchecked: bool,
    /// Who says the passage. It is empty until the speakers are labelled, and then usually one turn.
    pub turns: Vec<Turn>,
}

pub struct Line {
    pub heard: Rc<Heard>,
    pub edits: Edits,
    /// The passage as revised.
    pub segment: Segment,
    /// The text that the passage's model recognises without the profile, once that is known.
    pub stock: Option<String>,
}

impl Line {
    pub fn new(heard: Rc<Heard>, edits: Edits) -> Self {
        let Passage { segment: first, provenance, .. } = &heard.passage;
        let stock = provenance.as_ref().filter(|it| !it.is_personal).map(|_| first.text.clone());
        Self { segment: revised(first, &edits.revision), stock, heard, edits }
    }

    pub fn text(&self) -> &str {
        &self.segment.text
    }

    pub fn first_text(&self) -> &str {
        &self.heard.passage.segment.text
    }

    pub fn provenance(&self) -> Option<&Provenance> {
        self.heard.passage.provenance.as_ref()
    }

    pub fn correction(&self) -> Option<&str> {
        self.edits.revision.correction.as_deref()
    }

    /// Whether the visitor has written its text themselves.
    pub fn is_checked(&self) -> bool {
        self.correction().is_some() && !self.edits.revision.is_unchecked
    }

    /// False for a passage that a reload cut off, of which only the previewed words were stored.
    pub fn has_sound(&self) -> bool {
        !self.heard.passage.audio.wav.is_empty()
    }

    pub fn can_teach(&self) -> bool {
        self.has_sound() && !self.text().is_empty()
    }
}

pub fn text_of(words: &[Word]) -> String {
    Vec::from_iter(words.iter().map(|word| &word.text[..])).join(" ")
}

fn revised(first: &Segment, revision: &Revision) -> Segment {
    let mut segment = first.clone();
    if let Some(words) = &revision.reheard {
        (segment.text, segment.words) = (text_of(words), words.clone());
        segment.start = words.first().map_or(first.start, |word| word.start);
        segment.end = words.last().map_or(first.end, |word| word.end);
    }
    let Some(text) = &revision.correction else { return segment };
    let mut corrected = segment.corrected(text);
    // Replacing a name leaves the doubts about the other words standing.
    for word in corrected.words.iter_mut().filter(|_| revision.is_unchecked) {
        word.confidence = word.spoken.iter().map(|it| it.confidence).fold(1.0, f32::min);
    }
    corrected
}

impl Transcript {
    pub fn line(&self, id: u64) -> Option<Rc<Line>> {
        self.lines.iter().find(|line| line.heard.id == id).cloned()
    }

    /// The line whose editor is open.
    pub fn edited(&self) -> Option<Rc<Line>> {
        self.lines.iter().find(|line| line.edits.draft.is_some()).cloned()
    }

    /// Puts a new line in the old one's place, which is how the view knows to draw it again.
    pub fn change(&mut self, id: u64, change: impl FnOnce(&mut Edits, &mut Option<String>)) {
        let Some(line) = self.lines.iter_mut().find(|line| line.heard.id == id) else { return };
        let (mut edits, mut stock) = (line.edits.clone(), line.stock.clone());
        change(&mut edits, &mut stock);
        *line = Rc::new(Line { stock, ..Line::new(line.heard.clone(), edits) });
    }

    /// The lines with sound, in the groups that were heard in one go.
    pub fn windows(&self) -> impl Iterator<Item = &[Rc<Line>]> {
        let windows =
            self.lines.chunk_by(|a, b| a.heard.passage.shares_window_with(&b.heard.passage));
        windows.filter(|window| window[0].has_sound())
    }

    /// The time at which the last passage ends, in seconds.
    pub fn end(&self) -> f64 {
        self.lines.last().map_or(0.0, |line| line.heard.passage.segment.end)
    }

    pub fn segments(&self) -> Vec<Segment> {
        let written = self.lines.iter().filter(|line| !line.text().is_empty());
        written.flat_map(|line| line.segments()).collect()
    }
}
