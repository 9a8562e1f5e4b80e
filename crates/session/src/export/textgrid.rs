//! Praat's TextGrid, in its long text form.

use attune_messages::Span;

pub fn write(seconds: f32, tiers: &[(&str, Vec<Span>)]) -> String {
    let end =
        tiers.iter().flat_map(|(_, spans)| spans).fold(seconds, |end, span| end.max(span.end));
    let mut grid = format!(
        "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n\n\
         xmin = 0\nxmax = {end}\ntiers? <exists>\nsize = {}\nitem []:\n",
        tiers.len()
    );
    for (number, (name, spans)) in (1..).zip(tiers) {
        let intervals = without_gaps(spans, end);
        grid += &format!(
            "    item [{number}]:\n        class = \"IntervalTier\"\n        name = \"{name}\"\n        \
             xmin = 0\n        xmax = {end}\n        intervals: size = {}\n",
            intervals.len()
        );
        for (number, Span { label, start, end }) in (1..).zip(intervals) {
            grid += &format!(
                "        intervals [{number}]:\n            xmin = {start}\n            \
                 xmax = {end}\n            text = \"{}\"\n",
                label.replace('"', "\"\"")
            );
        }
    }
    grid
}

/// Praat wants each tier to cover the whole recording.
fn without_gaps(spans: &[Span], end: f32) -> Vec<Span> {
    let pause =
        |start: f32, end: f32| (start < end).then(|| Span { label: String::new(), start, end });
    let mut intervals = Vec::new();
    let mut reached = 0.0;
    for span in spans.iter().filter(|span| !span.label.is_empty()) {
        intervals.extend(pause(reached, span.start));
        intervals.push(span.clone());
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
        let word = Span { label: "say \"hi\"".into(), start: 0.5, end: 1.25 };
        let grid = write(2.0, &[("words", vec![word])]);
        let values: Vec<_> =
            grid.lines().skip(14).filter_map(|line| Some(line.split_once(" = ")?.1)).collect();
        let quoted = r#""say ""hi""""#;
        assert_eq!(values, ["0", "0.5", "\"\"", "0.5", "1.25", quoted, "1.25", "2", "\"\""]);
    }
}
