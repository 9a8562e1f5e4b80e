//! A spectrogram or cepstra on a canvas, one pixel a value.

use crate::wording::{fixed, signed};
use attune_messages::{Levels, Picture};
use std::rc::Rc;
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};
use yew::prelude::*;

/// Evenly spaced colours. Their transparency lets a light or a dark page show through.
type Ramp = &'static [[u8; 4]];
const LOUDNESS: Ramp = &[
    [12, 20, 34, 255],
    [22, 44, 76, 255],
    [18, 110, 124, 255],
    [96, 190, 150, 255],
    [252, 240, 176, 255],
];
const DEVIATION: Ramp = &[[58, 110, 200, 255], [58, 110, 200, 0], [220, 130, 30, 255]];

#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Spectrogram,
    Cepstra,
}

#[derive(Properties)]
pub struct Props {
    pub picture: Rc<Picture>,
    pub layer: Layer,
}

impl PartialEq for Props {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.picture, &other.picture) && self.layer == other.layer
    }
}

#[component]
pub fn HeatMap(Props { picture, layer }: &Props) -> Html {
    let canvas = use_node_ref();
    let (node, picture, layer) = (canvas.clone(), picture.clone(), *layer);
    use_effect(move || {
        let (levels, ramp) = match layer {
            Layer::Spectrogram => (picture.spectrogram.as_ref(), LOUDNESS),
            Layer::Cepstra => (Some(&picture.cepstra), DEVIATION),
        };
        node.cast().zip(levels).and_then(|(canvas, levels)| paint(&canvas, levels, ramp));
    });
    let (class, label) = match layer {
        Layer::Spectrogram => ("spectrogram", "Spectrogram of the take"),
        Layer::Cepstra => ("cepstra", "Mel-frequency cepstral coefficients of the take"),
    };
    html! { <canvas ref={canvas} {class} role="img" aria-label={label} /> }
}

/// What a layer's colours stand for, with the `unit` of its range.
pub fn key(
    name: &str,
    layer: Layer,
    Levels { range: [low, high], .. }: &Levels,
    unit: &str,
) -> Html {
    let ramp = if layer == Layer::Spectrogram { LOUDNESS } else { DEVIATION };
    let stop = |[r, g, b, a]: &[u8; 4]| format!("rgb({r} {g} {b} / {})", f32::from(*a) / 255.0);
    let style = format!(
        "background:linear-gradient(90deg,{})",
        Vec::from_iter(ramp.iter().map(stop)).join(",")
    );
    let decimals = usize::from(low.fract() != 0.0);
    let high = if *high > 0.0 { signed(*high, decimals) } else { fixed(*high, decimals) };
    html! {
        <span>{ format!("{name}: {} ", fixed(*low, decimals)) }<i class="ramp" {style} />{ format!(" {high} {unit}") }</span>
    }
}

fn paint(
    canvas: &HtmlCanvasElement,
    Levels { rows, values, .. }: &Levels,
    ramp: Ramp,
) -> Option<()> {
    let frames = values.len() / rows;
    canvas.set_width(frames as u32);
    canvas.set_height(*rows as u32);
    let palette: Vec<[u8; 4]> = (0..=u8::MAX).map(|level| colour(ramp, level)).collect();
    let levels = (0..*rows).rev().flat_map(|row| values.iter().skip(row).step_by(*rows));
    let pixels: Vec<u8> = levels.flat_map(|&level| palette[usize::from(level)]).collect();
    let image = ImageData::new_with_u8_clamped_array(Clamped(&pixels), frames as u32).ok()?;
    let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    context.put_image_data(&image, 0.0, 0.0).ok()
}

fn colour(ramp: Ramp, level: u8) -> [u8; 4] {
    let position = f32::from(level) / 256.0 * (ramp.len() - 1) as f32;
    let (from, to, share) =
        (ramp[position as usize], ramp[position as usize + 1], position.fract());
    // A transparent stop has no colour of its own to blend.
    std::array::from_fn(|channel| match (from[3], to[3]) {
        (0, _) if channel < 3 => to[channel],
        (_, 0) if channel < 3 => from[channel],
        _ => (f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share) as u8,
    })
}
