//! The training speakers, and the visitor's path among them.

use super::labels::Placer;
use super::{WIDTH, at, dot, figure, label, points};
use crate::wording::count;
use attune_messages::{SpeakerMap, Spot};
use yew::prelude::*;

const HEIGHT: f32 = 300.0;
const MARGIN: f32 = 30.0;

pub fn view(map: &SpeakerMap, who: &str) -> Html {
    let place =
        |[x, y]: Spot| (MARGIN + x * (WIDTH - 2.0 * MARGIN), MARGIN + y * (HEIGHT - 2.0 * MARGIN));
    let path: Vec<_> = map.path.iter().map(|&(_, spot)| place(spot)).collect();
    let (Some(&start), Some(&end), Some(&(sentences, _))) =
        (path.first(), path.last(), map.path.last())
    else {
        return html!();
    };
    let marks = path.iter().copied();
    let mut placer = Placer::new((WIDTH / 2.0, HEIGHT / 2.0), (WIDTH, HEIGHT - 44.0), marks);
    let (beside_end, beside_start) = (placer.place(end, who), placer.place(start, "average voice"));
    let drawing = html! {
        <>
            { label("", (8.0, 16.0), "↕ the next biggest way") }
            { label("end", (WIDTH - 8.0, HEIGHT - 8.0), "↔ the biggest way in which voices differ") }
            for &speaker in &map.speakers { { dot("speaker", place(speaker), 2.6) } }
            <polyline class="trail" points={points(path.iter().copied())} />
            for &stop in path.iter().skip(1) { { dot("stop", stop, 2.2) } }
            { dot("origin", start, 4.5) }
            { label("middle halo", beside_start, "average voice") }
            if sentences > 0 {
                <g class="visitor" style={format!("transform:translate({}px,{}px)", at(end.0), at(end.1))}>
                    { dot("", (0.0, 0.0), 6.5) }
                    { label("middle halo strong", (beside_end.0 - end.0, beside_end.1 - end.1), who) }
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
