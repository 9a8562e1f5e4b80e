//! Where the text of a recording came from.

use serde::{Deserialize, Serialize};

/// Profiles and the browser's store hold this, so its order is frozen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// A person wrote it, and it is checked against the speech.
    #[default]
    Given,
    /// The recogniser wrote it. It can teach, but cannot show a mistake.
    Guessed,
    /// A person or an alignment has vouched for it, so it is not checked again.
    Confirmed,
}
