//! Prints what is heard in each file, as it is heard.

use crate::console;
use crate::driver::{Ending, Event};
use crate::folders::Named;
use crate::formats::{self, Format};
use attune_core::Result;
use attune_core::transcribe::{Segment, Writer};

pub struct Report {
    format: Option<Format>,
    /// Whether each utterance is printed as it ends, and not all together at the end of the file.
    is_live: bool,
    is_batch: bool,
    file: File,
}

#[derive(Default)]
struct File {
    name: String,
    writer: Option<Writer>,
    /// The segments that have not been printed yet.
    segments: Vec<Segment>,
    has_words: bool,
}

impl Report {
    pub fn new(format: Option<Format>, is_live: bool, is_batch: bool) -> Self {
        Self { format, is_live, is_batch, file: File::default() }
    }

    pub fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Begin(recording) => self.begin(recording),
            Event::Segment(segment) => self.segment(segment),
            Event::End(_, Ending { is_whole, warnings, .. }) => {
                let is_printed = self.is_live && self.file.has_words;
                if is_whole && !is_printed { self.flush(&warnings) } else { Ok(()) }
            }
        }
    }

    fn begin(&mut self, Named { path, name }: &Named) -> Result<()> {
        let format = self.format.and_then(Format::in_core);
        let writer = format.map(|format| Writer::new(format, &name.to_string_lossy()));
        self.file = File { name: path.display().to_string(), writer, ..File::default() };
        if self.is_batch && self.format == Some(Format::Text) {
            console::print(format_args!("==> {} <==", console::escaped(&self.file.name)))?;
        }
        Ok(())
    }

    fn segment(&mut self, segment: Segment) -> Result<()> {
        self.file.has_words = true;
        match &mut self.file.writer {
            Some(writer) => console::print_lines(&writer.push(&segment))?,
            None => self.file.segments.push(segment),
        }
        if self.is_live { self.flush(&[]) } else { Ok(()) }
    }

    fn flush(&mut self, warnings: &[String]) -> Result<()> {
        if let Some(writer) = &mut self.file.writer {
            return console::print_lines(&writer.finish());
        }
        let segments = std::mem::take(&mut self.file.segments);
        if self.format.is_none() {
            let spoken = segments.iter().flat_map(Segment::spoken);
            let words = Vec::from_iter(spoken.map(|spoken| &*spoken.word)).join(" ");
            return console::print(format_args!("{}\t{words}", console::escaped(&self.file.name)));
        }
        console::print_lines(&formats::json(&self.file.name, &segments, warnings))
    }
}
