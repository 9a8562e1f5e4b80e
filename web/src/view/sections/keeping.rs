//! Profiles, exports, the visitor's own model, and erasing.

use crate::app::App;
use crate::state::{Place, State};
use crate::view::controls::{button, click, file_picker, on, section, select, submit};
use crate::view::notices;
use crate::view::wording::count;
use attune_messages::Export;
use web_sys::File;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let free = state.is_free();
    let export =
        |label, act: fn(&App)| button("", label, free && !state.takes.is_empty(), click(app, act));
    let import = on(app, |app, mut files: Vec<File>| app.import_profile(files.remove(0)));
    let body = html! {
        <>
            <p>{ "Takes are saved in this browser and nowhere else. After one visit the page works offline." }</p>
            { notices::at(app, state, Place::Keeping) }
            <div class="shelves">
                { shelf("Profiles", "One for each person or microphone.", profiles(app, state)) }
                { shelf(
                    "Take it with you",
                    "A profile also works in the attune command and the npm package. It holds your \
                     sentences' words and features, and no audio.",
                    html! {
                        <div class="row">
                            { export("Export profile", |app| app.export(".profile", |_| Export::Profile)) }
                            { file_picker("Import profile…", false, free, import) }
                        </div>
                    },
                ) }
                { shelf("For research", "Takes, alignments and results, and a model from attune train.", html! {
                    <div class="row">
                        { export("Kaldi data directory", App::export_kaldi) }
                        { export("Praat TextGrids", |app| app.export(" (TextGrids).zip", |speaker| Export::TextGrids { speaker })) }
                        { export("Results as CSV", |app| app.export(".csv", |_| Export::Csv)) }
                        { file_picker("Load your own model…", true, free, on(app, App::load_own_model)) }
                        if let Some(parts) = state.own_model {
                            <span id="own-model" class="hint">{ format!("Using your model ({}) until you reload.", count(parts, "file")) }</span>
                            { button("quiet", "Use the shipped model", free, click(app, App::use_shipped_model)) }
                        }
                    </div>
                }) }
                { shelf("Leave no trace", "Removes every take, profile and phrase from this browser.", html! {
                    <div class="row">{ button("danger", "Erase everything", free, click(app, App::erase_everything)) }</div>
                }) }
            </div>
        </>
    };
    section("keep", "Keep it", "Your voice stays yours", body)
}

fn shelf(title: &'static str, about: &'static str, controls: Html) -> Html {
    html! {
        <div class="shelf">
            <div><h3>{ title }</h3><p class="aside">{ about }</p></div>
            <div>{ controls }</div>
        </div>
    }
}

fn profiles(app: &App, state: &State) -> Html {
    let free = state.is_free();
    if state.sample.is_some() {
        return html! {
            <div class="row">
                <span class="hint">{ "A sample speaker is showing, and is not saved." }</span>
                { button("", "Open my profile", free, click(app, App::close_sample)) }
            </div>
        };
    }
    let options =
        state.profiles.iter().map(|profile| (profile.id.to_string(), profile.name.clone()));
    let switch = on(app, |app, id: String| app.switch_profile(id.parse().unwrap_or_default()));
    html! {
        <>
            <div class="row">
                { select("Profile", options.collect(), &state.profile.id.to_string(), free, switch) }
                { button("", "New profile", free, click(app, App::new_profile)) }
                { button("quiet", "Delete profile", free, click(app, App::delete_profile)) }
            </div>
            <form class="row" onsubmit={submit(app, App::rename_profile)}>
                <label class="field">
                    <span>{ "New name" }</span>
                    <input type="text" required=true maxlength="60" autocomplete="off" />
                </label>
                <button type="submit" disabled={!free}>{ "Rename" }</button>
            </form>
        </>
    }
}
