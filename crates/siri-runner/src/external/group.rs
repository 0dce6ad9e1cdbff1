//! Processes that end with us, however we end.
//!
//! On Unix each group is led by a shell that waits on a pipe from this process. When the pipe
//! closes, because the group is dropped or because we were killed, the shell kills the group. No
//! signal handler is needed, so this works from a library, after SIGKILL, and under `nohup`.

use std::io;
use std::path::Path;
use std::process::{Child, Command};

/// Replicates already run in parallel.
const THREAD_LIMITS: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"];

/// Whatever is started here, and all that it starts, is killed when this is dropped.
#[derive(Debug)]
pub struct Group {
    #[cfg(unix)]
    leader: unix::Leader,
}

impl Group {
    /// `scratch` is a folder to remove when the group ends.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn new(scratch: Option<&Path>) -> io::Result<Self> {
        Ok(Self {
            #[cfg(unix)]
            leader: unix::Leader::start(scratch)?,
        })
    }

    pub fn spawn(&self, mut command: Command) -> io::Result<Child> {
        command.envs(THREAD_LIMITS.map(|name| (name, "1")));
        #[cfg(unix)]
        self.leader.enrol(&mut command);
        command.spawn()
    }
}

/// Ends a process, which may have ended already, so errors are expected.
pub fn kill(child: &mut Child) {
    #[cfg(windows)]
    if matches!(child.try_wait(), Ok(None)) {
        let _ =
            Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    }
    let _ = child.kill();
    let _ = child.wait();
}

#[cfg(unix)]
mod unix {
    use std::hash::{BuildHasher, RandomState};
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::path::Path;
    use std::process::{Child, Command, Stdio};
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process_group, setpgid};

    /// A descendant that left the group, as `setsid` and `timeout` do, still has the mark `$1` in
    /// its environment, where Linux lets us find it.
    const SCRIPT: &str = r#"
        trap '' HUP INT TERM
        read -r _
        for round in 1 2 3; do
            marked=$(grep -lsF "$1=" /proc/[0-9]*/environ)
            [ -n "$marked" ] || break
            for file in $marked; do
                file=${file#/proc/}
                kill -s KILL "${file%/environ}"
            done
        done
        [ -z "$2" ] || rm -rf -- "$2"
        kill -s KILL 0
    "#;
    /// The search can hang on a process that waits for a network file system.
    const LONGEST_SEARCH: Duration = Duration::from_secs(5);

    #[derive(Debug)]
    pub struct Leader {
        shell: Child,
        /// The name of an environment variable that no other process has.
        mark: String,
    }

    impl Leader {
        pub fn start(scratch: Option<&Path>) -> io::Result<Self> {
            let mark =
                format!("SIRI_GROUP_{:016x}", RandomState::new().hash_one(std::process::id()));
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", SCRIPT, "siri-group", &mark]).args(scratch).process_group(0);
            shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
            let shell = shell.spawn()?;
            // Under an emulator, `spawn` can return before the group exists. An error means it does.
            let leader = Some(Pid::from_child(&shell));
            let _ = setpgid(leader, leader);
            Ok(Self { shell, mark })
        }

        pub fn enrol(&self, command: &mut Command) {
            command.process_group(self.shell.id() as i32).env(&self.mark, "1");
        }
    }

    impl Drop for Leader {
        fn drop(&mut self) {
            drop(self.shell.stdin.take());
            let start = Instant::now();
            while matches!(self.shell.try_wait(), Ok(None)) {
                if start.elapsed() > LONGEST_SEARCH {
                    let _ = kill_process_group(Pid::from_child(&self.shell), Signal::KILL);
                    let _ = self.shell.wait();
                }
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
