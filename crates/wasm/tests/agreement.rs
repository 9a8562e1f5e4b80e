//! The browser's results equal the native ones. Both are held to `native-result.txt`, which the
//! native test writes when `ATTUNE_BLESS` is set.

use attune_core::adapt::{Family, Settings};
use attune_core::audio::Clip;
use attune_core::enrol::{self, Origin};
use attune_core::model::{Analysis, Parts, Voice};
use attune_core::neural::{Adapter, Encoder, EncoderFile, Spectrogram, TextDecoder};
use attune_core::recogniser::Recogniser;
use attune_core::store::Stored;

const RECORD: &str = include_str!("native-result.txt");

macro_rules! parts {
    ($($name:literal),*) => {
        [$(($name, include_bytes!(concat!("../../../static/model/", $name, ".attune")))),*]
    };
}
const PARTS: &[(&str, &[u8])] = &parts!["acoustic", "language", "spelling", "canonical"];
const METHOD: &str = "auto";

/// Version 1 of the large families' formats, which every release must read: a small encoder, head
/// and decoder with random weights, for the first release's acoustic model.
const NEURAL: [(&str, &[u8]); 5] = [
    ("acoustic", include_bytes!("../../cli/tests/fixtures/release-1-model/acoustic.attune")),
    ("language", include_bytes!("../../cli/tests/fixtures/release-1-model/language.attune")),
    ("encoder", include_bytes!("neural/encoder.attune")),
    ("neural-head", include_bytes!("neural/neural-head.attune")),
    ("decoder", include_bytes!("neural/decoder.attune")),
];

/// Synthesised by eSpeak NG. The first two are adapted on, and the last is tested.
const SPEECH: [(&[u8], &str); 3] = [
    (include_bytes!("speech/0.flac"), "Both of them speak three or four different languages."),
    (include_bytes!("speech/1.flac"), "I usually enjoy a good cup of coffee with my brother."),
    (include_bytes!("speech/2.flac"), "You should try to get eight hours of sleep each night."),
];

/// One result of a run.
struct Line(&'static str, Vec<String>);

fn line<T: ToString>(name: &'static str, values: impl IntoIterator<Item = T>) -> Line {
    Line(name, values.into_iter().map(|value| value.to_string()).collect())
}

/// A sample of every coefficient, from all over the clip.
fn some_of(cepstra: &[f32]) -> Line {
    line("cepstra", cepstra.iter().step_by(101))
}

fn recogniser(files: &[(&str, &'static [u8])]) -> attune_core::Result<Recogniser> {
    let mut parts = Parts::new(files[0].1)?;
    files[1..].iter().try_for_each(|&(name, file)| parts.insert(name, file))?;
    Recogniser::new(parts)
}

/// What the joint family adds: the decoder's score of a text, and the backward passes of training.
/// Random weights recognise no words, so the page's tests hold the real model's to the command's.
fn joint() -> attune_core::Result<[Line; 2]> {
    let (samples, text) = (Clip::decode(SPEECH[2].0)?.samples, SPEECH[2].1);
    let (encoder, adapter) =
        (Encoder::new(EncoderFile::from_bytes(NEURAL[2].1)?), Adapter::default());
    let encoded = encoder.forward(&Spectrogram::new(&samples, 0.1), &[], &adapter, None);
    let decoder = TextDecoder::from_bytes(NEURAL[4].1)?;
    let mut transcriber = decoder.listen(&encoded, &adapter);
    let score = transcriber.score(&[text])[0].log_probability() / text.len() as f32;

    let (recogniser, family) = (recogniser(&NEURAL)?, Family::named("joint")?);
    let (parts, clip) = (recogniser.parts(), Analysis::new(samples));
    let (take, _) = enrol::take(&recogniser, &clip, text, Origin::Confirmed)?;
    let learnt = family.default_method()?.estimate(parts, &[&take; 4], &Settings::default())?;
    let fit = |voice: &dyn Voice| voice.fit_clip(parts, &take.transcript, &clip);
    let gain = fit(&*learnt.voice)?.per_frame() - fit(&*family.unadapted(parts)?)?.per_frame();
    Ok([line("joint score", [score]), line("joint gain", [gain])])
}

/// Words must be equal. Numbers may differ by rounding, which can move a boundary by one frame.
fn check(lines: &[Line]) {
    for Line(name, values) in lines {
        let recorded = RECORD.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'));
        let recorded: Vec<_> = recorded.unwrap_or("missing").split_whitespace().collect();
        let agree = |(a, b): (&String, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() < 0.015,
            _ => a == b,
        };
        assert!(
            values.len() == recorded.len() && values.iter().zip(&recorded).all(agree),
            "{name}: {values:?} is not {recorded:?}. If the model or the engine was changed on \
             purpose, run `ATTUNE_BLESS=1 cargo test -p attune-wasm`."
        );
    }
}

#[cfg(not(target_arch = "wasm32"))]
mod native {
    use super::*;
    use attune_core::adapt::FAMILIES;
    use attune_core::recogniser::{Profile, Speaker, Vocabulary};
    use attune_core::transcribe::Aligner;

    fn neural_fit() -> attune_core::Result<f64> {
        let (recogniser, (file, text)) = (recogniser(&NEURAL)?, SPEECH[2]);
        let (parts, clip) = (recogniser.parts(), Analysis::new(Clip::decode(file)?.samples));
        let voice = Family::named("neural")?.unadapted(parts)?;
        Ok(voice.fit_clip(parts, &recogniser.transcript(text)?, &clip)?.per_frame())
    }

    #[test]
    fn the_record_is_the_native_result() -> attune_core::Result<()> {
        let recogniser = recogniser(PARTS)?;
        let parts = recogniser.parts();
        let clips = SPEECH.map(|(file, _)| Analysis::new(Clip::decode(file).unwrap().samples));
        let sentences = [0, 1].map(|n| recogniser.screen_clip(&clips[n], SPEECH[n].1).unwrap().0);
        let (family, method) = (FAMILIES[0], FAMILIES[0].method(METHOD)?);
        let profile =
            Profile::new(&recogniser, family, method, Settings::default(), &sentences.each_ref())?;
        let mut before = Speaker::unadapted(&recogniser, family, profile.words())?;
        let mut after = Speaker::restore(&recogniser, family, &profile)?;

        let (clip, test, transcript) =
            (&clips[2], clips[2].cepstra(), recogniser.transcript(SPEECH[2].1)?);
        let words = |speaker: &mut Speaker| {
            speaker.pipeline(&recogniser, &Vocabulary::Free).unwrap().recognise(clip).words
        };
        let fit = before.voice().fit_clip(parts, &transcript, clip)?;
        let aligned = Aligner::new(&recogniser, SPEECH[2].1, before.idiolect())?
            .align_clip(before.voice(), clip)?;
        let lines = [
            some_of(test.frames.values()),
            line("word ends", aligned.iter().flat_map(|word| &word.spoken).map(|word| word.end)),
            line("fit before", [fit.per_frame()]),
            line("fit after", [after.voice().fit_clip(parts, &transcript, clip)?.per_frame()]),
            line("words before", words(&mut before)),
            line("words after", words(&mut after)),
            line("neural fit", [neural_fit()?]),
        ];
        let lines = Vec::from_iter(lines.into_iter().chain(joint()?));
        if std::env::var_os("ATTUNE_BLESS").is_some() {
            let row = |Line(name, values): &Line| format!("{name}: {}\n", values.join(" "));
            std::fs::write("tests/native-result.txt", String::from_iter(lines.iter().map(row)))
                .unwrap();
        } else {
            check(&lines);
        }
        Ok(())
    }
}

#[cfg(target_arch = "wasm32")]
mod browser {
    use super::*;
    use attune_wasm::{Audio, Engine, Enrolment, Voice};
    use js_sys::{Array, JSON, Reflect};
    use wasm_bindgen::JsValue;
    use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

    wasm_bindgen_test_configure!(run_in_browser);

    fn engine() -> (Engine, Voice, Audio) {
        let file = |index: usize| Some(PARTS[index].1.to_vec());
        let mut engine = Engine::new(PARTS[0].1, file(1), file(2), None, None).unwrap();
        PARTS[3..].iter().for_each(|(name, file)| engine.add_part(name, file.to_vec()).unwrap());
        let unadapted = engine.unadapted(None).unwrap();
        (engine, unadapted, Audio::from_file(SPEECH[2].0).unwrap())
    }

    fn get(object: &JsValue, name: &str) -> JsValue {
        Reflect::get(object, &name.into()).unwrap()
    }

    fn fit(engine: &Engine, voice: &Voice, audio: &Audio) -> Option<f64> {
        engine.fit(voice, audio, SPEECH[2].1).ok()
    }

    fn words(engine: &mut Engine, voice: &Voice, audio: &Audio) -> Vec<String> {
        let heard = engine.recognise(voice, audio, "free".into()).unwrap();
        Array::from(&get(&heard, "words")).iter().filter_map(|word| word.as_string()).collect()
    }

    #[wasm_bindgen_test]
    fn features_agree() {
        check(&[some_of(&Audio::from_file(SPEECH[2].0).unwrap().cepstra())]);
    }

    #[wasm_bindgen_test]
    fn alignment_agrees() {
        let (engine, voice, audio) = engine();
        let words = Array::from(&get(&engine.align(&voice, &audio, SPEECH[2].1).unwrap(), "words"));
        let ends = words.iter().filter_map(|word| get(&word, "end").as_f64());
        check(&[line("word ends", ends), line("fit before", fit(&engine, &voice, &audio))]);
    }

    #[wasm_bindgen_test]
    fn the_neural_family_agrees() {
        let language = Some(NEURAL[1].1.to_vec());
        let mut engine = Engine::new(NEURAL[0].1, language, None, None, None).unwrap();
        NEURAL[2..].iter().for_each(|(name, file)| engine.add_part(name, file.to_vec()).unwrap());
        let voice = engine.unadapted(Some("neural".into())).unwrap();
        check(&[line("neural fit", fit(&engine, &voice, &Audio::from_file(SPEECH[2].0).unwrap()))]);
    }

    #[wasm_bindgen_test]
    fn the_joint_family_agrees() {
        check(&joint().unwrap());
    }

    #[wasm_bindgen_test]
    fn recognition_agrees() {
        let (mut engine, voice, audio) = engine();
        check(&[line("words before", words(&mut engine, &voice, &audio))]);
    }

    #[wasm_bindgen_test]
    fn adaptation_agrees_and_survives_saving() {
        let (mut engine, unadapted, audio) = engine();
        let mut enrolment = Enrolment::new();
        for &(file, text) in &SPEECH[..2] {
            let speech = Audio::from_file(file).unwrap();
            engine
                .enrol(
                    &mut enrolment,
                    &unadapted,
                    &speech,
                    Some(text.into()),
                    false,
                    js_sys::Object::new().into(),
                )
                .unwrap();
        }
        let options = JSON::parse(&format!(r#"{{ "method": "{METHOD}" }}"#)).unwrap();
        let adapted = engine.adapt(&mut enrolment, options).unwrap();
        let restored = engine.restore(&adapted.save().unwrap(), false).unwrap();
        for voice in [adapted, restored] {
            check(&[
                line("fit after", fit(&engine, &voice, &audio)),
                line("words after", words(&mut engine, &voice, &audio)),
            ]);
        }
    }
}
