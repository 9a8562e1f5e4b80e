//! Moving between views, and leaving the page.

use super::App;
use crate::browser::{self, address};
use crate::state::{Status, View};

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
        self.once_drawn(move || match browser::element(&section) {
            Some(element) if !View::starts_with(&section) => element.scroll_into_view(),
            _ => browser::window().scroll_to_with_x_and_y(0.0, 0.0),
        });
    }

    pub(super) fn focus(&self, id: impl Into<String>) {
        let id = id.into();
        self.once_drawn(move || browser::focus(&id));
    }

    fn once_drawn(&self, act: impl FnOnce() + 'static) {
        self.after_drawing.borrow_mut().push(Box::new(act));
        self.redraw.emit(());
    }

    pub fn has_been_drawn(&self) {
        self.after_drawing.take().into_iter().for_each(|act| act());
    }

    pub fn would_lose_work(&self) -> bool {
        let state = self.state();
        !state.unopened.is_empty()
            || state.untexted.iter().any(|file| file.name.is_some())
            || state.transcript.is_unsaved
            || state.transcript.progress.is_some()
            || !self.unsaved.borrow().is_empty()
    }
}
