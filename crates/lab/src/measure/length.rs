use crate::{Setup, Table};
use attune_core::model::Analysis;
use attune_core::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_train::data::read_dir;
use cpu_time::ProcessTime;
use std::path::Path;

const MINUTE: usize = 60 * SAMPLE_RATE as usize;

/// The longer clip repeats the shorter, so that it is no harder to recognise.
pub fn measure(setup: &Setup, data: &Path) -> Result<Table> {
    let utterances = read_dir(data)?;
    let clips = setup.read(&utterances).filter_map(|(_, clip)| clip);
    let minute: Vec<f32> = clips.flat_map(|clip| clip.samples).take(MINUTE).collect();
    if minute.len() < MINUTE {
        let error = Error::new(ErrorKind::NoSpeech, "it holds under a minute", "Use more speech");
        return Err(error.at(data.display()));
    }
    let mut listener = setup.free_listener()?;
    let mut pipeline = setup.pipeline(&mut listener);
    // The first run builds up the search network. Timing it would flatter the longer clip.
    pipeline.recognise(&Analysis::new(minute.clone()));
    let mut table = Table::new(&["Minutes", "Words", "CPU s", "Peak memory, MB"]);
    for minutes in [1, 10] {
        let (samples, start) = (minute.repeat(minutes), ProcessTime::now());
        let heard = pipeline.recognise(&Analysis::new(samples));
        table.push([
            minutes.to_string(),
            heard.words.len().to_string(),
            format!("{:.2}", start.elapsed().as_secs_f64()),
            peak_megabytes().map_or_else(String::new, |peak| peak.to_string()),
        ]);
    }
    Ok(table)
}

/// The process's peak memory so far. Only Linux reports it.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
}
