//! One method with one amount of adaptation speech.

use super::Learning;
use attune_core::adapt::{Family, Method, Settings};
use attune_core::{Error, ErrorKind, Result};
use serde::{Serialize, Serializer};
use std::fmt;
use std::str::FromStr;

/// The name of the speaker-independent run.
pub const UNADAPTED: &str = "si";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    First(usize),
    All,
    /// Each test utterance adapts for itself from its own first pass (Au Yeung and Siu, section 4.1).
    Itself,
}

impl Amount {
    /// The most adaptation utterances that it takes.
    pub fn sentences(self) -> usize {
        match self {
            Self::First(count) => count,
            Self::All => usize::MAX,
            Self::Itself => 0,
        }
    }
}

impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "all" => Ok(Self::All),
            "self" => Ok(Self::Itself),
            count => {
                count.parse().map(Self::First).map_err(|_| "give a whole number, `all` or `self`")
            }
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::First(count) => write!(f, "{count}"),
            Self::All => f.write_str("all"),
            Self::Itself => f.write_str("self"),
        }
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::First(count) => count.serialize(serializer),
            other => serializer.collect_str(other),
        }
    }
}

#[derive(Clone)]
pub struct Run {
    /// `None` stands for the unadapted model.
    pub method: Option<&'static Method>,
    pub amount: Amount,
    pub settings: Settings,
    /// The method's name, with its ranks if the same method is run with several.
    pub label: String,
    /// Adapts on another speaker's sentences, which shows how much of a gain is not personal.
    pub is_control: bool,
    pub learning: Learning,
}

impl Run {
    /// Ends the label of a control.
    pub(super) const CONTROL: &str = "+control";

    pub fn unadapted() -> Self {
        Self {
            method: None,
            amount: Amount::First(0),
            settings: Settings::default(),
            label: UNADAPTED.into(),
            learning: Learning::VOICE,
            is_control: false,
        }
    }

    pub fn new(method: &'static Method, amount: Amount) -> Self {
        Self { method: Some(method), amount, label: method.name.into(), ..Self::unadapted() }
    }

    pub fn ranked(self, rank: u32, dim_rank: Option<u32>) -> Self {
        let second = dim_rank.map_or(String::new(), |rank| format!("x{rank}"));
        let settings = Settings { rank: Some(rank), dim_rank, ..self.settings };
        Self { label: format!("{}@{rank}{second}", self.label), settings, ..self }
    }

    pub fn control(self) -> Self {
        Self { label: self.label + Self::CONTROL, is_control: true, ..self }
    }

    /// The same run with the prior at the weight that the papers give it.
    pub fn with_published_prior(self) -> Self {
        let settings = Settings { prior_weight: Some(1.0), ..self.settings };
        Self { label: self.label + "+w1", settings, ..self }
    }

    /// Whether both make the same voice. A rank that is not given equals the default one, but a
    /// prior weight does not, since its default may depend on the speech.
    pub(super) fn is_equivalent(&self, other: &Self) -> bool {
        let identity = |run: &Self| {
            let (method, Settings { rank, dim_rank, prior_weight }) = (run.method?, run.settings);
            let ranks = [(rank, method.rank), (dim_rank, method.dim_rank)]
                .map(|(given, knob)| Some(given.unwrap_or(knob?.default as u32)));
            Some((method.name, ranks, prior_weight, run.amount, run.is_control, run.learning))
        };
        identity(self) == identity(other)
    }

    /// Names the run in claims, and its file of hypotheses.
    pub fn name(&self) -> String {
        format!("{}-{}", self.label, self.amount)
    }
}

/// Reads `METHOD@RANKxDIM_RANK+wPRIOR_WEIGHT`. What it leaves out is taken from `others`.
pub fn read_settings<'a>(
    family: &Family,
    written: &'a str,
    others: Settings,
) -> Result<(&'a str, Settings)> {
    let split =
        |text: &'a str, mark| text.split_once(mark).map_or((text, None), |(a, b)| (a, Some(b)));
    let (rest, prior_weight) = split(written, "+w");
    let (name, ranks) = split(rest, "@");
    if name == written {
        return Ok((name, others));
    }
    let (method, (rank, dim_rank)) = (family.method(name)?, ranks.map(|it| split(it, "x")).unzip());
    let refuse = |cause| {
        let remedy =
            "Write it as in two-mode@20x35+w0.5, with the settings that `attune methods` lists";
        Error::new(ErrorKind::InvalidOption, cause, remedy).at(written)
    };
    let dim_rank = dim_rank.flatten();
    let knobs =
        [(rank, method.rank), (dim_rank, method.dim_rank), (prior_weight, method.prior_weight)];
    if knobs.iter().any(|(given, knob)| given.is_some() && knob.is_none()) {
        return Err(refuse("the method has no such setting"));
    }
    let whole = |text: Option<&str>| text.map(str::parse).transpose().ok();
    let read = || {
        Some(Settings {
            rank: whole(rank)?.or(others.rank),
            dim_rank: whole(dim_rank)?.or(others.dim_rank),
            prior_weight: prior_weight.map(str::parse).transpose().ok()?.or(others.prior_weight),
        })
    };
    let settings = read().ok_or_else(|| refuse("a setting is not a number"))?;
    settings.check().map(|()| (name, settings))
}

/// Every method at every amount of speech, as `attune evaluate` asks for them.
pub struct Plan<'a> {
    /// The family's first method if there are none.
    pub methods: &'a [String],
    pub amounts: &'a [Amount],
    /// What is usual for the family if there are none.
    pub learnings: &'a [Learning],
    pub settings: Settings,
    pub has_control: bool,
}

impl Plan<'_> {
    pub fn runs(&self, family: &Family) -> Result<Vec<Run>> {
        let mut methods =
            Vec::from_iter(family.methods.first().filter(|_| self.methods.is_empty()));
        for name in self.methods {
            match name.trim() {
                UNADAPTED => {}
                "all" => methods.extend(family.methods),
                name => methods.push(family.method(name)?),
            }
        }
        let mut runs = Vec::new();
        for method in methods {
            for &amount in self.amounts {
                let run = Run { settings: self.settings, ..Run::new(method, amount) };
                for &learning in self.learnings {
                    let label = format!("{}.{learning}", run.label);
                    runs.push(Run { learning, label, ..run.clone() });
                }
                if self.learnings.is_empty() {
                    runs.push(Run { learning: Learning::usual_for(family), ..run });
                }
            }
        }
        let controlled = runs.iter().filter(|run| self.has_control && run.amount != Amount::Itself);
        runs.extend(Vec::from_iter(controlled.cloned().map(Run::control)));
        Ok(runs)
    }
}
