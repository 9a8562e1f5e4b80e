//! The button that starts and stops a take, with its level meter and the words heard so far.

use super::controls::click;
use crate::app::App;
use crate::state::{Phase, Place, State, Status};
use yew::prelude::*;

pub fn view(app: &App, state: &State, place: Place) -> Html {
    let recording = state.recording.as_ref().filter(|recording| recording.place == place);
    let phase = recording.map(|recording| recording.phase);
    let (id, idle) =
        if place == Place::Reading { ("record", "Record") } else { ("speak", "Dictate") };
    let (label, hint) = match phase {
        Some(Phase::Opening) => ("Cancel", "Waiting for the microphone…"),
        Some(Phase::Listening) if place == Place::Using => ("Stop", "Listening until you stop it."),
        Some(Phase::Listening) => ("Stop", "Listening. It stops when you do."),
        Some(Phase::Finishing) => (idle, "Working it out…"),
        None if state.status == Status::Loading => (idle, "Getting ready…"),
        None if place == Place::Using && state.large.is_awaited() => {
            (idle, "Waiting for the model…")
        }
        None => (idle, state.busy.as_deref().unwrap_or("")),
    };
    let available = phase.map_or(app.can_record(place), |phase| phase != Phase::Finishing);
    let listening = phase == Some(Phase::Listening);
    html! {
        <div class="transport">
            <button {id} type="button" class={classes!("record", listening.then_some("listening"))}
                aria-disabled={(!available).to_string()} aria-keyshortcuts="Space"
                onclick={click(app, move |app| app.toggle_recording(place))}>
                { label }
            </button>
            <div class="beside">
                if listening { <div id="meter" role="img" aria-label="Microphone level" /> }
                <p class="hint" role="status">{ hint }</p>
                if hint.is_empty() && available {
                    <p class="hint key">{ "or press " }<kbd>{ "Space" }</kbd></p>
                }
            </div>
            if let Some(recording) = recording {
                <p class="live">{ &recording.heard }</p>
            }
        </div>
    }
}
