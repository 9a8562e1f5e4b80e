//! All that the page shows.

mod site;
mod transcript;

pub use site::{Claim, Findings, Sample, Site, Typical};
pub use transcript::{Line, Transcript};

use attune_messages::{
    Audio, Bytes, Family, Method, MethodId, NeuralParts, Picture, Plan, Problem, Report, Sound,
    TakeId, Vocabulary, Words,
};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const PROMPTS: &str = include_str!("../../../static/prompts.txt");

/// After this many sentences, adaptation has made most of its gain.
pub const WORTH_READING: usize = 10;

pub type ProfileId = u64;

#[derive(Default)]
pub struct State {
    pub status: Status,
    /// The section that the address names.
    pub section: String,
    pub site: Site,
    pub findings: Option<Findings>,
    pub typical: Option<Typical>,
    /// The site's files that are not kept for use offline. `None` if this browser keeps none.
    pub not_kept: Option<Vec<String>>,
    pub is_keeping_all: bool,
    /// Whether the browser has promised not to clear the store.
    pub is_persistent: bool,
    pub families: Vec<Family>,
    /// Bytes received of each part that is on its way.
    pub downloads: BTreeMap<String, usize>,
    pub failed_downloads: BTreeMap<String, Problem>,
    /// The number of files in the visitor's own model, if they have loaded one.
    pub own_model: Option<usize>,
    pub update_ready: bool,

    pub profiles: Vec<Profile>,
    pub profile: Profile,
    /// The sample speaker whose takes stand in for the profile's. They are never stored.
    pub sample: Option<Sample>,
    /// The texts of the profile's takes, while a sample stands in for them.
    pub own_texts: Vec<String>,
    pub takes: Vec<Take>,
    /// The take whose deletion can still be undone.
    pub deleted: Option<Rc<Recorded>>,
    /// What the page is busy with, while the takes must not change.
    pub busy: Option<String>,
    pub store_problem: Option<Problem>,
    pub notices: BTreeMap<Place, Notice>,

    pub prompt: usize,
    pub redo: Option<TakeId>,
    pub recording: Option<Recording>,
    pub microphones: Vec<(String, String)>,
    pub microphone: Option<String>,
    pub untexted: Vec<Untexted>,
    /// The names of the chosen files that have yet to be opened.
    pub unopened: Vec<String>,

    pub plan: Plan,
    pub report: Report,
    pub picture: Option<(TakeId, Rc<Picture>)>,
    pub playing: Option<TakeId>,
    pub shows_all_takes: bool,
    pub shows_comparison: bool,
    /// Which paper's experiment the plan holds, and which of its presets it began as.
    pub preset: Option<(usize, usize)>,

    pub vocabulary: Vocabulary,
    pub phrases: String,
    pub words: Words,
    pub words_problem: Option<Problem>,
    pub transcript: Transcript,
    pub neural_parts: NeuralParts,
    pub wants_neural: bool,
    pub neural: Neural,
}

/// One screen of the page. Each holds some of the sections that an address can name.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum View {
    /// The first two steps, so that a result appears beside the sentence that was read.
    #[default]
    Teaching,
    Using,
    Papers,
    Keeping,
}

impl View {
    pub fn holding(section: &str) -> Self {
        match section {
            "use" | "words" => Self::Using,
            "papers" | "compare" => Self::Papers,
            "keep" => Self::Keeping,
            _ if section.starts_with("paper-") => Self::Papers,
            _ => Self::Teaching,
        }
    }

    /// Whether the section is the first of its view.
    pub fn starts_with(section: &str) -> bool {
        matches!(section, "" | "read" | "use" | "papers" | "keep")
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Neural {
    #[default]
    Absent,
    /// With the bytes received.
    Downloading(usize),
    Starting,
    Ready,
}

#[derive(Default, PartialEq)]
pub enum Status {
    #[default]
    Loading,
    Ready,
    Failed(Problem),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub id: ProfileId,
    pub name: String,
}

impl Default for Profile {
    fn default() -> Self {
        Self { id: 0, name: "My voice".into() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Recorded {
    pub id: TakeId,
    pub text: String,
    pub sound: Sound,
    /// Faults of the audio that cost accuracy.
    pub warnings: Vec<String>,
}

pub struct Take {
    pub recorded: Rc<Recorded>,
    /// `Ok` holds a note if part of the take was left out. `Err` says why none of it is used.
    pub verdict: Result<Option<String>, Problem>,
    /// The words heard while it was spoken, which stay on screen until its results arrive.
    pub heard_live: Option<String>,
}

impl Recorded {
    pub fn wav(&self) -> Option<&Bytes> {
        match &self.sound {
            Sound::Wav(wav) => Some(wav),
            Sound::Features(_) => None,
        }
    }
}

/// A recording that came without its text, or that does not say the text it came with.
pub struct Untexted {
    pub id: TakeId,
    /// `None` for one from the microphone.
    pub name: Option<String>,
    pub audio: Audio,
    pub refused_text: Option<String>,
    /// The words that the stock model recognises in it, once it has done so.
    pub heard: Option<String>,
    pub replaces: Option<TakeId>,
}

/// Where on the page a notice is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Reading,
    Using,
    Papers,
    Keeping,
}

pub struct Notice {
    pub is_problem: bool,
    pub lines: Vec<String>,
}

pub struct Recording {
    pub place: Place,
    pub phase: Phase,
    pub heard: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Opening,
    Listening,
    Finishing,
}

fn prompts() -> impl Iterator<Item = &'static str> + Clone {
    PROMPTS.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl State {
    pub fn view(&self) -> View {
        View::holding(&self.section)
    }

    pub fn uses_neural(&self) -> bool {
        self.wants_neural && self.neural == Neural::Ready
    }

    /// The texts of the visitor's own takes, even while a sample speaker is showing.
    pub fn texts_read(&self) -> BTreeSet<&str> {
        if self.sample.is_some() {
            return self.own_texts.iter().map(String::as_str).collect();
        }
        self.takes.iter().map(|take| &take.recorded.text[..]).collect()
    }

    /// Whether the visitor may start something that changes the takes.
    pub fn is_free(&self) -> bool {
        self.status == Status::Ready && self.busy.is_none() && self.recording.is_none()
    }

    /// The size in bytes of a model part that the site serves.
    pub fn size_of(&self, name: &str) -> usize {
        self.site.parts.iter().find(|part| part.0 == name).map_or(0, |part| part.1)
    }

    pub fn take(&self, id: TakeId) -> Option<&Take> {
        self.takes.iter().find(|take| take.recorded.id == id)
    }

    pub fn number_of(&self, id: TakeId) -> usize {
        1 + self.takes.iter().take_while(|take| take.recorded.id != id).count()
    }

    /// The sentence to read: that of the take being redone, or else the next one not yet read.
    pub fn prompt_text(&self) -> String {
        if let Some(take) = self.redo.and_then(|id| self.take(id)) {
            return take.recorded.text.clone();
        }
        self.upcoming_prompt().1.into()
    }

    pub fn upcoming_prompt(&self) -> (usize, &'static str) {
        let count = prompts().count();
        let mut upcoming = prompts().cycle().enumerate().skip(self.prompt).take(count).peekable();
        let first = *upcoming.peek().expect("there are prompts");
        let read = self.texts_read();
        upcoming.find(|(_, text)| !read.contains(text)).unwrap_or(first)
    }

    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        self.families.iter().flat_map(|family| &family.methods)
    }

    pub fn method(&self, id: &MethodId) -> Option<&Method> {
        self.methods().find(|method| method.id == *id)
    }

    /// A method's title, with its family's name unless that is the default.
    pub fn title_of(&self, id: &MethodId) -> String {
        if id.name.is_empty() {
            return format!("{}, unadapted", id.family.to_ascii_uppercase());
        }
        let title = self.method(id).map_or(&id.name, |method| &method.title);
        if self.families.first().is_some_and(|family| family.name == id.family) {
            return title.clone();
        }
        format!("{title} ({})", id.family.to_ascii_uppercase())
    }

    pub fn inspected(&self) -> Option<&Take> {
        let chosen = self.plan.inspected.and_then(|id| self.take(id));
        chosen.or_else(|| self.takes.iter().rfind(|take| take.verdict.is_ok()))
    }
}
