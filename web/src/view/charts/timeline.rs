//! A take's sound, features, words, phones and gains on one time axis.

use super::heat_map::{self, HeatMap, Layer};
use crate::app::App;
use crate::view::controls::click;
use crate::wording::{signed, tone};
use attune_messages::{Picture, Span, TakeId};
use std::rc::Rc;
use yew::prelude::*;

pub fn view(
    app: &App,
    id: TakeId,
    picture: &Rc<Picture>,
    gains: Option<&[f32]>,
    playing: bool,
) -> Html {
    let length = picture.end - picture.start;
    let place = |span: &Span| {
        let share = |seconds: f32| 100.0 * seconds / length;
        format!(
            "left:{:.3}%;width:{:.3}%",
            share(span.start - picture.start),
            share(span.end - span.start)
        )
    };
    let word = |span: &Span| {
        let stretch = Some((span.start, span.end));
        html! {
            <button type="button" style={place(span)} title={span.label.clone()}
                onclick={click(app, move |app| app.play(id, stretch))}>{ &span.label }</button>
        }
    };
    let sounds = || picture.phones.iter().enumerate().filter(|(_, span)| !span.label.is_empty());
    let gain_of = |index: usize| gains.and_then(|gains| gains.get(index).copied());
    let spoken_gains = || sounds().filter_map(|(index, _)| gain_of(index));
    let (most, least) = (spoken_gains().fold(0.5, f32::max), spoken_gains().fold(-0.5, f32::min));
    let share = |gain: f32| 100.0 * gain / (most - least);
    let bar = |(index, span): (usize, &Span)| {
        let gain = gain_of(index)?;
        let style = format!(
            "{};bottom:{:.1}%;height:{:.1}%",
            place(span),
            share(gain.min(0.0) - least),
            share(gain.abs())
        );
        Some(
            html! { <i class={tone(gain)} {style} title={format!("{}: {}", span.label, signed(gain, 1))} /> },
        )
    };
    let name = |class: &'static str, text: &'static str| html! { <span {class}>{ text }</span> };
    let frequency = |&(hertz, height): &(u32, f32)| {
        let label = if hertz < 1000 {
            format!("{hertz} Hz")
        } else {
            format!("{} kHz", hertz as f32 / 1e3)
        };
        html! { <small class="tick" style={format!("bottom:{:.1}%", 100.0 * height)}>{ label }</small> }
    };
    let half_seconds = (2.0 * picture.start).ceil() as u32..(2.0 * picture.end - 0.4).ceil() as u32;
    let time = |half_seconds: u32| {
        let start = half_seconds as f32 / 2.0;
        let span = Span { label: format!("{start} s"), start, end: start + 0.5 };
        html! { <small style={place(&span)}>{ &span.label }</small> }
    };
    html! {
        <>
        <div id="timeline">
            <div class="names" aria-hidden="true">
                { name("time-tier", "Time") }
                if picture.spectrogram.is_some() {
                    <span class="spectrogram">{ for picture.frequencies.iter().map(frequency) }</span>
                }
                <span class="cepstra"><small>{ format!("c{}", picture.cepstra.rows - 1) }</small>{ "MFCCs" }<small>{ "c0" }</small></span>
                { name("word-tier", "Words") }{ name("phone-tier", "Sounds") }
                if gains.is_some() {
                    <span class="gains"><small>{ signed(most, 1) }</small>{ "Gain" }<small>{ signed(least, 1) }</small></span>
                }
            </div>
            <div id="scroller" class="scroller" tabindex="0" role="group" aria-label="The take along time">
                <div class="tiers" style={format!("--start:{:.3};--length:{length:.3}", picture.start)}>
                    <div class="time-tier" aria-hidden="true">{ for half_seconds.map(time) }</div>
                    if picture.spectrogram.is_some() { <HeatMap picture={picture.clone()} layer={Layer::Spectrogram} /> }
                    <HeatMap picture={picture.clone()} layer={Layer::Cepstra} />
                    <div class="word-tier">{ for picture.words.iter().map(word) }</div>
                    <div class="phone-tier" aria-hidden="true">
                        for (_, span) in sounds() {
                            <span style={place(span)} title={span.label.clone()}><span>{ span.label.to_ascii_lowercase() }</span></span>
                        }
                    </div>
                    if gains.is_some() {
                        <div class="gains" role="img" aria-label="Gain in fit for each sound">
                            <hr style={format!("bottom:{:.1}%", share(-least))} />
                            { for sounds().filter_map(bar) }
                        </div>
                    }
                    if playing { <div id="playhead" class="playhead" /> }
                </div>
            </div>
        </div>
        <p class="legend" id="timeline-key">
            if let Some(levels) = &picture.spectrogram { { heat_map::key("Sound", Layer::Spectrogram, levels, "dB from the loudest") } }
            { heat_map::key("MFCCs", Layer::Cepstra, &picture.cepstra, "standard deviations from each one's mean") }
        </p>
        </>
    }
}
