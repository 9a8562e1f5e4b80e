//! The training speakers, and the visitor's path among them.

use super::{WIDTH, at, dot, figure, label, points};
use crate::view::wording::count;
use attune_messages::{SpeakerMap, Spot};
use yew::prelude::*;

const HEIGHT: f32 = 300.0;
const MARGIN: f32 = 22.0;

pub fn view(map: &SpeakerMap, who: &str) -> Html {
    let place =
        |[x, y]: Spot| (MARGIN + x * (WIDTH - 2.0 * MARGIN), MARGIN + y * (HEIGHT - 2.0 * MARGIN));
    let path: Vec<_> = map.path.iter().map(|&(_, spot)| place(spot)).collect();
    let (Some(&start), Some(&end), Some(&(sentences, _))) =
        (path.first(), path.last(), map.path.last())
    else {
        return html!();
    };
    // The two labels lean away from each other.
    let (start_shift, end_shift) = if end.1 <= start.1 { (19.0, -12.0) } else { (-10.0, 21.0) };
    let drawing = html! {
        <>
            for &speaker in &map.speakers { { dot("speaker", place(speaker), 2.6) } }
            <polyline class="trail" points={points(path.iter().copied())} />
            for &stop in path.iter().skip(1) { { dot("stop", stop, 2.2) } }
            { dot("origin", start, 4.5) }
            { label("middle halo", (start.0, start.1 + start_shift), "average voice") }
            if sentences > 0 {
                <g class="visitor" style={format!("transform:translate({}px,{}px)", at(end.0), at(end.1))}>
                    { dot("", (0.0, 0.0), 6.5) }
                    { label("middle halo strong", (0.0, end_shift), who) }
                </g>
            }
        </>
    };
    let caption = format!(
        "Each grey dot is one of {} training voices. The line gains a step with each sentence.",
        map.speakers.len()
    );
    let description = format!(
        "A map of the training speakers, with this voice placed after {}.",
        count(sentences, "sentence")
    );
    figure("map", ["A map of voices", &caption, &description], HEIGHT, drawing)
}
