//! The figures. They place and colour numbers that the worker has computed.

mod heat_map;
mod labels;
pub mod lines;
pub mod speaker_map;
pub mod timeline;
pub mod vowels;

use yew::prelude::*;

/// Charts are drawn at a phone's width, so their text is legible there and a little larger elsewhere.
const WIDTH: f32 = 360.0;

/// A coordinate as an attribute.
fn at(value: f32) -> String {
    format!("{value:.1}")
}

pub fn points(points: impl Iterator<Item = (f32, f32)>) -> String {
    points.map(|(x, y)| format!("{x:.1},{y:.1} ")).collect()
}

pub fn label(class: &'static str, (x, y): (f32, f32), text: &str) -> Html {
    html! { <text {class} x={at(x)} y={at(y)}>{ text }</text> }
}

pub fn dot(class: &'static str, (x, y): (f32, f32), radius: f32) -> Html {
    html! { <circle {class} cx={at(x)} cy={at(y)} r={at(radius)} /> }
}

pub fn segment(class: &'static str, (x1, y1): (f32, f32), (x2, y2): (f32, f32)) -> Html {
    html! { <line {class} x1={at(x1)} y1={at(y1)} x2={at(x2)} y2={at(y2)} /> }
}

/// `description` stands in for the drawing in a screen reader.
fn figure(id: &str, [title, caption, description]: [&str; 3], height: f32, drawing: Html) -> Html {
    html! {
        <figure id={id.to_owned()}>
            <figcaption><h3>{ title }</h3>{ caption }</figcaption>
            <svg viewBox={format!("0 0 {WIDTH} {height}")} role="img" aria-label={description.to_owned()}>
                { drawing }
            </svg>
        </figure>
    }
}
