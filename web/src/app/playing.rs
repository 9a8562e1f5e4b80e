//! Plays a transcript, and moves the cursor through it.

use super::App;
use crate::state::{Cursor, Line, Place};
use std::rc::Rc;

/// The shortest sound played, in seconds. A word that a correction added may have no duration.
const SHORTEST_PLAYED: f64 = 0.1;
const STEP_BACK: f64 = 2.0;
/// The seconds played on either side of a doubtful word, since a word alone is hard to judge.
const CONTEXT: f64 = 0.8;

/// The element of the cursor's word.
const CURSOR: &str = "cursor";

impl App {
    /// Plays from a word to the end of the transcript.
    pub fn play_from(&self, cursor: Cursor) {
        let Some(line) = self.state().transcript.line(cursor.line) else { return };
        self.move_cursor(cursor);
        let word = line.segment.words.get(cursor.word).filter(|_| cursor.word > 0);
        let stretch = word.map(|word| (within(&line, word.start), f32::INFINITY));
        let (app, id, audio_start) = (self.clone(), cursor.line, line.heard.passage.audio_start);
        let at = move |seconds: f32| app.follow_sound(id, audio_start + f64::from(seconds));
        let wav = &line.heard.passage.audio.wav;
        self.play_sound((Place::Passage(id), id), wav, stretch, at, move |app| app.play_after(id));
    }

    fn play_after(&self, id: u64) {
        let is_next = |line: &&Rc<Line>| line.heard.id > id && line.has_sound();
        let next = self.state().transcript.lines.iter().find(is_next).map(|line| line.heard.id);
        match next {
            Some(line) => self.play_from(Cursor { line, word: 0 }),
            None => self.stop_playing(),
        }
    }

    fn follow_sound(&self, id: u64, time: f64) {
        let Some(line) = self.state().transcript.line(id) else { return };
        let Some(word) = line.segment.words.iter().rposition(|word| word.start <= time) else {
            return;
        };
        let cursor = Some(Cursor { line: id, word });
        if self.state().transcript.cursor < cursor {
            self.update(|state| state.transcript.cursor = cursor);
        }
    }

    /// The page follows the cursor, unless the visitor has scrolled away from it while it plays.
    fn move_cursor(&self, cursor: Cursor) {
        let is_followed = self.state().playing.is_none() || crate::browser::is_in_sight(CURSOR);
        self.update(|state| state.transcript.cursor = Some(cursor));
        if is_followed && !crate::browser::is_typing() {
            self.reveal(CURSOR);
        }
    }

    /// Plays one word, with `context` seconds on either side of it.
    pub fn play_word(&self, cursor: Cursor, context: f64) {
        let Some(line) = self.state().transcript.line(cursor.line) else { return };
        let Some(word) = line.segment.words.get(cursor.word) else { return };
        self.stop_playing();
        self.move_cursor(cursor);
        let margin = context.max((SHORTEST_PLAYED - (word.end - word.start)) / 2.0);
        let stretch = (within(&line, word.start - margin), within(&line, word.end + margin));
        let (id, wav) = (cursor.line, &line.heard.passage.audio.wav);
        self.play_sound((Place::Passage(id), id), wav, Some(stretch), drop, App::stop_playing);
    }

    pub fn play_or_pause(&self) {
        if self.state().playing.is_some() {
            return self.stop_playing();
        }
        let edited = self.state().transcript.edited().map(|line| line.heard.id);
        let place = self.state().transcript.place().map(|(cursor, _)| cursor);
        let cursor = match edited {
            Some(line) if place.is_none_or(|place| place.line != line) => {
                Some(Cursor { line, word: 0 })
            }
            _ => place,
        };
        cursor.inspect(|&cursor| self.play_from(cursor));
    }

    pub fn step_back(&self) {
        let earlier = self.state().transcript.earlier(STEP_BACK);
        earlier.inspect(|&cursor| self.play_from(cursor));
    }

    pub fn go_to_doubtful(&self, is_forward: bool) {
        self.save_draft();
        let next = self.state().transcript.next_doubtful(is_forward);
        next.inspect(|&cursor| self.play_word(cursor, CONTEXT));
    }
}

/// A time of the transcript, as a time in the line's own sound.
fn within(line: &Line, time: f64) -> f32 {
    (time - line.heard.passage.audio_start).max(0.0) as f32
}
