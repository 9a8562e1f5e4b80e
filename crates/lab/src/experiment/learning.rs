//! Which of a person's voice, pronunciations and words a run learns.

use attune_core::adapt::Family;
use std::fmt;
use std::str::FromStr;

const NAMES: [&str; 3] = ["voice", "pronunciations", "words"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Learning {
    pub voice: bool,
    pub pronunciations: bool,
    pub words: bool,
}

impl Learning {
    pub const VOICE: Self = Self { voice: true, pronunciations: false, words: false };
    const ALL: Self = Self { voice: true, pronunciations: true, words: true };

    /// The small families learn only the voice, since they serve to compare acoustic methods.
    pub fn usual_for(family: &Family) -> Self {
        if family.language_part.is_some() { Self::ALL } else { Self::VOICE }
    }
}

impl FromStr for Learning {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Vec::from_iter(text.split('+').map(str::trim));
        let [voice, pronunciations, words] = NAMES.map(|name| named.contains(&name));
        match named[..] {
            ["all"] => Ok(Self::ALL),
            _ if named.iter().all(|name| NAMES.contains(name)) => {
                Ok(Self { voice, pronunciations, words })
            }
            _ => Err("give `all`, or any of `voice`, `pronunciations` and `words` joined by +"),
        }
    }
}

impl fmt::Display for Learning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let learnt = NAMES.into_iter().zip([self.voice, self.pronunciations, self.words]);
        let names =
            Vec::from_iter(learnt.filter(|(_, is_learnt)| *is_learnt).map(|(name, _)| name));
        f.write_str(&if *self == Self::ALL { "all".into() } else { names.join("+") })
    }
}
