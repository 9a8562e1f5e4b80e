use attune_core::enrol::Origin;
use attune_messages::{
    Audio, Bytes, Event, Export, Family, MethodId, Passage, Plan, Problem, Reply, Report, Request,
    SAMPLE_RATE, Sound, TakeId, Vocabulary,
};
use attune_session::{FileDecoder, Session};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const TEXTS: [&str; 3] = [
    "Both of them speak three or four different languages.",
    "I usually enjoy a good cup of coffee with my brother.",
    "You should try to get eight hours of sleep each night.",
];

fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

fn part(name: &str) -> Bytes {
    std::fs::read(checkout().join(format!("static/model/{name}.attune"))).unwrap().into()
}

pub fn method(family: &str, name: &str) -> MethodId {
    MethodId { family: family.into(), name: name.into() }
}

/// A session with the shipped model, and what it has sent so far.
pub struct Page {
    session: Session,
    pub families: Vec<Family>,
    pub plan: Plan,
    pub report: Report,
    pub passages: Vec<Passage>,
    pub previews: Vec<String>,
    last_id: TakeId,
}

impl Page {
    /// Adapts with this method of the Gaussian mixtures.
    pub fn new(name: &str) -> Self {
        let mut page = Self {
            session: Session::default(),
            families: Vec::new(),
            plan: Plan::default(),
            report: Report::default(),
            passages: Vec::new(),
            previews: Vec::new(),
            last_id: 0,
        };
        let parts = ["acoustic", "language", "spelling"].map(|name| (name.into(), part(name)));
        let Ok(Reply::Loaded(families, ..)) = page.ask(Request::Load(parts.into())) else {
            panic!("the model did not load")
        };
        page.families = families;
        page.change(|plan| plan.method = method("gmm", name));
        page.ask(Request::Hold(false)).unwrap();
        page
    }

    /// With a synthetic take of each text.
    pub fn with_takes(name: &str, texts: &[&str]) -> Self {
        let mut page = Self::new(name);
        for text in texts {
            page.add(text, &spoken(text)).unwrap();
        }
        page
    }

    pub fn ask(&mut self, request: Request) -> Result<Reply, Problem> {
        let mut events = self.session.handle(1, request);
        let Some(Event::Reply(1, reply)) = events.pop() else { panic!("the reply is not last") };
        self.receive(events);
        reply
    }

    fn receive(&mut self, events: Vec<Event>) {
        for event in events {
            match event {
                Event::Report(report) => self.report = *report,
                Event::Passages(passages) => self.passages.extend(passages),
                Event::Heard(words) => self.previews.push(words),
                _ => {}
            }
        }
    }

    pub fn change(&mut self, change: impl FnOnce(&mut Plan)) -> &mut Self {
        change(&mut self.plan);
        self.ask(Request::Plan(self.plan.clone().into())).unwrap();
        self
    }

    pub fn add(&mut self, text: &str, audio: &Audio) -> Result<TakeId, Problem> {
        self.add_as(text, Origin::Given, audio)
    }

    pub fn add_as(&mut self, text: &str, origin: Origin, audio: &Audio) -> Result<TakeId, Problem> {
        self.last_id += 1;
        let (id, sound) = (self.last_id, Sound::Wav(audio.wav.clone()));
        match self.ask(Request::Add { id, text: text.into(), origin, sound, replaces: None })? {
            Reply::WrongText(problem) => Err(problem),
            _ => Ok(id),
        }
    }

    /// Does one step, and supplies the parts that it asks for. Returns `false` if it was at rest.
    pub fn step(&mut self) -> bool {
        let Some(events) = self.session.step() else { return false };
        self.receive(events);
        for name in std::mem::take(&mut self.report.missing_parts) {
            self.ask(Request::AddPart(name.clone(), part(&name))).unwrap();
        }
        true
    }

    /// Steps until the report satisfies `is_enough`.
    pub fn until(&mut self, is_enough: impl Fn(&Report) -> bool) -> Report {
        self.report = Report::default();
        while !is_enough(&self.report) {
            assert!(self.step(), "it came to rest with {:?}", self.report);
        }
        self.report.clone()
    }

    /// The report once the headline is complete.
    pub fn settled(&mut self) -> Report {
        self.until(|report| report.settled)
    }

    /// The report once all work is done.
    pub fn at_rest(&mut self) -> Report {
        while self.step() {}
        self.report.clone()
    }

    /// The text of each passage, when the samples come as a file's do.
    pub fn transcribe(&mut self, vocabulary: Vocabulary, samples: &[f32]) -> Vec<String> {
        self.transcribe_from(vocabulary, samples, 0)
    }

    /// As [`Page::transcribe`], but passes over the windows that end within the `first` samples.
    pub fn transcribe_from(
        &mut self,
        vocabulary: Vocabulary,
        samples: &[f32],
        first: usize,
    ) -> Vec<String> {
        self.settled();
        self.passages.clear();
        let request = Request::Transcribe {
            rate: SAMPLE_RATE,
            vocabulary,
            style: Default::default(),
            start: 0.0,
            is_live: false,
        };
        self.ask(request).unwrap();
        let passed_over = (first > 0).then(|| (&samples[..first], false));
        for (samples, is_heard) in
            passed_over.into_iter().chain([(&samples[first..], true), (&[], true)])
        {
            let reply = self.ask(Request::FileSamples { samples: samples.into(), is_heard });
            let Ok(Reply::Passages(passages)) = reply else { panic!("{reply:?}") };
            self.passages.extend(passages);
        }
        self.ask(Request::Finish).unwrap();
        self.passages.iter().map(|passage| passage.segment.text.clone()).collect()
    }

    pub fn export(&mut self, what: Export) -> Vec<u8> {
        let Ok(Reply::File(file, ..)) = self.ask(Request::Export(what)) else { panic!("no file") };
        file.into_vec()
    }
}

pub fn decoded(file: Vec<u8>) -> Audio {
    match FileDecoder::default().handle(Request::DecodeAudio, Cursor::new(file)) {
        Ok(Reply::Audio(audio)) => audio,
        other => panic!("{other:?}"),
    }
}

pub fn spoken(text: &str) -> Audio {
    spoken_by("en-us+f2", text)
}

pub fn spoken_by(voice: &str, text: &str) -> Audio {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut espeak = Command::new("espeak-ng");
    espeak.args(["-v", voice, "-s", "160", "-w"]).arg(file.path()).arg(text);
    assert!(espeak.status().expect("espeak-ng is installed").success());
    decoded(std::fs::read(file.path()).unwrap())
}

pub fn samples(audio: &Audio) -> Vec<f32> {
    attune_core::audio::Clip::decode(&audio.wav).unwrap().samples
}

pub fn audio(samples: Vec<f32>) -> Audio {
    decoded(attune_core::audio::Clip { samples, warnings: Vec::new() }.to_wav())
}

/// The texts in the synthetic voice, each followed by a pause.
pub fn with_pauses(texts: &[&str], seconds: f32) -> Vec<f32> {
    let pause = vec![0.0; (seconds * SAMPLE_RATE as f32) as usize];
    texts.iter().flat_map(|text| [samples(&spoken(text)), pause.clone()].concat()).collect()
}

/// A recording of one of the speech sets.
pub struct Utterance {
    pub text: String,
    file: PathBuf,
}

impl Utterance {
    pub fn audio(&self) -> Audio {
        decoded(std::fs::read(&self.file).unwrap())
    }
}

pub fn corpus(set: &str) -> Vec<Utterance> {
    let speech = std::env::var_os("ATTUNE_SPEECH").map(PathBuf::from);
    let folder = speech.unwrap_or_else(|| checkout().join("../shared/speech")).join(set);
    let utterance = |line: &str| {
        let (id, text) = line.split_once(' ').unwrap();
        let speaker = id.split('-').next().unwrap();
        Utterance { file: folder.join(format!("{speaker}/{id}.opus")), text: text.into() }
    };
    std::fs::read_to_string(folder.join("text")).unwrap().lines().map(utterance).collect()
}
