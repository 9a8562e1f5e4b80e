//! Answers the page's requests. In between, `background` works through its plan.

mod background;
mod listening;

use crate::dictation::Dictation;
use crate::figures::Figures;
use crate::fine_tuning::{self, FineTuner};
use crate::held_out;
use crate::labelling::Labeller;
use crate::live::LiveTake;
use crate::recipe::Recipe;
use crate::rehearing::Rehearer;
use crate::speakers::Speakers;
use crate::workspace::Workspace;
use crate::{catalogue, export, picture, problem, sound, takes};
use attune_core::features::Cepstra;
use attune_core::model::Parts;
use attune_core::recogniser::Recogniser;
use attune_core::{Error, ErrorKind, Result};
use attune_messages::{Bytes, Event, Export, Plan, Problem, Reply, Report, Request, Ticket};
use background::Next;

#[derive(Default)]
pub struct Session(Option<Loaded>);

struct Loaded {
    workspace: Workspace,
    plan: Plan,
    figures: Figures,
    held: bool,
    /// The last report that was sent, so that an unchanged one is not sent again.
    sent: Option<Report>,
    next: Next,
    listening: Option<Listening>,
    speakers: Speakers,
    fine_tuner: FineTuner,
    /// Whether another engine stands ready to share the training.
    is_assisted: bool,
    /// One for the stock model and one for the profile, since the page may ask for both at once.
    rehearers: [Rehearer; 2],
    labeller: Labeller,
    /// Events that go out before the reply.
    outbox: Vec<Event>,
}

enum Listening {
    Take(LiveTake),
    Transcript(Box<Dictation>),
}

impl Session {
    /// The reply comes last among the events.
    pub fn handle(&mut self, ticket: Ticket, request: Request) -> Vec<Event> {
        let reply = match (request, &mut self.0) {
            (Request::Load(files), _) => self.load(files).map_err(problem),
            (request, Some(loaded)) => loaded.answer(request),
            (_, None) => Err("The model has not loaded yet. Try again in a moment.".into()),
        };
        let earlier = self.0.iter_mut().flat_map(|loaded| loaded.outbox.drain(..));
        earlier.chain([Event::Reply(ticket, reply)]).collect()
    }

    /// Does one short piece of work. `None` means that there is none until the next request.
    pub fn step(&mut self) -> Option<Vec<Event>> {
        self.0.as_mut()?.step()
    }

    /// A model that does not load leaves the present one in place.
    fn load(&mut self, files: Vec<(String, Bytes)>) -> Result<Reply> {
        let (acoustic, others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|(name, _)| name == Parts::ACOUSTIC);
        let (_, acoustic) = acoustic.first().ok_or_else(|| {
            let cause = "the model has no acoustic.attune";
            Error::new(ErrorKind::MissingPart, cause, "Choose all the files of the model's folder")
        })?;
        let mut parts = Parts::new(acoustic)?;
        others.into_iter().try_for_each(|(name, file)| parts.insert(&name, file.into_vec()))?;
        let workspace = Workspace::new(Recogniser::new(parts)?);
        self.0 = Some(Loaded {
            figures: Figures::new(&workspace),
            workspace,
            plan: Plan::default(),
            held: true,
            sent: None,
            next: Next::Unknown,
            listening: None,
            speakers: Speakers::default(),
            fine_tuner: FineTuner::default(),
            is_assisted: false,
            rehearers: Default::default(),
            labeller: Labeller::default(),
            outbox: Vec::new(),
        });
        Ok(Reply::Loaded(catalogue::families(), catalogue::large_models()?))
    }
}

impl Loaded {
    fn answer(&mut self, request: Request) -> Result<Reply, Problem> {
        (self.next, self.sent) = (Next::Unknown, None);
        match request {
            Request::AddPart(name, file) => {
                self.workspace.recogniser.add_part(&name, file.into_vec()).map_err(problem)?;
            }
            Request::Plan(plan) => self.plan = *plan,
            Request::RestoreRows(rows) => self.workspace.restored_rows = rows,
            Request::Hold(held) => self.held = held,
            Request::Words(words) => self.speakers.set_words(&words).map_err(problem)?,
            Request::Add { id, text, origin, sound, replaces } => {
                replaces.inspect(|&old| self.figures.forget(old));
                return match takes::add(&mut self.workspace, id, (text, origin), &sound, replaces) {
                    Err(error) if error.kind == ErrorKind::WrongText => {
                        Ok(Reply::WrongText(problem(error)))
                    }
                    added => added.map(Reply::Added).map_err(problem),
                };
            }
            Request::Cut { wav, text } => {
                return takes::cut(&self.workspace, &wav, &text).map_err(problem);
            }
            Request::RefuseCopy(wav) => {
                let recording = Cepstra::new(&sound::samples(&wav));
                takes::refuse_copy(self.workspace.takes.values(), &recording).map_err(problem)?;
            }
            Request::Remove(id) => self.workspace.remove(id),
            Request::RemoveAll => {
                self.workspace.retain(|_| false);
                self.workspace.takes.clear();
                self.fine_tuner = FineTuner::default();
            }
            Request::Voice(kept) => self.fine_tuner.restore_voice(kept).map_err(problem)?,
            Request::Assisted(is_assisted) => self.is_assisted = is_assisted,
            Request::ComputeGradient(job) => {
                return fine_tuning::compute_gradient(&self.workspace, &job).map(Reply::Gradient);
            }
            Request::Gradient(job, result) => self.fine_tuner.accept(job, &result),
            Request::Listen { rate } => {
                self.listening = Some(Listening::Take(LiveTake::new(rate).map_err(problem)?));
            }
            Request::Transcribe { rate, vocabulary, style, start, is_live } => {
                let stream = self.open_stream(rate, &vocabulary, is_live).map_err(problem)?;
                let provenance = self.provenance(style, start).map_err(problem)?;
                let dictation = Dictation::new(stream, vocabulary, is_live, provenance);
                self.listening = Some(Listening::Transcript(Box::new(dictation)));
            }
            Request::Expect(vocabulary) => self.expect(vocabulary).map_err(problem)?,
            Request::Samples(block) => self.hear_live(Some(block)).map_err(problem)?,
            Request::FileSamples { samples, is_heard } => {
                let block = (!samples.is_empty()).then(|| vec![samples]);
                let windows = self.transcribe(block, is_heard).map_err(problem)?;
                return Ok(Reply::Passages(windows.into_iter().flatten().collect()));
            }
            Request::Finish => {
                let heard = self.hear_live(None);
                let reply = match self.listening.take() {
                    Some(Listening::Take(take)) => take.clip().map(sound::keep).map(Reply::Audio),
                    Some(Listening::Transcript(it)) => {
                        heard.map(|()| Reply::Warnings(it.stream.warnings()))
                    }
                    None => Ok(Reply::Done),
                };
                return reply.map_err(problem);
            }
            Request::Guess(wav) => return self.guess(&wav).map(Reply::Text).map_err(problem),
            Request::HearAgain(window) => {
                return self.hear_again(&window).map(Reply::Words).map_err(problem);
            }
            Request::AddPerson(name) => {
                self.labeller.add_person(&self.workspace, name).map_err(problem)?
            }
            Request::AddPassagesToLabel(all) => {
                self.labeller.add_passages(&self.workspace, all).map_err(problem)?
            }
            Request::Label { count, channels } => {
                let labeller = std::mem::take(&mut self.labeller);
                return labeller.label(&self.workspace, &count, channels).map_err(problem);
            }
            Request::Start(family) => {
                let recipe = Recipe::unadapted(&family);
                let language = recipe
                    .family()
                    .and_then(|it| self.workspace.recogniser.unpack_language_for(it));
                language.and_then(|()| self.workspace.voice(&recipe)).map_err(problem)?;
            }
            Request::Draw { id, wav } => {
                let take =
                    self.workspace.takes.get(&id).ok_or("The take is gone. Choose another.")?;
                let phones = self.workspace.recogniser.parts().acoustic().hmm.phones();
                let samples = wav.map(|wav| sound::samples(&wav));
                return Ok(Reply::Picture(picture::draw(
                    &take.sentence,
                    phones,
                    samples.as_deref(),
                )));
            }
            Request::Export(what) => {
                let omissions = export::omissions(&self.workspace, &self.fine_tuner, &what);
                return Ok(Reply::File(self.export(what)?.into(), omissions));
            }
            Request::Import(file) => {
                return export::import(&self.workspace.recogniser, &file).map_err(problem);
            }
            Request::Load(_)
            | Request::AddAttachedPart(_)
            | Request::DecodeAudio
            | Request::DecodeText
            | Request::ReadAudio
            | Request::WordDocument(..) => {
                return Err("The request went to the wrong worker. Reload the page.".into());
            }
        }
        Ok(Reply::Done)
    }

    fn export(&mut self, what: Export) -> Result<Vec<u8>, Problem> {
        match what {
            Export::Profile => {
                let recipe = held_out::profile_recipe(&self.workspace, &self.plan);
                let voice = self.fine_tuner.exportable(&self.workspace).cloned();
                export::profile(&mut self.workspace, &recipe, self.speakers.words(), voice)
                    .map_err(problem)
            }
            Export::Kaldi { speaker, wavs } => export::kaldi(&self.workspace, &speaker, wavs),
            Export::TextGrids { speaker } => export::textgrids(&self.workspace, &speaker),
            Export::Csv(accurate) => {
                let report = held_out::findings(&self.workspace, &self.plan).report;
                Ok(export::results(&self.workspace, &self.plan, &report, accurate.as_deref()))
            }
            Export::Transcript(format, all) => Ok(export::transcript(format, all)),
        }
    }
}
