//! The joint family's methods.

use super::JointVoice;
use crate::family::{Adapted, Method, Report};

pub(super) const METHODS: &[Method] = &[Method {
    name: "auto",
    title: "Automatic",
    summary: "Learns your words and pronunciations, and leaves the networks as they are.",
    adapt: |parts, _, _| Ok(Adapted { voice: JointVoice::of(parts)?, report: Report::default() }),
    ..Method::PLAIN
}];
