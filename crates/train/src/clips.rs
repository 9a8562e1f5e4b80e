//! The audio of utterances.

use crate::data::{Utterance, open_audio};
use attune_core::audio::{Clip, MAX_SECONDS, Reader};
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use std::ops::Range;
use std::path::Path;

const LONGEST: usize = (MAX_SECONDS * SAMPLE_RATE) as usize;

/// Reads whatever [`open_audio`] opens.
pub fn read_clip(path: &Path) -> Result<Clip> {
    Clip::try_from(open_audio(path)?).map_err(|error| error.at(path.display()))
}

/// Each utterance's audio in turn. Neighbouring segments of one recording share one decoding.
pub fn read_clips<'a>(
    utterances: impl IntoIterator<Item = &'a Utterance>,
) -> impl Iterator<Item = Result<Clip>> {
    let mut last: Option<Stretch> = None;
    utterances.into_iter().map(move |utterance| {
        let Some((start, end)) = utterance.segment else { return read_clip(&utterance.audio) };
        let sample = |seconds: f32| (f64::from(seconds) * f64::from(SAMPLE_RATE)) as usize;
        let wanted = sample(start)..sample(end);
        last.take_if(|stretch| stretch.path != utterance.audio || !stretch.covers(&wanted));
        let stretch = last.get_or_insert_with(|| Stretch::around(&utterance.audio, &wanted));
        let clip = stretch.clip.as_ref().map_err(Error::clone)?;
        let refuse = |kind, fault: String| {
            let cause = format!("the segment from {start} s to {end} s is {fault}");
            Error::new(kind, cause, "Correct its line in the segments file").at(&utterance.id)
        };
        if !stretch.covers(&wanted) {
            let fault = format!("longer than the limit of {} minutes", MAX_SECONDS / 60);
            return Err(refuse(ErrorKind::OverLimit, fault));
        }
        let within = |sample: usize| (sample - stretch.span.start).min(clip.samples.len());
        match clip.samples.get(within(wanted.start)..within(wanted.end)) {
            Some(samples) if !samples.is_empty() => {
                Ok(Clip { samples: samples.to_vec(), warnings: clip.warnings.clone() })
            }
            _ => {
                let seconds = (stretch.span.start + clip.samples.len()) as f32 / SAMPLE_RATE as f32;
                Err(refuse(ErrorKind::Malformed, format!("outside its {seconds:.1} s recording")))
            }
        }
    })
}

/// As [`read_clips`], for a person's recordings to learn from. One that is not a segment may last
/// for hours, and is read no further than a second after `until`.
#[doc(hidden)]
pub fn read_recordings(
    utterances: &[&Utterance],
    until: Option<f64>,
) -> impl Iterator<Item = Result<Clip>> {
    const MOST_HOURS: usize = 3;
    let longest = (MOST_HOURS * 3600 + 1) * SAMPLE_RATE as usize;
    let wanted =
        until.map_or(usize::MAX, |until| ((until + 1.0) * f64::from(SAMPLE_RATE)) as usize);
    let whole = move |path: &Path| {
        let clip = excerpt(open_audio(path)?, &mut (0..wanted.min(longest + 1)));
        let cause = format!("it is longer than the limit of {MOST_HOURS} hours");
        let too_long = Error::new(ErrorKind::OverLimit, cause, "Split it, or use --until");
        let clip =
            clip.and_then(|clip| (clip.samples.len() <= longest).then_some(clip).ok_or(too_long));
        clip.map_err(|error| error.at(path.display()))
    };
    let mut segments = read_clips(utterances.iter().copied().filter(|one| one.segment.is_some()));
    utterances.iter().filter_map(move |one| match one.segment {
        Some(_) => segments.next(),
        None => Some(whole(&one.audio)),
    })
}

/// A whole recording, or as much of a long one as a clip holds.
struct Stretch<'a> {
    path: &'a Path,
    /// The samples that it covers. The range is endless if the recording ends within it.
    span: Range<usize>,
    clip: Result<Clip>,
}

impl<'a> Stretch<'a> {
    fn around(path: &'a Path, wanted: &Range<usize>) -> Self {
        let mut span = 0..usize::MAX;
        let clip = read_clip(path).or_else(|error| match error.kind {
            ErrorKind::OverLimit => {
                // Starting on a grid serves the segments just before this one too.
                let grid = wanted.start - wanted.start % (LONGEST / 2);
                let start = if wanted.end - grid <= LONGEST { grid } else { wanted.start };
                span = start..start.saturating_add(LONGEST);
                excerpt(open_audio(path)?, &mut span).map_err(|error| error.at(path.display()))
            }
            _ => Err(error),
        });
        Self { path, span, clip }
    }

    fn covers(&self, wanted: &Range<usize>) -> bool {
        self.span.start <= wanted.start && wanted.end <= self.span.end
    }
}

/// The samples in `span`, which is made endless if the recording ends first.
fn excerpt(mut reader: Reader, span: &mut Range<usize>) -> Result<Clip> {
    let (mut samples, mut position) = (Vec::new(), 0);
    while position < span.end {
        let Some(block) = reader.next_block()? else {
            *span = span.start.min(position)..usize::MAX;
            break;
        };
        let within = |sample: usize| sample.saturating_sub(position).min(block.len());
        samples.extend_from_slice(&block[within(span.start)..within(span.end)]);
        position += block.len();
    }
    Ok(Clip { samples, warnings: reader.finish()? })
}
