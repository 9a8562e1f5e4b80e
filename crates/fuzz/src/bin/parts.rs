//! Each part of a small trained model, with some bytes changed and its checksum made right again,
//! through every method that reads it. Random bytes would never get past the checks of shape.
#![no_main]

use attune_core::adapt::{Example, FAMILIES, Settings};
use attune_core::features::network::{Layer, Network};
use attune_core::features::{CEPSTRA, Cepstra, Frames};
use attune_core::model::{Analysis, Parts, Unadapted, Voice};
use attune_core::neural::EncoderFile;
use attune_core::search::Transcript;
use attune_fuzz::edited;
use attune_train::corpus::{Corpus, Speaker, Take};
use attune_train::{Checkpoints, GmmOptions, PartFiles, Quiet, Training, train_family, train_gmm};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::LazyLock;

const PHONES: u8 = 4;
const SPEAKERS: usize = 8;

/// The files, the acoustic model first, and a sentence to adapt on.
static MODEL: LazyLock<(PartFiles, Example)> = LazyLock::new(|| {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let speaker = |person| Speaker { name: String::new(), person, speed: 1.0, in_room: false };
    let corpus = Corpus {
        phones: (0..PHONES).map(|phone| phone.to_string()).collect(),
        speakers: (0..SPEAKERS).map(speaker).collect(),
        takes: (0..4 * SPEAKERS).map(|at| take(at / 4, rng)).collect(),
        fingerprint: 0,
    };
    let training = Training { corpus, spelling_file: Vec::new(), checkpoints: Checkpoints::none() };
    let options = GmmOptions { states: Some(16), gaussians: Some(24), plain_deltas: true };
    let mut model = train_gmm(&training.corpus, options, &training.checkpoints, &Quiet).unwrap();
    let layer = Layer { taps: vec![-1, 0], weights: DMatrix::repeat(2, 2 * CEPSTRA + 1, 0.1) };
    let readout = DMatrix::repeat(model.gmm.dim, 2, 0.01);
    model.projection = model.projection.corrected_by(Network::new([1.0; _], &[layer]), &readout);

    let mut files = vec![(Parts::ACOUSTIC, model.to_bytes())];
    let parts = Parts::new(&files[0].1).unwrap();
    // A head cannot be trained without an encoder. The `stored` target reads both.
    for family in FAMILIES.iter().filter(|family| !family.parts.contains(&EncoderFile::PART)) {
        files.extend(
            train_family(family.name, &parts, &training, Default::default(), &Quiet).unwrap(),
        );
    }
    let Take { cepstra, transcript, .. } = take(0, rng);
    let alignment =
        Unadapted.fit_clip(&parts, &transcript, &cepstra.clone().into()).unwrap().alignment;
    (files, Example::new(cepstra.into(), transcript, alignment))
});

/// Eight one-phone words between pauses. Each phone raises a cepstrum of its own.
fn take(speaker: usize, rng: &mut ChaCha8Rng) -> Take {
    let words = Vec::from_iter((0..8).map(|_| rng.random_range(1..PHONES)));
    let mut values = Vec::new();
    for phone in [&[0, 0], &words[..], &[0, 0]].concat().into_iter().flat_map(|phone| [phone; 9]) {
        let centre = |c: usize| f32::from(c == usize::from(phone)) * (4.0 + 0.2 * speaker as f32);
        values.extend((0..CEPSTRA).map(|c| centre(c) + rng.random_range(-1.0..1.0)));
    }
    Take {
        id: String::new(),
        speaker,
        cepstra: Cepstra {
            frames: Frames::new(CEPSTRA, values),
            first_sample: 0,
            channel: [0.0; _],
        },
        before_room: None,
        transcript: Transcript {
            words: words.iter().map(u8::to_string).collect(),
            pronunciations: words.iter().map(|&phone| vec![vec![phone]]).collect(),
        },
    }
}

fn use_edited(which: u8, edits: &[u8]) -> attune_core::Result<()> {
    let (files, sentence) = &*MODEL;
    let (name, file) = &files[usize::from(which) % files.len()];
    let file = edited(file, edits.as_chunks().0);
    let mut parts = Parts::new(if *name == Parts::ACOUSTIC { &file } else { &files[0].1 })?;
    parts.insert(name, file)?;
    // A sentence's phones and states are those of the model that aligned it.
    if parts.acoustic().hmm.phones().len() != usize::from(PHONES) {
        return Ok(());
    }
    // A new clip, since the features of the old one are those of another model.
    let (clip, transcript) =
        (&Analysis::from(sentence.clip.cepstra().clone()), &sentence.transcript);
    let alignment = Unadapted.fit_clip(&parts, transcript, clip)?.alignment;
    let sentence = Example::new(clip.clone(), transcript.clone(), alignment);
    for family in FAMILIES {
        for method in family.methods {
            let mut needed = family.parts_for(Some(method));
            if *name == Parts::ACOUSTIC || needed.any(|part| part == *name) {
                let adapted = method.estimate(&parts, &[&sentence], &Settings::default());
                adapted.and_then(|adapted| adapted.voice.fit_clip(&parts, transcript, clip)).ok();
            }
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&MODEL); }, |bytes: &[u8]| {
    if let [which, edits @ ..] = bytes {
        use_edited(*which, edits).ok();
    }
});
