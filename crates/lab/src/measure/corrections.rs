//! What correcting the start of a long recording does for the rest of it.

use crate::experiment::Gain;
use crate::{EnrolOptions, Setup, Table, scored_form};
use attune_core::adapt::Settings;
use attune_core::enrol::Enrolment;
use attune_core::recogniser::{OwnWords, Speaker, Vocabulary};
use attune_core::score::{Edit, WordErrors, align_words};
use attune_core::transcribe::Segment;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_train::data::Utterance;

pub struct Plan {
    /// The seconds of each recording that are learnt from.
    pub until: f64,
    pub is_unsupervised: bool,
    /// Whether each recording is also heard with what the one before it taught.
    pub has_control: bool,
}

/// The part of a recording that is not learnt from.
struct Rest {
    samples: Vec<f32>,
    said: Vec<String>,
    unadapted_errors: usize,
}

pub fn measure(setup: &Setup, recordings: &[Utterance], plan: &Plan) -> Result<Table> {
    let (mut rests, mut speakers) = (Vec::new(), Vec::new());
    setup.console.begin("Learning from each recording", recordings.len());
    for (recording, clip) in setup.read(recordings) {
        let Some(clip) = clip else { continue };
        rests.push(rest_of(setup, recording, &clip.samples, plan.until)?);
        speakers.push(learn(setup, recording, plan)?);
        setup.console.advance();
    }
    let mut runs =
        vec![("nothing", Vec::from_iter(rests.iter().map(|rest| rest.unadapted_errors)))];
    let teachers = ["its own start", "another recording's start"];
    for teacher in &teachers[..if plan.has_control && rests.len() > 1 { 2 } else { 1 }] {
        let errors = rests.iter().zip(&mut speakers).map(|(rest, speaker)| {
            let segments = speaker
                .pipeline(&setup.recogniser, &Vocabulary::Free)?
                .transcribe_all(&rest.samples);
            speaker.free_searches();
            Ok(WordErrors::between(&rest.said, &words_of(&segments)).errors())
        });
        runs.push((teacher, errors.collect::<Result<_>>()?));
        speakers.rotate_right(1);
    }

    let words: usize = rests.iter().map(|rest| rest.said.len()).sum();
    let headings =
        [&["Learnt from", "Words", "Word error %"][..], &Gain::HEADINGS, &["Errors in each"]];
    let mut table = Table::new(&headings.concat());
    for (teacher, errors) in &runs {
        let percent =
            format!("{:.2}", 100.0 * errors.iter().sum::<usize>() as f64 / words.max(1) as f64);
        let each = Vec::from_iter(errors.iter().map(usize::to_string)).join(" ");
        let cells = [teacher.to_string(), words.to_string(), percent].into_iter();
        table.push(cells.chain(Gain::of(errors, &runs[0].1).cells()).chain([each]));
    }
    Ok(table)
}

/// The rest begins between two of the unadapted model's segments, and its text at the word that
/// is aligned with that place.
fn rest_of(setup: &Setup, recording: &Utterance, samples: &[f32], until: f64) -> Result<Rest> {
    let mut listener = setup.free_listener()?;
    let segments = setup.pipeline(&mut listener).transcribe_all(samples);
    let (start, rest) =
        segments.split_at(segments.partition_point(|segment| segment.start < until));
    let Some((last, next)) = start.last().zip(rest.first()) else {
        let cause = format!("{} has no speech on one side of {until} s", recording.id);
        return Err(Error::new(
            ErrorKind::InvalidOption,
            cause,
            "Choose another time with --until",
        ));
    };
    let heard = words_of(&segments);
    let mut said = scored_form(&setup.reference(&recording.text, &heard));
    let mut ahead = words_of(start).len();
    let steps = align_words(&said, &heard).into_iter().take_while(|&step| {
        let is_before = ahead > 0;
        ahead -= usize::from(is_before && step != Edit::Deletion);
        is_before
    });
    let said = said.split_off(steps.filter(|&step| step != Edit::Insertion).count());
    let first_sample = (last.end.midpoint(next.start).max(until) * f64::from(SAMPLE_RATE)) as usize;
    // Alone it is cut into other windows, which changes words by chance, so it is heard again.
    let samples = samples[first_sample.min(samples.len())..].to_vec();
    let again = setup.pipeline(&mut listener).transcribe_all(&samples);
    let unadapted_errors = WordErrors::between(&said, &words_of(&again)).errors();
    Ok(Rest { samples, said, unadapted_errors })
}

/// The voice, words and pronunciations that `attune adapt --until` would learn.
fn learn(setup: &Setup, recording: &Utterance, plan: &Plan) -> Result<Speaker> {
    let (Setup { recogniser, family, .. }, mut enrolment) = (setup, Enrolment::default());
    let (until, is_unsupervised) = (Some(plan.until), plan.is_unsupervised);
    setup.enrol_into(
        &mut enrolment,
        &[recording],
        EnrolOptions { until, is_unsupervised, ..Default::default() },
    );
    let takes = enrolment.takes();
    let adapted =
        family.default_method()?.estimate(recogniser.parts(), &takes, &Settings::default())?;
    Ok(Speaker::new(recogniser, family, adapted, &takes, &OwnWords::default())?
        .with_options(setup.options))
}

fn words_of(segments: &[Segment]) -> Vec<String> {
    scored_form(&Vec::from_iter(
        segments.iter().flat_map(Segment::spoken).map(|word| word.word.clone()),
    ))
}
