//! Prints what is heard in each file, as it is heard.

use crate::console;
use crate::folders::Named;
use crate::formats::{self, Format};
use crate::recording::{Progress, ProgressDisplay};
use attune_core::Result;
use attune_core::audio::Warning;
use attune_core::transcribe::{Heard, RunningText, Segment, Style, Writer};

pub enum Event {
    Begin(Named),
    Heard(Heard),
    Progress(Progress),
    End(Result<Vec<Warning>>),
}

pub struct Report {
    format: Option<Format>,
    style: Style,
    /// Whether each utterance is printed as it ends, and not all together at the end of the file.
    is_live: bool,
    is_batch: bool,
    why_empty: &'static str,
    file: File,
}

#[derive(Default)]
struct File {
    name: String,
    writer: Option<Writer>,
    /// What has not been printed yet.
    segments: Vec<Segment>,
    text: RunningText,
    progress: ProgressDisplay,
}

impl Report {
    pub fn new(
        format: Option<Format>,
        style: Style,
        is_live: bool,
        is_batch: bool,
        why_empty: &'static str,
    ) -> Self {
        Self { format, style, is_live, is_batch, why_empty, file: File::default() }
    }

    pub fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Begin(recording) => self.begin(&recording),
            Event::Heard(heard) => {
                self.file.text.push(heard).into_iter().try_for_each(|segment| self.segment(segment))
            }
            Event::Progress(progress) => {
                self.file.progress.show(&self.file.name, progress);
                Ok(())
            }
            Event::End(Ok(warnings)) => self.end(&warnings),
            Event::End(Err(error)) => {
                console::error(error);
                Ok(())
            }
        }
    }

    fn begin(&mut self, Named { path, name }: &Named) -> Result<()> {
        let format = self.format.and_then(Format::in_core);
        let writer = format.map(|format| Writer::new(format, &name.to_string_lossy()));
        let (name, text) = (path.display().to_string(), RunningText::new(self.style));
        self.file = File { name, writer, text, ..File::default() };
        if self.is_batch && self.format == Some(Format::Text) {
            console::print(format_args!("==> {} <==", console::escaped(&self.file.name)))?;
        }
        Ok(())
    }

    fn segment(&mut self, segment: Segment) -> Result<()> {
        match &mut self.file.writer {
            Some(writer) => console::print_lines(&writer.push(&segment))?,
            None => self.file.segments.push(segment),
        }
        if self.is_live { self.flush(&[]) } else { Ok(()) }
    }

    fn end(&mut self, of_audio: &[Warning]) -> Result<()> {
        let warnings = formats::warn(&self.file.name, of_audio, &self.file.text, self.why_empty);
        if self.is_live && !self.file.text.is_empty() { Ok(()) } else { self.flush(&warnings) }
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
