//! Moving between views, and leaving the page.

use super::App;
use crate::browser::{self, address};
use crate::state::{Status, View};

/// Rounding may move a section by this many pixels.
const DRIFT: f64 = 2.0;
/// The elements that an address can name, but for an experiment, which lies within one of them.
const SECTIONS: &str = "section[id], article[id]";

/// The section that is held at the top of the window while the page fills.
pub(super) struct Pin {
    section: String,
    /// The page's scroll position and height when the section was last put there.
    placed: Option<(f64, i32)>,
}

impl Pin {
    /// Scrolls to the section or, if that is the comparison, to its open row.
    fn place(&mut self) {
        let row = browser::element("opened-method").filter(|_| self.section == "compare");
        row.or_else(|| browser::element(&self.section)).inspect(|it| it.scroll_into_view());
        self.placed = Some(browser::scroll_position());
    }
}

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
            self.follow_experiment();
            self.change_plan(|_| {});
            self.catch_up();
        }
        if View::holding(&section) == View::Keeping {
            self.keep_offline(None);
        }
        if View::starts_with(&section) {
            self.unpin();
            self.once_drawn(|| browser::window().scroll_to_with_x_and_y(0.0, 0.0));
        } else {
            self.pinned.replace(Some(Pin { section, placed: None }));
        }
    }

    /// Lets the page move freely again, once the visitor has scrolled, clicked or typed.
    pub fn unpin(&self) {
        self.pinned.take();
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.pinned.borrow().is_some()
    }

    /// Unpins the section if the visitor has scrolled. Dragging the scroll bar fires only `scroll`,
    /// but so does a change in the page's height, which must not unpin it.
    pub fn has_scrolled(&self) {
        let (position, height) = browser::scroll_position();
        self.pinned.borrow_mut().take_if(|pin| match pin.placed {
            Some((was, same)) if same == height => (was - position).abs() > DRIFT,
            _ => {
                pin.place();
                false
            }
        });
        // A link that has just been followed changes the address before it changes the view.
        if !self.is_pinned() && address::section() == self.state().section {
            self.name_section_in_sight();
        }
    }

    fn name_section_in_sight(&self) {
        let experiment = browser::is_in_sight("experiment").then(|| "experiment".into());
        let Some(section) = experiment.or_else(|| browser::uppermost(SECTIONS)) else { return };
        let named = self.state().section.clone();
        let is_named = section == named || (named.is_empty() && View::starts_with(&section));
        if !is_named && View::holding(&section) == View::holding(&named) {
            self.name_section(&section);
        }
    }

    /// Names a section of the present view in the address, without scrolling to it.
    pub(super) fn name_section(&self, section: &str) {
        address::name_section(section);
        self.update(|state| state.section = section.into());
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

    pub(super) fn once_drawn(&self, act: impl FnOnce() + 'static) {
        self.after_drawing.borrow_mut().push(Box::new(act));
        self.redraw.emit(());
    }

    /// Runs after each drawing. The pinned section is scrolled to again, since what lies above it
    /// grows as results come.
    pub fn has_been_drawn(&self) {
        self.note_heavy_work();
        self.pinned.borrow_mut().iter_mut().for_each(Pin::place);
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
