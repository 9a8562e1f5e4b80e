//! The `attune` command, run as its users run it.

mod alignment;
mod backups;
mod checkpoints;
mod conversation;
mod downloads;
mod encoder;
mod inputs;
mod live;
mod long_jobs;
mod neural;
mod output;
mod own_recordings;
mod profiles;
mod real_speech;
mod releases;
mod research;
mod said;
mod speakers;
mod support;
mod toy_language;
mod transcribe;
mod transcripts;
mod words;
