use super::DataArgs;
use crate::console;
use crate::output::Table;
use attune_core::adapt::Family;
use attune_core::model::Analysis;
use attune_core::recogniser::{Pipeline, Vocabulary};
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_train::data::read_dir;
use attune_train::read_clips;
use cpu_time::ProcessTime;

const MINUTE: usize = 60 * SAMPLE_RATE as usize;

#[derive(clap::Args)]
pub struct Args {
    /// The model family: gmm, sgmm, psm or neural
    #[arg(long, default_value = "gmm")]
    family: String,
    #[command(flatten)]
    data: DataArgs,
}

/// The longer clip repeats the shorter, so that it is no harder to recognise.
pub fn measure(Args { family, data: args }: &Args) -> Result<Table> {
    let family = Family::named(family)?;
    let (recogniser, utterances) = (args.model.recogniser_for(family)?, read_dir(&args.data)?);
    let clips = read_clips(&utterances).zip(&utterances);
    let clips = clips.filter_map(|(clip, utterance)| console::usable(clip, &utterance.id));
    let minute: Vec<f32> = clips.flat_map(|clip| clip.samples).take(MINUTE).collect();
    if minute.len() < MINUTE {
        let error = Error::new(ErrorKind::NoSpeech, "it holds under a minute", "Use more speech");
        return Err(error.at(args.data.display()));
    }
    let mut listener = args.model.listener(&recogniser, family, &Vocabulary::Free)?;
    let voice = family.unadapted(recogniser.parts())?;
    // The first hearing grows the search network, which would flatter the longer clip.
    Pipeline::new(&recogniser, &mut listener, &*voice).recognise(&Analysis::new(minute.clone()));
    let mut table = Table::new(&["Minutes", "Words", "CPU s", "Peak memory, MB"]);
    for minutes in [1, 10] {
        let (samples, start) = (minute.repeat(minutes), ProcessTime::now());
        let heard =
            Pipeline::new(&recogniser, &mut listener, &*voice).recognise(&Analysis::new(samples));
        table.push([
            minutes.to_string(),
            heard.words.len().to_string(),
            format!("{:.2}", start.elapsed().as_secs_f64()),
            peak_megabytes().map_or_else(String::new, |peak| peak.to_string()),
        ]);
    }
    Ok(table)
}

/// Of the whole process so far, where Linux can tell.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
}
