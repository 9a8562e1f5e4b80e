//! Hears a file, on several cores if it is long.
//!
//! Workers share no memory on a plain static host, so each engine has a whole model. Each also decodes
//! and cuts the file for itself, and so finds the same windows. It hears only those of its stretches.

use super::extra_engines::Large;
use super::opening::{decode_with, new_decoder};
use super::transcribing::MOST_SECONDS;
use super::{App, UNEXPECTED, reply};
use crate::browser::worker::{self, Worker};
use crate::state::{HeavyWork, Stretches};
use attune_messages::{ChannelPowers, Passage, Problem, Reply, Request, SAMPLE_RATE};
use gloo_timers::future::TimeoutFuture;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use web_sys::File;

const POLL_MS: u32 = 50;

/// What the engines that hear one file have in common.
struct Job {
    file: File,
    /// The transcript already has the file up to this many seconds.
    from: f64,
    stretches: RefCell<Stretches>,
    /// How many of the extra engines are in the middle of their work.
    working: Cell<usize>,
    warnings: RefCell<Vec<String>>,
    channels: RefCell<ChannelPowers>,
    problem: RefCell<Option<Problem>>,
}

/// One engine, with a decoder of its own.
struct Lane {
    engine: Rc<Worker>,
    decoder: Worker,
    /// The decoder's answer to a request that was made ahead of time.
    read_ahead: Option<Reply>,
    /// How much of the file the engine has been given, in seconds and as a share.
    position: f64,
    share: f32,
    has_ended: bool,
}

impl Lane {
    async fn new(engine: Rc<Worker>, file: &File) -> Result<Self, Problem> {
        let decoder = new_decoder().await?;
        let read_ahead = Some(decode_with(&decoder, Request::ReadAudio, file).await?);
        Ok(Self { engine, decoder, read_ahead, position: 0.0, share: 0.0, has_ended: false })
    }

    /// The length of the file in seconds, to judge by its first block.
    fn estimated_length(&self) -> f64 {
        match &self.read_ahead {
            Some(Reply::Block(samples, share)) if *share > 0.0 => {
                seconds(samples) / f64::from(*share)
            }
            _ => 0.0,
        }
    }

    async fn give(&self, samples: Vec<f32>, is_heard: bool) -> Result<Vec<Passage>, Problem> {
        let heard = self.engine.ask(Request::FileSamples { samples, is_heard }, None).await;
        reply!(heard, Reply::Passages(passages) => passages)
    }
}

fn seconds(samples: &[f32]) -> f64 {
    samples.len() as f64 / f64::from(SAMPLE_RATE)
}

impl App {
    /// Adds the file's passages after `from` seconds to the transcript, and returns its warnings.
    /// More engines join the `first` if it has a `large` model.
    pub(super) async fn hear_file(
        &self,
        file: &File,
        from: f64,
        (first, large): (Rc<Worker>, Option<Large>),
    ) -> Result<Vec<String>, Problem> {
        let mut lane = Lane::new(first, file).await?;
        let large =
            large.filter(|_| !self.state().interrupted.contains(&HeavyWork::SeveralEngines));
        let most = large.as_ref().map_or(1, |large| worker::room_for(large.gigabytes()));
        let stretches = Stretches::new(from..lane.estimated_length().min(MOST_SECONDS), most);
        let engines = stretches.engines;
        let job = Rc::new(Job {
            file: file.clone(),
            from,
            stretches: RefCell::new(stretches),
            working: Cell::new(0),
            warnings: RefCell::default(),
            channels: RefCell::default(),
            problem: RefCell::default(),
        });
        self.source(|source| source.engines = engines);
        let first_stretch = job.stretches.borrow_mut().claim();
        let extras = large.iter().cycle().take(engines - 1);
        let extras = Vec::from_iter(extras.filter_map(|large| self.join(&job, large.clone())));
        self.work(&job, &mut lane, first_stretch).await;
        while job.working.get() > 0 && !self.must_stop(&job) {
            TimeoutFuture::new(POLL_MS).await;
        }
        extras.iter().for_each(|engine| engine.stop());
        self.store_channels(job.channels.take());
        job.problem.take().map_or_else(|| Ok(job.warnings.take()), Err)
    }

    /// Starts another engine, which takes on a stretch if any is left by the time that it is ready.
    /// If it cannot start, the others do its share.
    fn join(&self, job: &Rc<Job>, large: Large) -> Option<Rc<Worker>> {
        let engine = Rc::new(Worker::start("engine", drop).ok()?);
        let (job, own) = (job.clone(), engine.clone());
        self.spawn(async move |app| {
            let ready = async {
                app.prepare_engine(&own, &large, true, &drop).await?;
                Lane::new(own, &job.file).await
            };
            let Ok(mut lane) = ready.await else { return };
            if lane.engine.has_stopped() {
                return;
            }
            let stretch = job.stretches.borrow_mut().claim();
            job.working.set(job.working.get() + 1);
            app.work(&job, &mut lane, stretch).await;
            job.working.set(job.working.get() - 1);
            if lane.engine.has_stopped() && job.problem.borrow().is_some() {
                app.update(|state| state.interrupted.insert(HeavyWork::SeveralEngines));
            }
        });
        Some(engine)
    }

    fn must_stop(&self, job: &Job) -> bool {
        job.problem.borrow().is_some()
            || self.state().source.as_ref().is_none_or(|it| it.is_cancelled)
    }

    /// Hears one stretch after another, and leaves its warnings or its problem in the job.
    async fn work(&self, job: &Job, lane: &mut Lane, mut stretch: Option<(usize, Range<f64>)>) {
        let worked = async {
            let Some(begin) = stretch.as_ref().and(self.request_to_transcribe(SAMPLE_RATE, 0.0))
            else {
                return Ok(());
            };
            lane.engine.ask(begin, None).await?;
            let mut outcome = Ok(());
            while let Some((number, seconds)) = stretch.take() {
                outcome = self.hear_stretch(job, lane, number, seconds).await;
                if outcome.is_ok() && !self.must_stop(job) {
                    stretch = job.stretches.borrow_mut().claim();
                }
            }
            // Skip the unfinished window, so that continuing the file later gives the same text.
            lane.give(Vec::new(), false).await?;
            if let Reply::Warnings(all) = lane.engine.ask(Request::Finish, None).await? {
                job.warn(all);
            }
            outcome
        };
        // An engine that was stopped because the job is over has no problem to report.
        if let Err(problem) = worked.await
            && !self.must_stop(job)
        {
            job.problem.replace(Some(problem));
        }
    }

    /// One block is on its way at a time, so the memory does not grow with the file.
    async fn hear_stretch(
        &self,
        job: &Job,
        lane: &mut Lane,
        number: usize,
        stretch: Range<f64>,
    ) -> Result<(), Problem> {
        while lane.position < stretch.end && !lane.has_ended {
            let read = match lane.read_ahead.take() {
                Some(block) => Ok(block),
                None => decode_with(&lane.decoder, Request::ReadAudio, &job.file).await,
            };
            let (samples, share, ending) = match read {
                Ok(Reply::Block(samples, share)) => (samples, share, None),
                Ok(Reply::Ended(warnings, channels)) => {
                    job.channels.replace(channels);
                    (Vec::new(), 1.0, Some(Ok(warnings)))
                }
                Ok(_) => return Err(UNEXPECTED.into()),
                Err(problem) => (Vec::new(), lane.share, Some(Err(problem))),
            };
            let (start, end) = (lane.position, lane.position + seconds(&samples));
            lane.position = end;
            // A block belongs to the stretch that it starts in. No stretch comes before the first.
            let is_heard = stretch.start <= if number == 0 { end } else { start };
            let passages = lane.give(samples, is_heard).await?;
            if self.must_stop(job) || lane.engine.has_stopped() {
                return Ok(());
            }
            let gained = share - std::mem::replace(&mut lane.share, share);
            if is_heard || number == 0 {
                self.source(|source| source.progress += gained);
            }
            self.deliver(job, number, passages, false);
            if let Some(ending) = ending {
                lane.has_ended = true;
                if is_heard {
                    job.warn(ending?);
                }
            }
        }
        self.deliver(job, number, Vec::new(), true);
        Ok(())
    }

    fn deliver(&self, job: &Job, stretch: usize, passages: Vec<Passage>, is_done: bool) {
        let mut ready = job.stretches.borrow_mut().deliver(stretch, passages, is_done);
        ready.retain(|passage| passage.segment.start.midpoint(passage.segment.end) >= job.from);
        if !ready.is_empty() {
            self.add_passages(ready);
        }
    }
}

impl Job {
    /// Two engines that have both heard a window may give the same warning.
    fn warn(&self, mut warnings: Vec<String>) {
        warnings.retain(|warning| !self.warnings.borrow().contains(warning));
        self.warnings.borrow_mut().extend(warnings);
    }
}
