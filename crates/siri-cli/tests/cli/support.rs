use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// What a run of the program printed.
#[derive(Debug)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

/// The words that start the program. One for another processor needs its emulator named.
fn program() -> Vec<String> {
    let runner = std::env::var("SIRI_TEST_RUNNER").ok().filter(|_| cfg!(unix));
    runner.into_iter().chain([env!("CARGO_BIN_EXE_siri").into()]).collect()
}

/// An empty folder to run the program in.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder holding `study.toml`.
    pub fn with_study(text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("study.toml", text);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a CSV file, by column name.
    pub fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The program with these arguments, split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        self.launch(program().into_iter().chain(shlex::split(arguments).unwrap()))
    }

    /// A script of `sh`, in which `siri` is the program.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Command {
        let program = shlex::try_join(program().iter().map(String::as_str)).unwrap();
        let script = format!("siri() {{ {program} \"$@\"; }}\n{script}");
        self.launch(["sh".into(), "-c".into(), script].into_iter())
    }

    fn launch(&self, mut words: impl Iterator<Item = String>) -> Command {
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.0.path());
        command.env_remove("SIRI_DATA_DIR").stdin(Stdio::null());
        command
    }

    /// Runs the program, which must exit with `status`.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> Output {
        let ended = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(ended.status.code(), Some(status), "siri {arguments}\n{stdout}\n{stderr}");
        Output { stdout, stderr }
    }
}
