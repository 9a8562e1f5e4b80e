//! A line chart over evenly spaced categories, as SVG.

use attune_core::Result;
use attune_train::data::write_output;
use std::path::Path;

const LEFT: f64 = 64.0;
const RIGHT: f64 = 540.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 380.0;
const LABEL_HEIGHT: f64 = 14.0;
/// Okabe and Ito's palette, which stays distinct under colour blindness. Dashes extend it.
const COLOURS: [&str; 7] =
    ["#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 3] = ["none", "6 3", "2 3"];

pub struct Series {
    pub name: String,
    /// One for each tick, where there is one.
    pub values: Vec<Option<f64>>,
}

#[derive(Default)]
pub struct Plot {
    x_title: String,
    y_title: String,
    pub ticks: Vec<String>,
    pub series: Vec<Series>,
    /// A named level to compare with.
    pub baseline: Option<(String, f64)>,
}

impl Plot {
    pub fn new(x_title: &str, y_title: &str) -> Self {
        Self { x_title: x_title.into(), y_title: y_title.into(), ..Self::default() }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_output(path, self.svg().as_bytes())
    }

    fn svg(&self) -> String {
        let values = self.series.iter().flat_map(|series| series.values.iter().flatten());
        let levels = round_levels(
            values.chain(self.baseline.iter().map(|(_, level)| level)).copied().collect(),
        );
        let (low, high) = (levels[0], levels[levels.len() - 1]);
        let y = |value: f64| BOTTOM - (value - low) / (high - low) * (BOTTOM - TOP);
        let x = |tick: usize| {
            LEFT + (tick as f64 + 0.3) / (self.ticks.len() as f64 - 0.6) * (RIGHT - LEFT)
        };
        let rule = |level: f64, colour: &str| {
            format!(r#"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="{colour}"/>"#, y(level))
        };

        let mut marks = vec![
            text(LEFT - 44.0, 22.0, "start", "#222", &self.y_title),
            text((LEFT + RIGHT) / 2.0, BOTTOM + 42.0, "middle", "#222", &self.x_title),
        ];
        for &level in &levels {
            marks.extend([
                rule(level, "#e6e6e6"),
                text(LEFT - 8.0, y(level) + 4.0, "end", "#555", &format!("{}", level as f32)),
            ]);
        }
        marks.extend(
            self.ticks
                .iter()
                .enumerate()
                .map(|(tick, name)| text(x(tick), BOTTOM + 20.0, "middle", "#555", name)),
        );
        let mut labels = Vec::new();
        if let Some((name, level)) = &self.baseline {
            marks.push(rule(*level, "#888"));
            labels.push((y(*level), name, "#666", "none"));
        }
        for (number, series) in self.series.iter().enumerate() {
            let (colour, dashes) =
                (COLOURS[number % COLOURS.len()], DASHES[number / COLOURS.len() % DASHES.len()]);
            let points: Vec<_> = series
                .values
                .iter()
                .enumerate()
                .filter_map(|(tick, value)| Some((x(tick), y((*value)?))))
                .collect();
            let line =
                Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}"))).join(" ");
            marks.push(format!(r#"<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}"/>"#));
            marks.extend(points.iter().map(|(x, y)| {
                format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{colour}"/>"#)
            }));
            labels.extend(points.last().map(|&(_, y)| (y, &series.name, colour, dashes)));
        }
        // Each label sits level with the end of its line, or as near as the others allow.
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut previous = f64::MIN;
        for (at, &(wanted, name, colour, dashes)) in labels.iter().enumerate() {
            previous = wanted
                .min(BOTTOM + 30.0 - (labels.len() - at) as f64 * LABEL_HEIGHT)
                .max(previous + LABEL_HEIGHT);
            marks.push(format!(r#"<path d="M{} {previous:.1}h18" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}"/>"#, RIGHT + 6.0));
            marks.push(text(RIGHT + 30.0, previous + 4.0, "start", "#222", name));
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 740 436\" font-family=\"sans-serif\" font-size=\"12\" role=\"img\">\n\
             <title>{}</title>\n<rect width=\"740\" height=\"436\" fill=\"#fff\"/>\n{}\n</svg>\n",
            escape(&self.y_title),
            marks.join("\n")
        )
    }
}

/// About five round numbers that span the values.
fn round_levels(values: Vec<f64>) -> Vec<f64> {
    let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let high = values.iter().copied().fold(low + 0.1, f64::max);
    let rough = (high - low) / 6.0;
    let magnitude = 10f64.powf(rough.log10().floor());
    let step = magnitude
        * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * magnitude >= rough).unwrap_or(10.0);
    ((low / step).floor() as i64..=(high / step).ceil() as i64)
        .map(|multiple| multiple as f64 * step)
        .collect()
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{}</text>"#,
        escape(content)
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_one_point_can_be_drawn() {
        let mut plot = Plot::new("x", "y");
        plot.ticks = vec!["1".into()];
        plot.series.push(Series { name: "<script>&".into(), values: vec![Some(3.0)] });
        let svg = plot.svg();
        assert!(
            svg.contains(">&lt;script&gt;&amp;<")
                && svg.contains("<circle")
                && !svg.contains("NaN")
        );
    }

    #[test]
    fn levels_are_round_and_span_the_values() {
        assert_eq!(round_levels(vec![27.3, 36.1]), [26.0, 28.0, 30.0, 32.0, 34.0, 36.0, 38.0]);
    }
}
