//! The names and jargon that a profile adds to the vocabulary.

use crate::app::App;
use crate::state::State;
use crate::view::controls::{on, section, value_of};
use crate::view::notices;
use attune_messages::Words;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let field = |id: &'static str,
                 label: &str,
                 example: &'static str,
                 text: &str,
                 of: fn(&mut Words) -> &mut String| {
        let oninput = on(app, move |app, event: InputEvent| {
            app.type_words(|words| *of(words) = value_of(&event))
        });
        let onchange = on(app, |app, _: Event| app.change_words(|_| {}));
        html! {
            <label class="field">
                <span>{ label }</span>
                <textarea {id} rows="5" placeholder={example} spellcheck="false" value={text.to_owned()} {oninput} {onchange} />
            </label>
        }
    };
    let problems =
        Vec::from_iter(state.words_problem.iter().chain(&state.report.word_warnings).cloned());
    let body = html! {
        <>
            <p>{ "Names and jargon are much of what it gets wrong. These are kept in your profile." }</p>
            <div class="pair">
                { field(
                    "own-words",
                    "Words and names, one a line. After “=”, how one sounds.",
                    "Attune\nSiobhán = shiv on\nkubectl = cube control",
                    &state.words.list,
                    |words| &mut words.list,
                ) }
                { field(
                    "own-text",
                    "Text like what you will say, and your corrections.",
                    "Paste a few of your own sentences.",
                    &state.words.text,
                    |words| &mut words.text,
                ) }
            </div>
            <p id="words-saved" class="hint" role="status">
                if state.has_saved_words { { format!("Saved in “{}”.", state.profile.name) } }
            </p>
            if !problems.is_empty() { { notices::notice(true, &problems, html!()) } }
        </>
    };
    section("words", "Your words", "Teach it the words that it lacks", body)
}
