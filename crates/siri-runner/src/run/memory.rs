//! The memory that a study needs, and the most that it may use.

use std::path::Path;
use std::sync::LazyLock;

use crate::{Setting, Study, Variant};

/// Fewer replicates run at once if their data would take more than this together.
const DATA_BUDGET: u64 = 8_000_000_000;
/// A job that asks for too little is killed, so this is more than `spam` or a polynomial fit holds.
const COPIES_OF_DATA: u64 = 8;
/// `siri-plus` holds its probes of the response and its model's columns for each row, however few
/// the predictors are.
const BYTES_PER_ROW: u64 = 4000;
/// A merge holds each record twice.
const BYTES_PER_RECORD: u64 = 1000;
/// The program, its page and the methods' small tables.
const PROGRAM_BYTES: u64 = 100_000_000;
/// R or Python with a modelling package loaded.
const INTERPRETER_BYTES: u64 = 300_000_000;

/// `hiernet` holds the data in double and in single precision for each fold, and for the whole.
fn copies_of_data(method: &Variant) -> u64 {
    let folds = method.parameters.get("folds").and_then(|folds| folds.as_u64());
    match folds.filter(|_| method.id.as_deref() == Some("hiernet")) {
        Some(folds) => COPIES_OF_DATA.max(3 + (folds.min(1000) + 1) * 3 / 2),
        None => COPIES_OF_DATA,
    }
}

impl Study {
    fn largest_data(&self) -> u64 {
        let bytes = |Setting { definition, .. }: &Setting| {
            8 * (definition.n + definition.test_n + definition.validation_n) as u64
                * definition.p as u64
        };
        self.settings.iter().map(bytes).max().unwrap_or(1).max(1)
    }

    /// Each function's worker lives through the run, and a program only through its fit.
    fn bytes_per_thread(&self) -> u64 {
        let commands = self.methods.iter().filter_map(|method| method.command.as_ref());
        let functions = self.settings.iter().filter_map(|setting| setting.function.as_ref());
        let commands = commands.chain(functions.map(|function| &function.command));
        let mut processes: Vec<_> = commands.map(|command| command.function()).collect();
        processes.sort_unstable();
        processes.dedup();
        let each = INTERPRETER_BYTES + COPIES_OF_DATA * self.largest_data();
        let rows = self.settings.iter().map(|setting| setting.definition.n as u64).max();
        let copies = self.methods.iter().map(copies_of_data).max().unwrap_or(COPIES_OF_DATA);
        let own = copies * self.largest_data() + BYTES_PER_ROW * rows.unwrap_or(0);
        own + processes.len() as u64 * each
    }

    fn shared_bytes(&self) -> u64 {
        PROGRAM_BYTES + BYTES_PER_RECORD * self.fits()
    }

    fn most_at_once(&self, threads: usize) -> u64 {
        (threads as u64).min(DATA_BUDGET / self.largest_data()).max(1)
    }

    /// The peak memory of a run on so many threads, roughly, in bytes.
    pub fn memory(&self, threads: usize) -> u64 {
        self.shared_bytes() + self.most_at_once(threads) * self.bytes_per_thread()
    }

    /// How many replicates run at once on so many threads, within [`memory_limit`].
    pub fn concurrency(&self, threads: usize) -> usize {
        let room = memory_limit().unwrap_or(u64::MAX).saturating_sub(self.shared_bytes());
        self.most_at_once(threads).min(room / self.bytes_per_thread()).max(1) as usize
    }
}

/// The bytes that this process's Slurm job or container may use, if it has a limit.
pub fn memory_limit() -> Option<u64> {
    static LIMIT: LazyLock<Option<u64>> = LazyLock::new(|| {
        let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        cgroup_limit(Path::new("/sys/fs/cgroup"), &groups).into_iter().chain(slurm_limit()).min()
    });
    *LIMIT
}

/// Slurm counts in mebibytes, and 0 means a whole node's.
fn slurm_limit() -> Option<u64> {
    let number = |name| std::env::var(name).ok()?.parse::<u64>().ok();
    let by_cpu = || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE")?);
    number("SLURM_MEM_PER_NODE").or_else(by_cpu).filter(|&size| size > 0)?.checked_mul(1 << 20)
}

/// The least limit of our control group and those above it, in either version of the interface.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| {
            std::fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<u64>().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

#[test]
fn the_tightest_enclosing_control_group_sets_the_limit() {
    let root = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("slurm/memory.max", "8000\n"),
        ("slurm/job/memory.max", "5000\n"),
        ("slurm/job/step/memory.max", "max\n"),
        ("memory/memory.limit_in_bytes", "7000\n"),
    ] {
        let path = root.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, limit).unwrap();
    }
    assert_eq!(cgroup_limit(root.path(), "0::/slurm/job/step\n"), Some(5000));
    // A container sees its own group at the root, whatever its name is outside.
    assert_eq!(cgroup_limit(root.path(), "5:cpu:/a\n4:memory:/docker/a1\n"), Some(7000));
    assert_eq!(cgroup_limit(root.path(), "0::/elsewhere\n"), None);
}

#[test]
fn the_estimate_covers_a_measured_peak_of_hiernet() {
    let text = "scenario = [{ id = '2.3', n = 20000, p = 150 }]\nmethod = [{ id = 'hiernet' }]";
    let study = Study::parse(text, "s.toml".as_ref(), &crate::Registry::built_in()).unwrap();
    assert!(study.memory(1) > 424_000_000);
}
