//! Praat's TextGrid, in its long text form.

use serde::{Deserialize, Serialize};

/// A labelled stretch of time, in seconds from the start of the recording.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Span {
    pub label: String,
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub fn new(label: impl Into<String>, start: f64, end: f64) -> Self {
        Self { label: label.into(), start, end }
    }
}

/// Tiers of intervals, and one more of `points` if there are any. Each tier's spans are in order.
pub fn text_grid(seconds: f64, tiers: &[(&str, Vec<Span>)], points: (&str, &[Span])) -> String {
    let end = tiers.iter().flat_map(|(_, spans)| spans).fold(seconds, |end, s| end.max(s.end));
    let quoted = |label: &str| format!("\"{}\"", label.replace('"', "\"\""));
    let interval = |Span { label, start, end }: &Span| {
        vec![
            format!("xmin = {start}"),
            format!("xmax = {end}"),
            format!("text = {}", quoted(label)),
        ]
    };
    let point = |span: &Span| {
        vec![format!("number = {}", span.start), format!("mark = {}", quoted(&span.label))]
    };
    let mut all = Vec::from_iter(tiers.iter().map(|(name, spans)| {
        let items = Vec::from_iter(without_gaps(spans, end).iter().map(interval));
        ("IntervalTier", *name, "intervals", items)
    }));
    if !points.1.is_empty() {
        all.push(("TextTier", points.0, "points", points.1.iter().map(point).collect()));
    }
    let mut grid = format!(
        "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n\n\
         xmin = 0\nxmax = {end}\ntiers? <exists>\nsize = {}\nitem []:\n",
        all.len()
    );
    for (number, (class, name, kind, items)) in (1..).zip(all) {
        grid += &format!(
            "    item [{number}]:\n        class = \"{class}\"\n        name = \"{name}\"\n        \
             xmin = 0\n        xmax = {end}\n        {kind}: size = {}\n",
            items.len()
        );
        for (number, fields) in (1..).zip(items) {
            grid += &format!("        {kind} [{number}]:\n");
            grid.extend(fields.iter().map(|field| format!("            {field}\n")));
        }
    }
    grid
}

/// Praat wants each tier to cover the whole recording, without overlaps.
fn without_gaps(spans: &[Span], end: f64) -> Vec<Span> {
    let pause = |start: f64, end: f64| (start < end).then(|| Span::new("", start, end));
    let (mut intervals, mut reached) = (Vec::new(), 0.0);
    for span in spans.iter().filter(|span| !span.label.is_empty()) {
        intervals.extend(pause(reached, span.start));
        intervals.push(Span { start: span.start.max(reached), ..span.clone() });
        reached = span.end;
    }
    intervals.extend(pause(reached, end));
    intervals
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tier_covers_the_recording_and_quotes_are_doubled() {
        let words = vec![Span::new("say \"hi\"", 0.5, 1.25)];
        let grid = text_grid(2.0, &[("words", words)], ("", &[]));
        let values: Vec<_> =
            grid.lines().skip(14).filter_map(|line| Some(line.split_once(" = ")?.1)).collect();
        let quoted = r#""say ""hi""""#;
        assert_eq!(values, ["0", "0.5", "\"\"", "0.5", "1.25", quoted, "1.25", "2", "\"\""]);
    }
}
