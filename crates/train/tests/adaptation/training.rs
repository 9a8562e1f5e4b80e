//! Bases learnt from a synthetic corpus, used on a speaker who is not in it.

use crate::world::{DIM, GAUSSIANS, World};
use attune_core::adapt::{Family, Settings};
use attune_core::model::{Gmm, Unadapted};
use attune_train::corpus::{Corpus, Speaker, Take};
use attune_train::{Checkpoints, PartFiles, Quiet, Training, bases};
use nalgebra::DMatrix;

/// Speakers vary along three directions: two linear in the means, and one that is not.
fn population(world: &World) -> impl Fn(&World) -> Gmm + use<> {
    let linear = || world.noise(DIM, DIM + 1) * &world.space.extended_means * 0.15;
    let by_state = world.noise(DIM, 1) * world.noise(1, GAUSSIANS / 2) * 0.2;
    let directions =
        [linear(), linear(), DMatrix::from_fn(DIM, GAUSSIANS, |d, g| by_state[(d, g / 2)])];
    move |world| {
        let place = world.noise(3, 1).map(|x| x + 0.5 * x.signum());
        world.moved(&directions.iter().zip(&place).map(|(direction, &x)| direction * x).sum())
    }
}

fn training(world: &World, people: &[Gmm], sentences: usize, checkpoints: Checkpoints) -> Training {
    let (mut speakers, mut takes) = (Vec::new(), Vec::new());
    for (person, voice) in people.iter().enumerate() {
        speakers.push(Speaker { name: person.to_string(), person, speed: 1.0, in_room: false });
        takes.extend(world.draw(voice, sentences).sentences.into_iter().map(|sentence| Take {
            id: String::new(),
            speaker: person,
            cepstra: sentence.clip.cepstra().clone(),
            before_room: None,
            transcript: sentence.transcript,
        }));
    }
    let phones = world.parts.acoustic().hmm.phones().to_vec();
    let corpus = Corpus { phones, speakers, takes, fingerprint: 0 };
    Training { corpus, spelling_file: Vec::new(), checkpoints }
}

/// Shifts people so that the unadapted model is their average, as it is when trained on them.
fn centred(world: &World, mut people: Vec<Gmm>) -> Vec<Gmm> {
    for (at, unadapted) in world.gmm().means.iter().enumerate() {
        let average = people.iter().map(|p| p.means[at]).sum::<f32>() / people.len() as f32;
        people.iter_mut().for_each(|person| person.means[at] += unadapted - average);
    }
    people
}

fn install(world: &mut World, files: PartFiles) {
    files.into_iter().for_each(|(name, file)| world.parts.insert(name, file).unwrap());
}

#[test]
fn every_method_learns_a_new_speaker_and_priors_help_on_one_sentence() {
    let mut world = World::with_spread(4.0);
    let someone = population(&world);
    let people = Vec::from_iter((0..40).map(|_| someone(&world)));
    let training = training(&world, &people, 8, Checkpoints::none());
    let files = bases::learn(&world.parts, &training, &Quiet).unwrap();
    install(&mut world, files);
    let speaker = someone(&world);
    let (heard, held_out) = (world.draw(&speaker, 10), world.draw(&speaker, 10));
    let before = world.score(&Unadapted, &held_out);
    let possible = world.score_gmm(&speaker, &held_out) - before;
    let share = |method, count| {
        let voice = world.adapt(method, &heard.sentences[..count], Settings::default()).voice;
        (world.score(&*voice, &held_out) - before) / possible
    };
    for method in Family::named("gmm").unwrap().methods {
        // Blocks cannot express these speakers' full transforms.
        let least = if method.name == "mllr-block" { 0.3 } else { 0.6 };
        assert!(share(method.name, 10) > least, "{}: {}", method.name, share(method.name, 10));
    }
    for (method, twin) in
        [("two-mode", "tucker"), ("maplr", "mllr"), ("auto", "mllr"), ("ppca", "map")]
    {
        assert!(
            share(method, 1) > share(twin, 1),
            "{method}: {} {}",
            share(method, 1),
            share(twin, 1)
        );
    }
}

#[test]
fn the_smallest_corpora_give_usable_parts() {
    for (people, sentences) in [(1, 1), (3, 2), (5, 1)] {
        let mut world = World::with_spread(4.0);
        let someone = population(&world);
        let people = centred(&world, (0..people).map(|_| someone(&world)).collect());
        let training = training(&world, &people, sentences, Checkpoints::none());
        let files = bases::learn(&world.parts, &training, &Quiet).unwrap();
        install(&mut world, files);
        let heard = world.draw(&someone(&world), 3);
        for method in Family::named("gmm").unwrap().methods {
            let adapted = world.adapt(method.name, &heard.sentences, Settings::default());
            assert!(adapted.report.free_parameters > 0, "{}: {:?}", method.name, adapted.report);
            assert!(
                world.score(&*adapted.voice, &heard) > world.score(&Unadapted, &heard),
                "{}",
                method.name
            );
        }
    }
}

#[test]
fn an_interrupted_run_ends_with_the_same_files() {
    let (world, folder) = (World::with_spread(4.0), tempfile::tempdir().unwrap());
    let someone = population(&world);
    let people = Vec::from_iter((0..4).map(|_| someone(&world)));
    let training = training(&world, &people, 2, Checkpoints::in_folder(folder.path()).unwrap());
    let first = bases::learn(&world.parts, &training, &Quiet).unwrap();
    let mut saved =
        Vec::from_iter(folder.path().read_dir().unwrap().map(|file| file.unwrap().path()));
    saved.sort();
    for lost in saved {
        std::fs::remove_file(lost).unwrap();
        assert!(bases::learn(&world.parts, &training, &Quiet).unwrap() == first);
    }
}
