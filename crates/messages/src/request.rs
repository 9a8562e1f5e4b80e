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
    Recall(Vec<Row>),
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
    /// Supplies the joint family's voice, as it was learnt earlier.
    Voice(KeptVoice),
    /// Says whether another engine stands ready for [`Event::GradientJob`]s.
    Assisted(bool),
    /// For that other engine: one such job. Replies [`Reply::Gradient`].
    ComputeGradient(Bytes),
    /// The result of the job with this number.
    Gradient(u64, Bytes),
    /// While held, the worker starts no comparison, as when many takes are on their way.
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
        /// The time of its first sample, if it continues another.
        start: f64,
        /// Whether someone is waiting for the words of the passage being spoken.
        is_live: bool,
    },
    /// Changes what the transcript under way listens for.
    Expect(Vocabulary),
    /// The next samples of each channel of the microphone. Passages come as events.
    Samples(Vec<Vec<f32>>),
    /// The next samples of a file. None at all are its end. Replies [`Reply::Passages`].
    FileSamples {
        samples: Vec<f32>,
        /// If not, the windows that these samples end are passed over, as another engine has them.
        is_heard: bool,
    },
    /// Ends the transcript and returns its [`Reply::Warnings`], or the take, as [`Reply::Audio`].
    Finish,
    /// Hears a WAV file without the profile. Replies [`Reply::Text`].
    Guess(Bytes),
    /// Replies [`Reply::Words`].
    HearAgain(Rehearing),
    /// Names the person of the present takes, so that a speaker can be known as them.
    Introduce(String),
    /// The next passages of a transcript whose speakers are to be told apart.
    Overhear(Vec<Passage>),
    /// Replies [`Reply::Turns`] for those passages. `count` is "auto" or a number.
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
    /// For the decoding worker, which not every visitor downloads. It takes a title, and replies
    /// [`Reply::File`].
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
    /// With the joint family's before and after, if that is up to date.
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
        voice: Option<Bytes>,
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
    /// The words so far in the take or passage being spoken.
    Heard(String),
    /// The passages of one window.
    Passages(Vec<Passage>),
    /// A step of training for another engine, and its number. Training waits for its
    /// [`Request::Gradient`], or to be told that it is not [`Request::Assisted`] after all.
    GradientJob(u64, Bytes),
    Learnt(KeptVoice),
    CrossValidated(Box<CrossValidated>),
    /// The speaker has stopped, never began, or reached the longest take.
    SpeechEnded,
}
