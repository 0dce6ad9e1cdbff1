//! One interpreter that stays alive and calls one function on request.
//!
//! It first makes the file `started`. A request is a line on its standard input. Arrays pass through the file `data` as doubles,
//! column by column, and the reply through the file `reply` as JSON. The worker then prints a mark.
//! Since nothing else in its output means anything, the function may print what it likes.

use std::fs::{self, File};
use std::io::{self, BufWriter, PipeReader, Read, Seek, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use super::group::{self, Group};
use super::marks::Mark;
use super::patience::{MESSAGE_BYTES, POLL, Patience, quoting};
use crate::{Command, Language};

/// How a version manager's shim, or an emulator, says that there is no such interpreter.
const NOT_FOUND: i32 = 127;
const MARK: &str = "<siri-worker-has-replied>";
/// Large enough that a write costs little beside the copy, and small enough to stay in the cache.
const BUFFER_BYTES: usize = 1 << 17;

/// What the worker says of one request.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Reply {
    /// What the function returned.
    pub value: Value,
    pub error: Option<String>,
    pub predictions: Value,
    pub seconds: f64,
    pub warnings: Vec<String>,
    /// The user's files that it has loaded since its last reply.
    pub files: Vec<String>,
    /// Likewise each package, with its version.
    pub packages: Vec<(String, String)>,
    /// Once it has loaded the function, the marks that its signature names.
    pub signature: Vec<Mark>,
    /// Whether memory ran out, after which it cannot be trusted.
    pub exhausted: bool,
}

#[derive(Debug)]
pub struct Worker {
    language: Language,
    child: Child,
    marks: Receiver<()>,
    /// The end of what it has printed during this request.
    said: Arc<Mutex<Vec<u8>>>,
    data: File,
    _group: Group,
    folder: TempDir,
}

impl Worker {
    /// The worker replies once when it has loaded the function.
    pub fn start(command: &Command, language: Language) -> io::Result<Result<Self, String>> {
        let folder = tempfile::Builder::new().prefix("siri-worker-").tempdir()?;
        let group = Group::new(Some(folder.path()))?;
        let (name, text) = language.worker();
        fs::write(folder.path().join(name), text)?;
        let mut home = command.folder.as_path();
        if let Some(peer) = command.carried() {
            home = folder.path();
            fs::write(home.join(peer.file), peer.source)?;
        }
        let (file, function) = command.function().unwrap_or_default();
        let (output, writer) = io::pipe()?;
        let mut process = language.worker_command();
        process.arg(folder.path().join(name)).current_dir(home);
        process.env("SIRI_WORKER_FOLDER", folder.path()).env("SIRI_WORKER_MARK", MARK);
        process.env("SIRI_WORKER_FILE", file).env("SIRI_WORKER_FUNCTION", function);
        // The interpreter's own temporary files then go with the folder.
        process.env("TMPDIR", folder.path());
        process.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        let mut options = File::options();
        let data =
            options.read(true).write(true).create_new(true).open(folder.path().join("data"))?;
        let child = match group.spawn(process) {
            Ok(child) => child,
            Err(error) => return Ok(Err(language.cannot_start(&error))),
        };
        let (sender, marks) = mpsc::channel();
        let worker =
            Self { language, child, marks, said: Arc::default(), data, _group: group, folder };
        let said = worker.said.clone();
        std::thread::Builder::new().spawn(move || listen(output, &sender, &said))?;
        Ok(Ok(worker))
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Puts arrays where the next request will find them.
    pub fn write(&mut self, arrays: &[ArrayView2<f64>]) -> io::Result<()> {
        self.data.rewind()?;
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, &self.data);
        for array in arrays {
            let by_column = array.t();
            let by_column = by_column.as_standard_layout();
            writer.write_all(bytemuck::cast_slice(by_column.as_slice().unwrap_or_default()))?;
        }
        writer.flush()
    }

    /// The array that the latest request left.
    pub fn read(&mut self, rows: usize, columns: usize) -> io::Result<Array2<f64>> {
        let mut values = vec![0.0_f64; rows * columns];
        self.data.rewind()?;
        self.data.read_exact(bytemuck::cast_slice_mut(&mut values))?;
        Array2::from_shape_vec((rows, columns).f(), values).map_err(io::Error::other)
    }

    pub fn ask(&mut self, request: &Value, patience: &Patience) -> Result<Reply, String> {
        self.said.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let line = self.language.literal(request) + "\n";
        // A worker that cannot be written to has ended, and waiting says how.
        let _ = self.child.stdin.as_mut().map(|input| input.write_all(line.as_bytes()));
        self.reply(patience)
    }

    /// After an error here, the worker is of no more use.
    pub fn reply(&mut self, patience: &Patience) -> Result<Reply, String> {
        self.wait(patience).map_err(|problem| {
            let said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
            quoting(problem, &String::from_utf8_lossy(&said).replace(MARK, ""))
        })?;
        let file = self.folder.path().join("reply");
        let bytes = fs::read(&file).unwrap_or_default();
        // A file that is written over, unlike a new one, is flushed to the disk by ext4.
        let _ = fs::remove_file(file);
        serde_json::from_str(&String::from_utf8_lossy(&bytes))
            .map_err(|error| format!("gave a reply that cannot be read ({error})"))
    }

    fn wait(&mut self, patience: &Patience) -> Result<(), String> {
        loop {
            match self.marks.recv_timeout(POLL) {
                Ok(()) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => std::thread::sleep(POLL),
            }
            if let Ok(Some(status)) = self.child.try_wait() {
                // Its last words, or even its mark, may still be in the pipe.
                return self.marks.recv_timeout(10 * POLL).map_err(|_| match status.code() {
                    Some(NOT_FOUND) if !self.folder.path().join("started").exists() => {
                        self.language.cannot_start(&status)
                    }
                    _ => format!("ended with {status}"),
                });
            }
            patience.check()?;
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        group::kill(&mut self.child);
    }
}

/// Drains the worker's output, keeps its end, and reports each mark.
fn listen(mut output: PipeReader, marks: &Sender<()>, said: &Mutex<Vec<u8>>) {
    let mut buffer = vec![0; BUFFER_BYTES];
    loop {
        let count = match output.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => count,
        };
        let mut said = said.lock().unwrap_or_else(PoisonError::into_inner);
        let unsearched = said.len().saturating_sub(MARK.len() - 1);
        said.extend_from_slice(&buffer[..count]);
        let has_mark = said[unsearched..].windows(MARK.len()).any(|part| part == MARK.as_bytes());
        let excess = said.len().saturating_sub(MESSAGE_BYTES);
        said.drain(..excess);
        if has_mark && marks.send(()).is_err() {
            return;
        }
    }
}
