//! What counts as a good fit on one family's scale of scores.

/// Levels of goodness of pronunciation, and the weights of the classifiers that use it. All were
/// fitted on the `tune` sets.
#[derive(Debug, PartialEq)]
pub(crate) struct Thresholds {
    /// The goodness of a right text. A wrong text has about -8.
    pub usual: f32,
    pub least_for_phrase: f32,
    pub least_for_digits: f32,
    /// Words with a lower mean confidence may have been invented for another language.
    pub least_for_english: f32,
    /// The goodness that the garbage model gives a frame of speech that is not in the text.
    pub garbage: f32,
    /// A logistic regression that tells a right phrase from one with a word swapped or added.
    pub in_phrase: [f32; 8],
    /// The same for each word against free recognition, and for speech at either end.
    pub against_rival: [f32; 17],
    pub at_ends: [f32; 5],
    /// The same for a long text, which is mostly right, so that it takes more to deny a word.
    pub in_long_text: [f32; 4],
    /// How uneven, in log odds, the goodness of a speaker's words must be to earn them an
    /// allowance. A larger value rejects more phrases.
    pub least_unevenness: f32,
}
