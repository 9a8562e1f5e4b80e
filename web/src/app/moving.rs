//! Moving between views, and leaving the page.

use super::App;
use crate::browser::{self, address};
use crate::state::{Status, View};

/// Rounding may move a section by this many pixels.
const DRIFT: f64 = 2.0;

impl App {
    /// Shows the view that holds the section which the address names.
    pub fn follow_address(&self) {
        let section = address::section();
        if View::holding(&section) != self.state().view() {
            // A microphone must not stay open out of sight.
            self.stop_recording();
            self.stop_playing();
        }
        self.update(|state| {
            state.shows_comparison |= section == "compare";
            state.section.clone_from(&section);
        });
        if self.state().status == Status::Ready {
            self.change_plan(|_| {});
        }
        if View::holding(&section) == View::Keeping {
            self.keep_offline(None);
        }
        if View::starts_with(&section) {
            self.unpin();
            self.once_drawn(|| browser::window().scroll_to_with_x_and_y(0.0, 0.0));
        } else {
            self.pinned.replace(Some((section, None)));
        }
    }

    /// Lets the page move freely again, once the visitor has scrolled, clicked or typed.
    pub fn unpin(&self) {
        self.pinned.take();
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.pinned.borrow().is_some()
    }

    /// Dragging the scroll bar gives no other sign than that the pinned section has moved.
    pub fn has_scrolled(&self) {
        self.pinned.borrow_mut().take_if(|(section, placed)| {
            placed.zip(browser::top_of(section)).is_some_and(|(was, is)| (was - is).abs() > DRIFT)
        });
    }

    pub(super) fn reveal(&self, id: impl Into<String>) {
        let id = id.into();
        self.unpin();
        self.once_drawn(move || browser::reveal(&id));
    }

    pub(super) fn focus(&self, id: impl Into<String>) {
        let id = id.into();
        self.once_drawn(move || browser::focus(&id));
    }

    fn once_drawn(&self, act: impl FnOnce() + 'static) {
        self.after_drawing.borrow_mut().push(Box::new(act));
        self.redraw.emit(());
    }

    /// What lies above the address's section grows as results come, so it is scrolled to each time.
    pub fn has_been_drawn(&self) {
        if let Some((section, placed)) = &mut *self.pinned.borrow_mut() {
            browser::element(section).inspect(|element| element.scroll_into_view());
            *placed = browser::top_of(section);
        }
        self.after_drawing.take().into_iter().for_each(|act| act());
    }

    pub fn would_lose_work(&self) -> bool {
        let state = self.state();
        !state.unopened.is_empty()
            || !state.untexted.is_empty()
            || state.edited_take.is_some()
            || state.transcript.is_unsaved
            || state.source.is_some()
            || state.recording.is_some()
            || !self.corrections.borrow().is_empty()
            || !self.unsaved.borrow().is_empty()
    }
}
