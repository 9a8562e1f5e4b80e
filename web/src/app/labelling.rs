//! Labels a transcript's speakers, and lets the visitor put the labels right.

use super::extra_engines::Large;
use super::rehearing::{hear_again, is_open};
use super::{App, reply};
use crate::browser::store;
use crate::browser::wake_lock::WakeLock;
use crate::browser::worker::Worker;
use crate::state::{Labelling, Line, Place, Profile, Revision, Step, text_of};
use crate::wording::count;
use attune_messages::{NEURAL, Problem, Reply, Request, Turn};
use std::collections::BTreeMap;
use std::rc::Rc;

const PART: &str = "speakers";
/// How many of a profile's newest takes are used to identify its person among the speakers.
const TAKES_TO_KNOW: usize = 10;
const STOPPED: &str = "Stopped. Nothing was changed.";

type Revisions = BTreeMap<u64, Revision>;

impl App {
    /// The model that first heard the transcript, unless that was the small one.
    fn large_model_of_transcript(&self) -> Option<Large> {
        let state = self.state();
        let model =
            state.transcript.lines.iter().find_map(|line| Some(&line.provenance()?.model))?;
        let is_large = state.large.offered.iter().any(|large| large.family == model.family);
        is_large.then(|| Large { family: model.family.clone(), is_larger: model.is_larger })
    }

    /// Any model with Whisper's encoder can tell speakers apart.
    fn labelling_model(&self) -> Large {
        self.large_model_of_transcript()
            .unwrap_or(Large { family: NEURAL.into(), is_larger: false })
    }

    /// The bytes that labelling would download, or why this site cannot do it.
    pub fn labelling_size(&self) -> Result<usize, Problem> {
        self.size_to_download(&self.labelling_model())
    }

    pub fn label_speakers(&self) {
        self.save_draft();
        self.exclusively(Place::Transcript, "Telling the speakers apart…", async |app| {
            let _awake = WakeLock::request();
            app.update(|state| state.transcript.labelling = Some(Labelling::default()));
            let outcome = app.find_speakers().await;
            app.update(|state| state.transcript.labelling = None);
            outcome
        });
    }

    pub fn cancel_labelling(&self) {
        self.update(|state| state.transcript.labelling = None);
    }

    /// Shows the labelling's progress, and fails if the visitor has cancelled it.
    fn show_progress(&self, doing: &'static str, done: usize, of: usize) -> Result<(), Problem> {
        let progress = Labelling { doing: Some(doing), share: done as f32 / of.max(1) as f32 };
        let shown =
            self.update(|state| state.transcript.labelling.as_mut().map(|it| *it = progress));
        shown.ok_or(STOPPED.into())
    }

    async fn find_speakers(&self) -> Result<(), Problem> {
        let engine = self.start_extra(&self.labelling_model(), false).await?;
        let part = self.download_with(PART, &drop).await?;
        engine.ask(Request::AddAttachedPart(PART.into()), Some(&part)).await?;
        let profiles = self.state().profiles.clone();
        for (done, profile) in profiles.iter().enumerate() {
            self.show_progress("Listening to your profiles", done, profiles.len())?;
            self.send_profile(&engine, profile, TAKES_TO_KNOW).await?;
            // A profile that has no speech yet names nobody.
            let _ = engine.ask(Request::AddPerson(profile.name.clone()), None).await;
        }
        let windows = Vec::from_iter(self.state().transcript.windows().map(<[_]>::to_vec));
        let turns = self.turns(&engine, &windows).await?;
        let labelled = |line: &Rc<Line>| {
            (
                line.heard.id,
                Revision { turns: line.share_of(&turns), ..line.edits.revision.clone() },
            )
        };
        let mut found = Revisions::from_iter(self.state().transcript.lines.iter().map(labelled));
        let is_present = |profile: &Profile| turns.iter().any(|(_, name)| *name == profile.name);
        let present = Vec::from_iter(profiles.into_iter().filter(is_present));
        if self.large_model_of_transcript().is_some() {
            self.hear_each_as_themselves(&engine, &windows, &present, &mut found).await?;
        }
        // The visitor may have gone on correcting meanwhile.
        self.revise_each("the labelling", |line| {
            let Revision { turns, reheard, .. } = found.remove(&line.heard.id)?;
            Some(Revision { turns, reheard, ..line.edits.revision.clone() })
        });
        let speakers = count(self.state().transcript.speakers().len(), "speaker");
        self.notify(Place::Transcript, false, format!("It found {speakers}."));
        Ok(())
    }

    async fn turns(
        &self,
        engine: &Worker,
        windows: &[Vec<Rc<Line>>],
    ) -> Result<Vec<Turn>, Problem> {
        for (done, lines) in windows.iter().enumerate() {
            self.show_progress("Telling the speakers apart", done, windows.len())?;
            let passages = lines.iter().map(|line| line.heard.passage.clone()).collect();
            engine.ask(Request::AddPassagesToLabel(passages), None).await?;
        }
        let stored = self.stored_transcript(self.state().transcript.heading.clone());
        let channels = self.readable(stored.channels().await).pop().unwrap_or_default();
        let count = self.state().transcript.speaker_count.clone().unwrap_or("auto".into());
        reply!(engine.ask(Request::Label { count, channels }, None).await, Reply::Turns(turns) => turns)
    }

    /// Gives the engine a stored profile in place of any other, with its `most` newest takes.
    async fn send_profile(
        &self,
        engine: &Worker,
        profile: &Profile,
        most: usize,
    ) -> Result<(), Problem> {
        engine.ask(Request::RemoveAll, None).await?;
        let takes = self.readable(store::takes(profile.id).await);
        for take in &takes[takes.len().saturating_sub(most)..] {
            // A take that is refused here is refused when its profile is open too.
            let _ = engine.ask(take.request(None), None).await;
        }
        let words = self.readable(store::words(profile.id).await).pop();
        engine.tell(Request::Words(words.unwrap_or_default()));
        let voice = self.readable(store::voice(profile.id).await).pop();
        voice.into_iter().for_each(|voice| engine.tell(Request::Voice(voice)));
        Ok(())
    }

    /// Hears each uncorrected passage with its speaker's profile, or with none if they have none,
    /// unless it was first heard like that.
    async fn hear_each_as_themselves(
        &self,
        engine: &Worker,
        windows: &[Vec<Rc<Line>>],
        present: &[Profile],
        found: &mut Revisions,
    ) -> Result<(), Problem> {
        let open = self.state().profile.id;
        for profile in present.iter().map(Some).chain([None]) {
            let is_due = |line: &&Rc<Line>| {
                let Some([(_, name)]) = found.get(&line.heard.id).map(|it| &it.turns[..]) else {
                    return false;
                };
                let owner = present.iter().find(|profile| profile.name == *name);
                let first = line.provenance().is_some_and(|it| it.is_personal).then_some(open);
                is_open(&self.state(), line) && owner == profile && first != owner.map(|it| it.id)
            };
            let due = windows.iter().map(|lines| Vec::from_iter(lines.iter().filter(is_due)));
            let due = Vec::from_iter(due.filter(|lines| !lines.is_empty()));
            if let Some(profile) = profile.filter(|_| !due.is_empty()) {
                self.send_profile(engine, profile, usize::MAX).await?;
            }
            for (done, lines) in due.iter().enumerate() {
                self.show_progress("Hearing each speaker with their own profile", done, due.len())?;
                let (lines, family) =
                    (Vec::from_iter(lines.iter().copied().cloned()), self.labelling_model().family);
                let heard =
                    hear_again(engine, &lines, (&family, profile.is_some()), done > 0).await?;
                for (line, words) in lines.iter().zip(heard).filter(|(_, words)| !words.is_empty())
                {
                    let reheard = (text_of(&words) != line.first_text()).then_some(words);
                    found.entry(line.heard.id).and_modify(|revision| revision.reheard = reheard);
                }
            }
        }
        Ok(())
    }

    /// Renames a speaker. If another speaker already has the new name, the two are merged.
    pub fn rename_speaker(&self, old: &str, new: &str) {
        let new = Vec::from_iter(new.split_whitespace()).join(" ");
        if new.is_empty() || new == old {
            return;
        }
        let merges = self.state().transcript.speakers().contains(&new);
        self.revise_each(if merges { "the merging" } else { "the renaming" }, |line| {
            let mut revision = line.edits.revision.clone();
            let own = revision.turns.iter_mut().filter(|(_, name)| name == old);
            own.for_each(|(_, name)| name.clone_from(&new));
            revision.turns.dedup_by(|next, turn| next.1 == turn.1);
            Some(revision)
        });
    }

    /// Gives a whole passage to one speaker, or without a name to a new one.
    pub fn move_passage(&self, id: u64, name: &str) {
        let known = self.state().transcript.speakers();
        let unused = (1..).map(|number| format!("Speaker {number}")).find(|it| !known.contains(it));
        let name = unused.filter(|_| name.is_empty()).unwrap_or(name.into());
        self.revise_each("the change of speaker", |line| {
            let turns = (line.heard.id == id).then(|| vec![(line.segment.start, name.clone())])?;
            Some(Revision { turns, ..line.edits.revision.clone() })
        });
    }

    /// Applies `revise` to every line, and records the changes as one step to undo.
    fn revise_each(&self, label: &'static str, mut revise: impl FnMut(&Line) -> Option<Revision>) {
        let changed = |line: &Rc<Line>| {
            Some((line.heard.id, revise(line).filter(|new| *new != line.edits.revision)?))
        };
        let revisions = self.state().transcript.lines.iter().filter_map(changed).collect();
        self.revise(Step { label, revisions });
    }
}
