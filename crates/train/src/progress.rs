//! How long work reports on itself.

pub trait Progress: Sync {
    /// A stage of `steps` steps begins, and the one before it is over.
    fn begin(&self, stage: &str, steps: usize);
    fn advance(&self);
    /// Something that the user should be able to read afterwards.
    fn note(&self, message: &str);
}

/// Reports nothing.
pub struct Quiet;

impl Progress for Quiet {
    fn begin(&self, _: &str, _: usize) {}
    fn advance(&self) {}
    fn note(&self, _: &str) {}
}
