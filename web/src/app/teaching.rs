//! Makes takes of a transcript's passages, and keeps their texts in step with its corrections.

use super::App;
use super::takes::{NewTake, origin_of};
use crate::state::{Line, Place};
use attune_messages::{Problem, Request};
use attune_transcript::Origin;
use std::rc::Rc;

impl App {
    pub(super) fn carry_correction(&self) {
        if !self.state().is_free() || self.corrections.borrow().is_empty() {
            return;
        }
        let (id, take, text) = self.corrections.borrow_mut().remove(0);
        self.exclusively(Place::Passage(id), "Correcting the take…", async move |app| {
            app.leave_sample().await?;
            let changed = app.change_text(take, Some(text), false).await;
            changed.map_err(|problem| format!("Its take keeps the earlier text. {problem}"))
        });
    }

    pub fn learn_line(&self, id: u64, insists: bool) {
        let Some(line) = self.state().transcript.line(id) else { return };
        self.exclusively(Place::Passage(id), "Learning from it…", async move |app| {
            app.leave_sample().await?;
            let guess = if line.is_checked() { line.first_text() } else { line.text() };
            app.take_line(&line, origin_of(line.text(), Some(guess), insists)).await?;
            app.focus(format!("correct-{id}"));
            Ok(())
        });
    }

    /// Learns from every passage up to this one. The visitor has checked them all, so even the
    /// uncorrected ones count as right.
    pub fn learn_up_to(&self, id: u64) {
        self.save_draft();
        let mut lines = self.state().transcript.lines.clone();
        lines.truncate(lines.iter().position(|line| line.heard.id == id).map_or(0, |at| at + 1));
        self.exclusively(Place::Passage(id), "Learning from them…", async move |app| {
            app.learn_lines(&lines).await?;
            app.focus(format!("correct-{id}"));
            Ok(())
        });
    }

    /// Counts the lines' texts as true, and returns how many of them the profile now has. A refusal
    /// is shown beside its line.
    pub(super) async fn learn_lines(&self, lines: &[Rc<Line>]) -> Result<usize, Problem> {
        self.leave_sample().await?;
        self.tell(Request::Hold(true));
        let mut learnt = 0;
        let is_own = self.state().own_lines();
        for line in lines.iter().filter(|line| line.can_teach() && is_own(line)) {
            let origin_now = |take| Some((take, self.state().take(take)?.recorded.origin));
            let outcome = match line.edits.take.and_then(origin_now) {
                Some((take, Origin::Guessed)) => self.change_text(take, None, true).await,
                Some(_) => Ok(()),
                None => self.take_line(line, Origin::Given).await,
            };
            self.dismiss(Place::Passage(line.heard.id));
            match outcome {
                Ok(()) => learnt += 1,
                Err(problem) => self.notify(Place::Passage(line.heard.id), true, problem),
            }
        }
        self.ask(Request::Hold(false)).await?;
        Ok(learnt)
    }

    async fn take_line(&self, line: &Line, origin: Origin) -> Result<(), Problem> {
        let audio = line.heard.passage.audio.clone();
        let take =
            self.add_take(NewTake { origin, ..NewTake::new(line.text().into(), audio) }).await??;
        self.change_edits(line.heard.id, |edits| edits.take = Some(take));
        Ok(())
    }
}
