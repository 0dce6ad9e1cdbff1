//! How this run of the command was started: as the program, or inside an interpreter.

use std::ffi::OsString;
use std::io;
use std::sync::OnceLock;

/// The words that start the command again, and its arguments.
static EMBEDDED: OnceLock<(Vec<OsString>, Vec<OsString>)> = OnceLock::new();

pub fn embed(launcher: Vec<OsString>, arguments: Vec<OsString>) {
    EMBEDDED.get_or_init(|| (launcher, arguments));
}

/// `siri`, and then the arguments.
pub fn command_line() -> impl Iterator<Item = OsString> {
    let own = || std::env::args_os().skip(1).collect();
    std::iter::once("siri".into()).chain(EMBEDDED.get().map_or_else(own, |run| run.1.clone()))
}

/// The words that start the command from a script.
pub fn launcher() -> io::Result<Vec<OsString>> {
    match EMBEDDED.get() {
        Some((launcher, _)) => Ok(launcher.clone()),
        None => Ok(vec![std::env::current_exe()?.into()]),
    }
}
