//! The Attune page. It records, stores and draws; every figure comes from its worker.
//!
//! `state` is all that is on screen, `view` draws it, `app` changes it, and `browser` wraps the
//! web APIs that `app` needs.

mod app;
mod browser;
mod state;
mod view;
mod wording;

fn main() {
    let root = browser::document().get_element_by_id("page").expect("index.html has the root");
    root.set_inner_html("");
    yew::Renderer::<view::Page>::with_root(root).render();
}
