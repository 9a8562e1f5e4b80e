//! Profiles, exports, the visitor's own model, and erasing.

use crate::app::App;
use crate::state::{Place, State};
use crate::view::controls::{button, click, file_picker, on, section, select, submit};
use crate::view::notices;
use crate::wording::{count, megabytes};
use attune_messages::Export;
use web_sys::File;
use yew::prelude::*;

pub fn view(app: &App, state: &State) -> Html {
    let free = state.is_free();
    let export =
        |label, act: fn(&App)| button("", label, free && !state.takes.is_empty(), click(app, act));
    let import = on(app, |app, mut files: Vec<File>| app.import_profile(files.remove(0)));
    let shelf = |place, title: &str, about: &str, controls: Html| {
        html! {
            <div class="shelf">
                <div><h3>{ title }</h3><p class="aside">{ about }</p></div>
                <div>{ controls }{ notices::at(app, state, place) }</div>
            </div>
        }
    };
    let body = html! {
        <>
            <p>{ "Takes and transcripts are saved in this browser and nowhere else." }</p>
            if !state.is_persistent && !state.texts_read().is_empty() {
                <p class="warning" id="fragile">{ "This browser has not promised to keep them: Safari, for one, clears \
                    a site after seven days without a visit. Export your profile to be safe." }</p>
            }
            <div class="shelves">
                { shelf(Place::Profiles, "Profiles", "One for each person or microphone.", profiles(app, state)) }
                { shelf(
                    Place::Carrying,
                    "Take it with you",
                    "A profile also works in the attune command and the npm package. It holds no recordings, \
                     but intelligible speech in your voice could be rebuilt from it, so guard it like a recording.",
                    html! {
                        <div class="row">
                            { export("Export profile", |app| app.export(Place::Carrying, ".attune-profile", |_| Export::Profile)) }
                            { file_picker("Import profile…", false, free, import) }
                        </div>
                    },
                ) }
                { shelf(Place::Offline, "Without a connection", "The page and whatever it has used are kept by themselves.", offline(app, state)) }
                { shelf(Place::Research, "For research", "Takes, alignments and results, and a model from attune train.", html! {
                    <div class="row">
                        { export("Kaldi data directory", App::export_kaldi) }
                        { export("Praat TextGrids", |app| app.export(Place::Research, " (TextGrids).zip", |speaker| Export::TextGrids { speaker })) }
                        { export("Results as CSV", App::export_csv) }
                        { file_picker("Load your own model…", true, free, on(app, App::load_own_model)) }
                        if let Some(parts) = state.own_model {
                            <span id="own-model" class="hint">{ format!("Using your model ({}) until you reload.", count(parts, "file")) }</span>
                            { button("quiet", "Use the shipped model", free, click(app, App::use_shipped_model)) }
                        }
                    </div>
                }) }
                { shelf(Place::Erasing, "Leave no trace", "Removes every take, transcript, profile, word and phrase from this browser.", html! {
                    <div class="row">{ button("danger", "Erase everything", free, click(app, App::erase_everything)) }</div>
                }) }
            </div>
        </>
    };
    section("keep", "Keep it", "Your voice stays yours", body)
}

fn offline(app: &App, state: &State) -> Html {
    let Some(not_kept) = &state.not_kept else {
        return html! { <p class="hint" id="offline">{ "This browser is not keeping the page for use offline." }</p> };
    };
    let missing = || state.site.files.iter().filter(|(path, _)| not_kept.contains(path));
    let large = state.large.offered.iter();
    let large = large.flat_map(|it| it.pretrained.iter().chain(&it.trained).chain(&it.language));
    let large = Vec::from_iter(large.map(|part| format!("model/{part}.attune")));
    let mut kinds = Vec::from_iter(missing().filter_map(|(path, _)| match &path[..] {
        path if path.starts_with("decoder") => Some("opening files"),
        path if path.starts_with("samples/") => Some("sample speakers"),
        path if path.starts_with("model/small/") => Some("the larger models"),
        path if large.iter().any(|part| path.starts_with(part)) => Some("the larger models"),
        path if path.ends_with(".attune") => Some("some methods"),
        _ => None,
    }));
    kinds.sort_unstable();
    kinds.dedup();
    let label = format!("Keep everything ({})", megabytes(missing().map(|(_, size)| size).sum()));
    html! {
        <div class="row" id="offline">
            if kinds.is_empty() {
                <span class="hint" role="status">{ "Everything works offline." }</span>
            } else {
                { button("", &label, !state.is_keeping_all, click(app, App::keep_everything)) }
                <span class="hint" role="status">{ format!("Not yet offline: {}.", kinds.join(", ")) }</span>
            }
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
            <form key={state.profile.id} class="row" onsubmit={submit(app, App::rename_profile)}>
                <label class="field">
                    <span>{ "New name" }</span>
                    <input type="text" required=true maxlength="60" autocomplete="off" />
                </label>
                <button type="submit" disabled={!free}>{ "Rename" }</button>
            </form>
        </>
    }
}
