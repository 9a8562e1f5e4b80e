//! A line chart over numbers of sentences.

use super::{WIDTH, at, figure, label, points, segment};
use std::collections::BTreeSet;
use yew::prelude::*;

/// The number of colours in the style sheet.
pub const SERIES: usize = 8;
const HEIGHT: f32 = 240.0;
const LEFT: f32 = 46.0;
const RIGHT: f32 = WIDTH - 10.0;
const TOP: f32 = 10.0;
const BOTTOM: f32 = HEIGHT - 38.0;
const INSET: f32 = 14.0;

pub struct Line {
    pub name: String,
    pub series: usize,
    pub dashed: bool,
    pub points: Vec<(usize, f32)>,
}

pub struct Chart<'a> {
    pub id: &'a str,
    pub title: &'static str,
    pub caption: &'static str,
    pub sizes: &'a [usize],
    /// The unadapted model's value.
    pub baseline: Option<f32>,
    pub lines: Vec<Line>,
    pub format: fn(f32) -> String,
    /// The axis spans at least this much, so that `format` tells its ticks apart.
    pub least_span: f32,
    /// The number of sentences to point at.
    pub marked: Option<usize>,
}

impl Chart<'_> {
    pub fn view(&self) -> Html {
        let values = self.lines.iter().flat_map(|line| &line.points).map(|point| point.1);
        let ticks = ticks(values.chain(self.baseline), self.least_span);
        let (low, high) = (ticks[0], ticks[ticks.len() - 1]);
        let y = |value: f32| BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low);
        let most = self.sizes.last().map_or(2.0, |&size| size.max(2) as f32);
        let x = |size: usize| LEFT + INSET + (RIGHT - LEFT - 2.0 * INSET) * (size as f32).log(most);
        let reading = |line: &Line, &(size, value): &(usize, f32)| {
            let on = if line.dashed { ", on its own sentences" } else { "" };
            format!("{} from {size}{on}: {}. ", line.name, (self.format)(value))
        };
        let draw = |line: &Line| {
            html! {
                <g class={classes!("line", format!("series-{}", line.series % SERIES), line.dashed.then_some("dashed"))}>
                    <polyline points={points(line.points.iter().map(|&(size, value)| (x(size), y(value))))} />
                    for point in &line.points {
                        <circle cx={at(x(point.0))} cy={at(y(point.1))} r="3"><title>{ reading(line, point) }</title></circle>
                    }
                </g>
            }
        };
        let drawing = html! {
            <>
                for &tick in &ticks {
                    { segment("grid", (LEFT, y(tick)), (RIGHT, y(tick))) }
                    { label("end", (LEFT - 6.0, y(tick) + 4.0), &(self.format)(tick)) }
                }
                for &size in self.sizes { { label("middle", (x(size), BOTTOM + 16.0), &size.to_string()) } }
                { label("middle", ((LEFT + RIGHT) / 2.0, HEIGHT - 4.0), "sentences learnt from") }
                if let Some(value) = self.baseline { { segment("baseline", (LEFT, y(value)), (RIGHT, y(value))) } }
                if let Some(size) = self.marked { { segment("marker", (x(size), TOP), (x(size), BOTTOM)) } }
                { for self.lines.iter().rev().map(draw) }
            </>
        };
        let readings =
            self.lines.iter().flat_map(|line| line.points.iter().map(|point| reading(line, point)));
        let description = format!("{}. {}", self.title, readings.collect::<String>());
        figure(self.id, [self.title, self.caption, &description], HEIGHT, drawing)
    }

    pub fn legend(&self) -> Html {
        html! {
            <p class="legend">
                for line in &self.lines { <span class={format!("swatch series-{}", line.series)}>{ &line.name }</span> }
                <span class="swatch unadapted">{ "Without learning" }</span>
            </p>
        }
    }
}

/// The numbers of sentences at which any of the lines has a point.
pub fn sizes(lines: &[Line]) -> Vec<usize> {
    let points = lines.iter().flat_map(|line| &line.points);
    Vec::from_iter(BTreeSet::from_iter(points.map(|point| point.0)))
}

/// Round tick values that span the data.
fn ticks(values: impl Iterator<Item = f32>, least_span: f32) -> Vec<f32> {
    let (low, high) =
        values.fold((f32::MAX, f32::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let low = if low > high { 0.0 } else { low };
    let high = high.max(low + least_span);
    let rough = (high - low) / 5.0;
    let decade = 10f32.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().find(|unit| unit * decade >= rough).unwrap_or(10.0) * decade;
    ((low / step).floor() as i32..=(high / step).ceil() as i32).map(|n| n as f32 * step).collect()
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_are_round_and_span_the_values() {
        assert_eq!(ticks([44.3, 53.0].into_iter(), 5.0), [44.0, 46.0, 48.0, 50.0, 52.0, 54.0]);
        assert_eq!(ticks([-3.0, 4.5].into_iter(), 5.0), [-4.0, -2.0, 0.0, 2.0, 4.0, 6.0]);
        assert_eq!(ticks([0.0].into_iter(), 4.0), [0.0, 1.0, 2.0, 3.0, 4.0]);
    }
}
