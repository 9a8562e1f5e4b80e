mod archive;

use crate::console::{self, Bar};
use crate::corpus;
use crate::options::ModelArgs;
use crate::person::PersonArgs;
use archive::Archive;
use attune_core::Result;
use attune_core::features::{Cepstra, Frames};
use attune_core::model::{Analysis, Gmm};
use attune_core::recogniser::{Recogniser, Speaker, Vocabulary};
use attune_train::data::{
    Draft, Utterance, check_output, check_output_folder, commit_outputs, remove_abandoned_drafts,
};
use attune_train::{Progress, read_clips};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("no_profile", |flag| flag.hide(true)))]
pub struct Args {
    /// A Kaldi data directory, a LibriSpeech folder, or recordings with NAME.txt beside them
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The folder for the .npz files and Kaldi text archives
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Use only this speaker's utterances
    #[arg(long)]
    speaker: Option<String>,
    /// The most hypotheses for each utterance
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(0..=1000))]
    n_best: u16,
    #[command(flatten)]
    person: PersonArgs,
    #[command(flatten)]
    model: ModelArgs,
}

struct Export {
    features: Archive,
    states: Archive,
    phones: Archive,
    scores: Archive,
    hypotheses: String,
    starts: String,
}

pub fn run(args: &Args) -> Result<()> {
    let utterances = corpus::read(std::slice::from_ref(&args.data), false)?;
    let utterances = corpus::of_speaker(utterances, args.speaker.as_deref())?;
    check_output_folder(&args.out)?;
    let (recogniser, mut speaker) = args.person.load(&args.model)?;
    remove_abandoned_drafts(&args.out);
    let lists = ["starts.txt", "nbest.txt"].map(|name| args.out.join(name));
    lists.iter().try_for_each(|path| check_output(path))?;
    let mut drafts = draft_model(&args.out, &recogniser, &speaker)?;
    let [features, states, phones, scores] = ["features", "states", "phones", "nbest-scores"]
        .map(|name| Archive::create(&args.out, name));
    let (features, states, phones, scores) = (features?, states?, phones?, scores?);
    let mut export = Export {
        features,
        states,
        phones,
        scores,
        hypotheses: String::new(),
        starts: String::new(),
    };

    let bar = Bar;
    bar.begin("Exporting", utterances.len());
    for (utterance, clip) in utterances.iter().zip(read_clips(&utterances)) {
        if let Ok(clip) = clip.map(|clip| Analysis::new(clip.samples)).map_err(console::error) {
            export.add_frames(&recogniser, &speaker, utterance, &clip)?;
            export.add_n_best(
                &recogniser,
                &mut speaker,
                &utterance.id,
                &clip,
                args.n_best.into(),
            )?;
        }
        bar.advance();
    }
    let Export { features, states, phones, scores, hypotheses, starts } = export;
    for archive in [features, states, phones, scores] {
        drafts.extend(archive.finish()?);
    }
    for (path, text) in lists.iter().zip([starts, hypotheses]) {
        drafts.push(Draft::holding(path, text.as_bytes())?);
    }
    commit_outputs(drafts)
}

/// The phones' names and, for a family that has them, the speaker's Gaussian mixtures.
fn draft_model(out: &Path, recogniser: &Recogniser, speaker: &Speaker) -> Result<Vec<Draft>> {
    let parts = recogniser.parts();
    let names = parts.acoustic().hmm.phones().iter().enumerate();
    let names = String::from_iter(names.map(|(number, name)| format!("{name} {number}\n")));
    let mut drafts = vec![Draft::holding(&out.join("phones.txt"), names.as_bytes())?];
    let Some((scorer, _)) = speaker.voice().mixtures(parts, &Cepstra::new(&[]).into()) else {
        console::note("This family has no Gaussian mixtures, so no voice is written.");
        return Ok(drafts);
    };
    let gmm = scorer.gmm();
    let of_state = |state| gmm.gaussians_of(state).map(move |_| state as i32);
    let states = Vec::from_iter((0..gmm.state_count()).flat_map(of_state));
    let (Gmm { dim, weights, means, variances, .. }, mut voice) =
        (gmm, Archive::create(out, "voice")?);
    voice.add_matrix("means", &Frames::new(dim, means))?;
    voice.add_matrix("variances", &Frames::new(dim, variances))?;
    voice.add_matrix("weights", &Frames::new(1, weights))?;
    voice.add_integers("states", &states)?;
    drafts.extend(voice.finish()?);
    Ok(drafts)
}

impl Export {
    fn add_frames(
        &mut self,
        recogniser: &Recogniser,
        speaker: &Speaker,
        Utterance { id, text, .. }: &Utterance,
        clip: &Analysis,
    ) -> Result<()> {
        let (parts, voice) = (recogniser.parts(), speaker.voice());
        let own = voice.mixtures(parts, clip).map(|(_, features)| features);
        self.features.add_matrix(id, &own.unwrap_or_else(|| clip.features(parts)))?;
        self.starts += &format!("{id} {}\n", clip.cepstra().time_of(0));
        let fit =
            recogniser.transcript_said(text, clip).and_then(|it| voice.fit_clip(parts, &it, clip));
        let Ok(fit) = fit.map_err(|why| console::warn(format_args!("{id} is not aligned: {why}")))
        else {
            return Ok(());
        };
        let frames = fit.alignment.segments.iter().flat_map(|segment| {
            segment.frames().map(|_| (i32::from(segment.state), i32::from(segment.phone)))
        });
        let (states, phones): (Vec<_>, Vec<_>) = frames.unzip();
        self.states.add_integers(id, &states)?;
        self.phones.add_integers(id, &phones)
    }

    fn add_n_best(
        &mut self,
        recogniser: &Recogniser,
        speaker: &mut Speaker,
        id: &str,
        clip: &Analysis,
        count: usize,
    ) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let mut scores = Vec::new();
        for (rank, one) in
            (1..).zip(speaker.pipeline(recogniser, &Vocabulary::Free)?.n_best(clip, count))
        {
            self.hypotheses += format!("{id}-{rank} {}", one.words.join(" ")).trim_end();
            self.hypotheses.push('\n');
            scores.extend([one.total, one.acoustic, one.language].map(|score| score as f32));
        }
        if scores.is_empty() { Ok(()) } else { self.scores.add_matrix(id, &Frames::new(3, scores)) }
    }
}
