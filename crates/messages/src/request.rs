//! Requests to the workers, and what comes back.

use crate::{
    ChannelPowers, CrossValidated, Family, KeptVoice, LargeModel, MethodId, Passage, Picture, Plan,
    Problem, Quoted, Rehearing, Report, Row, TakeId, TranscriptFormat, Turn, Words,
};
use attune_transcript::{Origin, Style, Word};
use serde::{Deserialize, Serialize};
pub use serde_bytes::ByteBuf as Bytes;

/// The rate of all decoded audio, in hertz.
pub const SAMPLE_RATE: u32 = 16_000;

/// Pairs a reply with its request.
pub type Ticket = u32;

/// What a take is made from. The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sound {
    /// Mono 16-bit WAV at 16 kHz.
    Wav(Bytes),
    /// A profile of one sentence. Imported profiles hold features, and no audio.
    Features(Bytes),
}

/// The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub enum Vocabulary {
    #[default]
    Free,
    Digits,
    /// One phrase a line.
    Phrases(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Starts afresh with these named parts of a model. Replies [`Reply::Loaded`].
    Load(Vec<(String, Bytes)>),
    AddPart(String, Bytes),
    /// As [`Request::AddPart`], with the part's file attached, so that the page holds no copy.
    AddAttachedPart(String),
    Plan(Box<Plan>),
    /// Rows of the table that were measured before the page was reloaded.
    RestoreRows(Vec<Row>),
    /// Replies [`Reply::Added`] or [`Reply::WrongText`].
    Add {
        id: TakeId,
        text: String,
        origin: Origin,
        sound: Sound,
        replaces: Option<TakeId>,
    },
    /// Replies [`Reply::Windows`], or [`Reply::Done`] if the recording is short enough for one take.
    Cut {
        wav: Bytes,
        text: String,
    },
    /// Fails if this WAV file is already a take.
    RefuseCopy(Bytes),
    Remove(TakeId),
    /// Also forgets the joint family's voice.
    RemoveAll,
    /// Restores the joint family's voice, as it was learnt earlier.
    Voice(KeptVoice),
    /// Says whether another engine stands ready for [`Event::GradientJob`]s.
    Assisted(bool),
    /// Asks the assisting engine to compute one [`Event::GradientJob`]. Replies [`Reply::Gradient`].
    ComputeGradient(Bytes),
    /// Gives the main engine the result of the gradient job with this number.
    Gradient(u64, Bytes),
    /// Pauses or resumes the background work. The page pauses it while it sends many takes.
    Hold(bool),
    /// Sets the profile's own words.
    Words(Words),
    /// Begins a take from the microphone.
    Listen {
        rate: u32,
    },
    /// Begins a transcript.
    Transcribe {
        rate: u32,
        vocabulary: Vocabulary,
        style: Style,
        /// The time of the first sample in seconds, which is not 0 if this continues a transcript.
        start: f64,
        /// Whether someone is waiting for the words of the passage being spoken.
        is_live: bool,
    },
    /// Changes what the transcript under way listens for.
    Expect(Vocabulary),
    /// The next samples of each channel of the microphone. Passages come as events.
    Samples(Vec<Vec<f32>>),
    /// The next samples of a file. An empty block ends the file. Replies [`Reply::Passages`].
    FileSamples {
        samples: Vec<f32>,
        /// Whether to recognise the windows that end in this block. If not, another engine does.
        is_heard: bool,
    },
    /// Ends the transcript and returns its [`Reply::Warnings`], or the take, as [`Reply::Audio`].
    Finish,
    /// Hears a WAV file without the profile. Replies [`Reply::Text`].
    Guess(Bytes),
    /// Replies [`Reply::Words`].
    HearAgain(Rehearing),
    /// Registers the speaker of the present takes under this name, for [`Request::Label`] to use.
    AddPerson(String),
    /// The next passages of a transcript whose speakers are to be told apart.
    AddPassagesToLabel(Vec<Passage>),
    /// Labels the speakers of the passages added so far, and replies [`Reply::Turns`]. `count` is
    /// the number of speakers, or "auto".
    Label {
        count: String,
        channels: ChannelPowers,
    },
    /// Readies a large family, whose parts have been added.
    Start(String),
    /// Replies [`Reply::Picture`].
    Draw {
        id: TakeId,
        wav: Option<Bytes>,
    },
    /// Replies [`Reply::File`].
    Export(Export),
    /// Replies [`Reply::Imported`].
    Import(Bytes),
    /// For the decoding worker, with a file attached. Replies [`Reply::Audio`].
    DecodeAudio,
    /// For the decoding worker, with a file attached. Replies [`Reply::Text`].
    DecodeText,
    /// For the decoding worker: the next seconds of the attached audio file, which is opened if it
    /// is the first. Replies [`Reply::Block`], and at the end [`Reply::Ended`].
    ReadAudio,
    /// Writes a Word document with this title, and replies [`Reply::File`]. The decoding worker
    /// does it, so that only visitors who need that code download it.
    WordDocument(String, Vec<Quoted>),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Export {
    Profile,
    Kaldi {
        speaker: String,
        wavs: Vec<(TakeId, Bytes)>,
    },
    TextGrids {
        speaker: String,
    },
    /// The table of results, with the joint family's cross-validation if that is up to date.
    Csv(Option<Box<CrossValidated>>),
    Transcript(TranscriptFormat, Vec<Quoted>),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    Done,
    Loaded(Vec<Family>, Vec<LargeModel>),
    /// Says what was left out, if only part of the take is used.
    Added(Option<String>),
    /// The take was refused because its speech does not match its text.
    WrongText(Problem),
    /// The text and the WAV file of each part of a long recording, and a note if much is left out.
    Windows(Vec<(String, Bytes)>, Option<String>),
    Audio(Audio),
    Text(String),
    /// The words of each passage.
    Words(Vec<Vec<Word>>),
    Passages(Vec<Passage>),
    /// Mono samples at [`SAMPLE_RATE`], and the share of the file that has been read.
    Block(Vec<f32>, f32),
    /// The warnings about a file that has been read to its end, and the levels of its channels.
    Ended(Vec<String>, ChannelPowers),
    Warnings(Vec<String>),
    Turns(Vec<Turn>),
    Gradient(Bytes),
    Picture(Picture),
    /// A file, and what it leaves out, in whole sentences.
    File(Bytes, Vec<String>),
    Imported {
        method: MethodId,
        takes: Vec<(String, Origin, Sound)>,
        words: Words,
        /// With the number of the first takes that it has learnt from.
        voice: Option<(Bytes, usize)>,
    },
}

/// The browser's store holds this, so its shape is frozen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Audio {
    pub wav: Bytes,
    pub warnings: Vec<String>,
    /// Why the audio is too distorted to learn from, if it is. It can still be recognised.
    pub unfit: Option<Problem>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    /// The worker has started, and hears requests from now on.
    Started,
    Reply(Ticket, Result<Reply, Problem>),
    Report(Box<Report>),
    /// The words recognised so far in the take or passage being spoken.
    Heard(String),
    /// The passages of one window.
    Passages(Vec<Passage>),
    /// A numbered step of training for the assisting engine. Training waits until the result comes
    /// as [`Request::Gradient`], or until [`Request::Assisted`] says that the assistant has gone.
    GradientJob(u64, Bytes),
    Learnt(KeptVoice),
    CrossValidated(Box<CrossValidated>),
    /// The speaker has stopped, never began, or reached the longest take.
    SpeechEnded,
}
