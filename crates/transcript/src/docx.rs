//! A transcript as a Word document, to quote from.

use super::{Segment, paragraphs};
use docx_rs::{BreakType, Docx, LineSpacing, Paragraph, Run};
use std::io::Cursor;

/// The space after a paragraph, in twentieths of a point.
const SPACE_AFTER: u32 = 160;
/// The title's size, in half points.
const TITLE_SIZE: usize = 32;
const GREY: &str = "666666";

/// The `title`, and then a paragraph for each turn, with its time and its speaker's name.
pub fn docx(title: &str, segments: &[Segment]) -> Vec<u8> {
    let spaced = || Paragraph::new().line_spacing(LineSpacing::new().after(SPACE_AFTER));
    let heading = spaced().outline_lvl(0).add_run(run(title).bold().size(TITLE_SIZE));
    let turns = paragraphs::of(segments).into_iter().map(|turn| {
        let time = run(&(turn.time_stamp() + " ")).color(GREY);
        let name = turn.speaker.map(|name| run(&(name + ": ")).bold());
        [time].into_iter().chain(name).chain([run(&turn.text)]).fold(spaced(), Paragraph::add_run)
    });
    let mut file = Cursor::new(Vec::new());
    let document = turns.fold(Docx::new().add_paragraph(heading), Docx::add_paragraph);
    document.build().pack(&mut file).expect("writing to memory cannot fail");
    file.into_inner()
}

fn run(text: &str) -> Run {
    // XML cannot hold these, and Word would refuse the file.
    let is_unwritable =
        |letter: char| letter.is_control() || ('\u{FFFE}'..='\u{FFFF}').contains(&letter);
    text.split('\n').enumerate().fold(Run::new(), |run, (number, line)| {
        let run = if number > 0 { run.add_break(BreakType::TextWrapping) } else { run };
        run.add_text(line.replace(is_unwritable, ""))
    })
}
