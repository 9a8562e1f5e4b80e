//! Results, messages and the progress bar.

use attune_core::{Error, ErrorKind, Result};
use attune_lab::Console;
use attune_train::Progress;
use attune_train::data::stdout_holds_a_file;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

static HAD_ERRORS: AtomicBool = AtomicBool::new(false);
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    bar.finish_and_clear();
    bar
});

/// Prints a result. It ends the process if the reader, such as `head`, has all that it wants.
pub fn print(line: impl Display) -> Result<()> {
    match write_line(line) {
        Err(why) if why.kind() == io::ErrorKind::BrokenPipe => {
            std::process::exit(had_errors().into())
        }
        written => written.map_err(unwritable),
    }
}

/// Prints a line about work that must go on whether or not anyone reads of it.
pub fn print_aside(line: impl Display) {
    write_line(escaped(&line.to_string())).ok();
}

fn write_line(line: impl Display) -> io::Result<()> {
    // JSON writes a control character in this way too, so it stays valid.
    let escape = |c: char| match c.is_control() && !matches!(c, '\n' | '\t') {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    let line = String::from_iter(line.to_string().chars().map(escape));
    BAR.suspend(|| match stdout_holds_a_file() {
        true => writeln!(io::stderr(), "{line}"),
        false => writeln!(io::stdout(), "{line}"),
    })
}

fn unwritable(why: io::Error) -> Error {
    let cause = format!("the output cannot be written ({why})");
    Error::new(ErrorKind::Io, cause, "Check where it is sent")
}

/// Prints text that is empty or ends with a line break.
pub fn print_lines(lines: &str) -> Result<()> {
    lines.strip_suffix('\n').map_or(Ok(()), print)
}

/// A name that cannot add a line or a column to the output, or drive the terminal.
pub fn escaped(name: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    name.chars().map(escape).collect()
}

pub fn shows_bars() -> bool {
    !BAR.is_hidden()
}

pub fn note(message: impl Display) {
    // Messages quote users' text, which must not be able to drive the terminal.
    let message = message.to_string().replace(char::is_control, " ");
    BAR.suspend(|| writeln!(io::stderr(), "{message}")).ok();
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub fn error(error: Error) {
    HAD_ERRORS.store(true, Ordering::Relaxed);
    note(format_args!("error: {error}"));
}

pub fn had_errors() -> bool {
    HAD_ERRORS.load(Ordering::Relaxed)
}

/// A bar on a terminal, and one line a stage anywhere else. It clears itself when dropped.
pub struct Bar;

impl Bar {
    pub fn reach(&self, step: u64) {
        BAR.set_position(step);
    }
}

impl Progress for Bar {
    fn begin(&self, stage: &str, steps: usize) {
        if BAR.is_hidden() {
            note(stage);
        }
        BAR.reset();
        BAR.set_length(steps as u64);
        BAR.set_message(stage.replace(char::is_control, " "));
    }

    fn advance(&self) {
        BAR.inc(1);
    }

    fn note(&self, message: &str) {
        note(message);
    }
}

impl Console for Bar {
    fn warn(&self, message: String) {
        warn(message);
    }

    fn error(&self, cause: Error) {
        error(cause);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}
