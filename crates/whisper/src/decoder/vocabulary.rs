//! The tokens that the decoder reads and writes, and their vectors.
//!
//! The tokeniser's tokens come first, then the end of the text, then the [`Control`] tokens.

use crate::{Token, Tokeniser};
use attune_kernels::{Embedding, Rounded};

/// The embedding is stored and multiplied in slices of this many tokens.
pub(super) const SLICE: usize = 4096;

/// The tokens that tell the decoder its task, in the order in which they are stored. The other
/// languages follow English.
#[derive(Clone, Copy)]
pub enum Control {
    /// Starts a prompt.
    PreviousText,
    Start,
    Transcribe,
    NoTimestamps,
    NoSpeech,
    English,
}

pub(super) struct Vocabulary {
    pub tokeniser: Tokeniser,
    /// The vectors of the tokeniser's tokens and of the end of the text.
    slices: Vec<Embedding>,
    pub controls: Embedding,
    width: usize,
}

impl Vocabulary {
    pub fn new(
        tokeniser: Tokeniser,
        slices: Vec<Embedding>,
        controls: Embedding,
        width: usize,
    ) -> Self {
        Self { tokeniser, slices, controls, width }
    }

    pub fn end(&self) -> Token {
        self.tokeniser.size() as Token
    }

    pub fn control(&self, control: Control) -> Token {
        self.end() + 1 + control as Token
    }

    /// An English-only model stores no other languages.
    pub fn is_multilingual(&self) -> bool {
        self.controls.entries() > Control::English as usize + 1
    }

    /// What comes before every transcript.
    pub fn task(&self) -> Vec<Token> {
        use Control::{English, NoTimestamps, Start, Transcribe};
        let task: &[Control] = match self.is_multilingual() {
            true => &[Start, English, Transcribe, NoTimestamps],
            false => &[Start, NoTimestamps],
        };
        task.iter().map(|&control| self.control(control)).collect()
    }

    /// The tokens of a transcript, which Whisper begins with a space.
    pub fn tokens_of(&self, text: &str) -> Vec<Token> {
        if text.is_empty() { Vec::new() } else { self.tokeniser.encode(&format!(" {text}")) }
    }

    /// What comes before a transcript: any `prompt`, and then the task.
    pub fn opening(&self, prompt: &str) -> Vec<Token> {
        let mut tokens = self.tokens_of(prompt);
        if !tokens.is_empty() {
            tokens.insert(0, self.control(Control::PreviousText));
        }
        tokens.extend(self.task());
        tokens
    }

    pub fn text_of(&self, tokens: &[Token]) -> String {
        self.tokeniser.decode(tokens).trim().into()
    }

    fn entry(&self, token: Token) -> (&Embedding, usize) {
        match token.checked_sub(self.end() + 1) {
            Some(control) => (&self.controls, control as usize),
            None => (&self.slices[token as usize / SLICE], token as usize % SLICE),
        }
    }

    pub fn add_vector(&self, sums: &mut [f32], token: Token, factor: f32) {
        let (embedding, entry) = self.entry(token);
        embedding.add_entry(sums, entry, factor);
    }

    pub fn logit(&self, state: &[f32], token: Token) -> f32 {
        let (embedding, entry) = self.entry(token);
        embedding.logit(state, entry)
    }

    /// For each row of `states`, the logits of all tokens up to the end of the text. Every
    /// probability of a text is normalised over just these.
    pub fn logits(&self, states: &[f32]) -> Vec<Vec<f32>> {
        let rounded = Rounded::new(states, self.width);
        let empty = |_| Vec::with_capacity(self.end() as usize + 1);
        let mut rows = Vec::from_iter(states.chunks_exact(self.width).map(empty));
        for slice in &self.slices {
            let logits = slice.logits(&rounded);
            let pairs = rows.iter_mut().zip(logits.chunks_exact(slice.entries()));
            pairs.for_each(|(row, logits)| row.extend_from_slice(logits));
        }
        rows
    }

    /// Whether a token can be part of what was said. Whisper learnt from subtitles, and would
    /// otherwise describe sounds in brackets, name speakers and draw musical notes.
    pub fn is_speech(&self, token: Token) -> bool {
        const SYMBOLS: &[u8] = b"\"#()*+/:;<=>@[\\]^_`{|}~";
        /// The first two bytes of every musical note.
        const NOTE: [u8; 2] = [0xe2, 0x99];
        if token == self.end() {
            return true;
        }
        let bytes = self.tokeniser.bytes(token);
        !(matches!(bytes, b" -" | b" '")
            || bytes.iter().any(|byte| byte.is_ascii_control() || SYMBOLS.contains(byte))
            || bytes.windows(2).any(|pair| pair == b"--" || pair == NOTE))
    }
}
