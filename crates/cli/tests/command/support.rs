use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Ran {
    pub ok: bool,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked"), "{err}");
        Self { ok: output.status.success(), out, err }
    }
}

/// A scratch folder that commands run in.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `words` are split at spaces; `more` are passed as they are.
    pub fn command(&self, words: &str, more: &[PathBuf]) -> Command {
        let mut command = self.command_with_cache(words);
        // What these learn would otherwise depend on which weights the machine has fetched.
        if ["adapt", "profile"].iter().any(|it| words.starts_with(it))
            && !words.contains("--family")
        {
            command.env("ATTUNE_CACHE", "no-cache");
        }
        command.args(more);
        command
    }

    pub fn command_with_cache(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_attune"));
        command.current_dir(self.0.path()).env("ATTUNE_CONFIG", "config").args(words.split(' '));
        command
    }

    pub fn run_with(&self, words: &str, more: &[PathBuf]) -> Ran {
        Ran::of(&mut self.command(words, more))
    }

    pub fn succeeds(&self, words: &str) -> Ran {
        let ran = self.run_with(words, &[]);
        assert!(ran.ok, "{words}\n{}", ran.err);
        ran
    }

    pub fn fails(&self, words: &str, cause: &str) -> Ran {
        let ran = self.run_with(words, &[]);
        assert!(!ran.ok && ran.err.contains(cause), "{words}\n{}", ran.err);
        ran
    }

    /// Writes a Kaldi data directory from `(id, speaker, audio, text)` rows.
    pub fn data_dir(&self, name: &str, rows: &[[String; 4]]) {
        for (file, column) in [("utt2spk", 1), ("wav.scp", 2), ("text", 3)] {
            self.write(
                &format!("{name}/{file}"),
                rows.iter().map(|row| format!("{} {}\n", row[0], row[column])).collect::<String>(),
            );
        }
    }

    /// The given figure of each run in `OUT/report.json`.
    pub fn figures(&self, out: &str, figure: &str) -> Vec<f64> {
        let report: serde_json::Value =
            serde_json::from_slice(&self.read(&format!("{out}/report.json"))).unwrap();
        report["runs"].as_array().unwrap().iter().map(|run| run[figure].as_f64().unwrap()).collect()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn ffmpeg(&self, words: &str) {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.current_dir(self.0.path()).args(["-v", "error"]).args(words.split(' '));
        assert!(ffmpeg.status().expect("ffmpeg is installed").success());
    }

    /// In a voice made from recordings, which the built-in model hears better than espeak's.
    pub fn speak(&self, name: &str, text: &str) {
        let mut flite = Command::new("flite");
        let status = flite.args(["-voice", "rms", "-t", text, "-o"]).arg(self.path(name)).status();
        assert!(status.expect("flite is installed").success());
    }

    pub fn synthesise(&self, name: &str, text: &str) {
        let status = Command::new("espeak-ng")
            .args(["-v", "en-us", "-s", "150", "-w"])
            .arg(self.path(name))
            .arg(text)
            .status();
        assert!(status.expect("espeak-ng is installed").success());
    }
}

pub fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}
