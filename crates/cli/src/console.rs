//! Results, messages and the progress bar.

use attune_core::{Error, ErrorKind, Result};
use attune_lab::Console;
use attune_train::Progress;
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

pub fn print(line: impl Display) -> Result<()> {
    match BAR.suspend(|| writeln!(io::stdout(), "{line}")) {
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        written => written.map_err(|error| {
            Error::new(
                ErrorKind::Io,
                format!("the output cannot be written ({error})"),
                "Check where it is sent",
            )
        }),
    }
}

/// Prints text that is empty or ends with a line break.
pub fn print_lines(lines: &str) -> Result<()> {
    lines.strip_suffix('\n').map_or(Ok(()), print)
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string(value).expect("results have only strings as keys"))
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
        BAR.set_message(stage.to_owned());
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
