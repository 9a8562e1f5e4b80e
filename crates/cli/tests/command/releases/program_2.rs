//! Release 2's way to learn a person's voice and words, and to write a transcript.

use super::program_1::Curt;
use crate::profiles::{SENTENCES, speaker};
use crate::support::checkout;
use attune_core::adapt::{Example, Family, Settings};
use attune_core::model::{Analysis, Unadapted, Voice};
use attune_core::recogniser::{OwnWords, Recogniser, Vocabulary};
use attune_core::transcribe::{Aligner, Format, Segmenter};
use attune_train::{read_clip, read_model};

#[test]
fn it_transcribes_aligns_and_calls_a_voice_from_outside() -> attune_core::Result<()> {
    let scratch = speaker();
    let samples = |n: usize| read_clip(&scratch.path(&format!("{n}.wav"))).unwrap().samples;
    let recogniser = Recogniser::new(read_model(&checkout().join("static/model"))?)?;
    let screen = |n| recogniser.screen_clip(&Analysis::new(samples(n)), SENTENCES[n]).unwrap().0;
    let examples: [Example; 3] = [0, 1, 2].map(screen);
    let (family, mut words) = (Family::named("gmm")?, OwnWords::default());
    words.add_list("Zorblatt")?;
    let method = family.default_method()?;
    let profile =
        recogniser.profile_of(family, method, Settings::default(), &examples.each_ref())?;
    let profile = profile.with_words(words);
    let voice = recogniser.restore_as(family, &profile)?.voice;
    let idiolect = recogniser.idiolect_of(family, &profile)?;
    let options = family.decode_options(recogniser.parts());
    let mut listener = recogniser.listener_with(family, &Vocabulary::Free, options, &idiolect)?;

    let segments = recogniser.transcribe_all(&mut listener, &*voice, &samples(2));
    assert!(Format::Text.write("talk", &segments).contains("the weather is changing"));
    assert!(Format::Vtt.write("talk", &segments).starts_with("WEBVTT\n\n00:00:0"));

    let mut aligner = Aligner::new(&recogniser, SENTENCES[2], &idiolect)?;
    Segmenter::new().cut(&samples(2)).for_each(|utterance| aligner.push(&*voice, &utterance));
    assert_eq!(aligner.finish().iter().filter(|word| word.time().is_some()).count(), 9);

    let clip = Analysis::new(samples(2));
    let mut hear = |voice: &dyn Voice| recogniser.recognise_clip(&mut listener, voice, &clip).words;
    assert_eq!(hear(&Curt), hear(&Unadapted).split_last().unwrap().1);
    Ok(())
}
