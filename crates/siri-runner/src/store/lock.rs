//! One writer to a folder.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use siri_math::words::option;

use super::folder::LOCK;
use crate::Error;

/// The system releases it however the process ends, so it is never stale.
pub struct Lock(File);

impl Lock {
    /// There is none on a file system without locks.
    pub fn take(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(LOCK);
        // Windows cannot lock a file that is open only for appending.
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let file = file.map_err(Error::io("write", &path))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self(file))),
            Err(TryLockError::WouldBlock) => Err(Error::file(
                folder,
                format!(
                    "another run is writing here; wait for it, or choose another folder with {out}",
                    out = option("out")
                ),
            )),
            Err(TryLockError::Error(error)) if means_no_locks(&error) => Ok(None),
            Err(TryLockError::Error(error)) => Err(Error::io("lock", &path)(error)),
        }
    }
}

impl Drop for Lock {
    /// A process that another thread is starting shares the file for a moment, and would keep it.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// NFS without its lock service gives ENOLCK, and some parallel file systems leak Linux's
/// internal ENOTSUPP.
fn means_no_locks(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        const ENOTSUPP: i32 = 524;
        let codes = [Errno::NOLCK, Errno::NOTSUP, Errno::OPNOTSUPP].map(Errno::raw_os_error);
        if error.raw_os_error().is_some_and(|code| code == ENOTSUPP || codes.contains(&code)) {
            return true;
        }
    }
    error.kind() == io::ErrorKind::Unsupported
}
