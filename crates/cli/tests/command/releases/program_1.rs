//! Release 1's way to adapt and recognise, and to bring a voice of one's own.

use crate::profiles::{SENTENCES, speaker};
use crate::support::checkout;
use attune_core::adapt::{Family, Sentence, Settings};
use attune_core::features::Cepstra;
use attune_core::model::{Parts, Unadapted, Voice};
use attune_core::recogniser::{Profile, Recogniser, Vocabulary};
use attune_core::search::{Decoder, Emissions, Hypothesis, Pronouncer};
use attune_core::store::Stored;
use attune_train::{read_clip, read_model};

/// Drops the last word that the search finds.
pub struct Curt;

impl Voice for Curt {
    fn emissions<'a>(&'a self, parts: &'a Parts, cepstra: &Cepstra) -> Box<dyn Emissions + 'a> {
        Unadapted.emissions(parts, cepstra)
    }

    fn recognise(
        &self,
        parts: &Parts,
        decoder: &mut Decoder,
        _: &Pronouncer,
        cepstra: &Cepstra,
    ) -> Hypothesis {
        let mut hypothesis = decoder.decode(&mut *self.emissions(parts, cepstra));
        hypothesis.words.pop();
        hypothesis
    }
}

#[test]
fn it_adapts_recognises_and_calls_a_voice_from_outside() -> attune_core::Result<()> {
    let scratch = speaker();
    let cepstra = |name: &str| Cepstra::new(&read_clip(&scratch.path(name)).unwrap().samples);
    let recogniser = Recogniser::new(read_model(&checkout().join("static/model"))?)?;
    let screen = |n: usize| recogniser.screen(&cepstra(&format!("{n}.wav")), SENTENCES[n]).unwrap();
    let sentences: [Sentence; 3] = [0, 1, 2].map(|n| screen(n).sentence);
    let family = Family::named("gmm")?;
    let (method, settings) = (family.default_method()?, Settings::default());
    let saved = recogniser.profile(family, method, settings, &sentences.each_ref())?.to_bytes();
    let voice = recogniser.restore(&Profile::from_bytes(&saved)?)?.voice;

    let (held_out, text) = (cepstra("held-out.wav"), recogniser.transcript(SENTENCES[3])?);
    let fit = |voice: &dyn Voice| voice.fit(recogniser.parts(), &text, &held_out).unwrap().total();
    assert!(fit(&*voice) > fit(&Unadapted) && fit(&Curt) == fit(&Unadapted));

    let mut listener = recogniser.listener(&Vocabulary::Free, recogniser.decode_options())?;
    let mut hear = |voice| recogniser.recognise(&mut listener, voice, &cepstra("2.wav")).words;
    assert!(hear(&*voice).join(" ").contains("THE WEATHER IS CHANGING"));
    assert_eq!(hear(&Curt), hear(&Unadapted).split_last().unwrap().1);
    Ok(())
}
