//! Seeds hashed from names, so that no stream depends on the order of work.

use rand::SeedableRng;
pub use rand_chacha::ChaCha8Rng as Generator;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The seed of the part of a job called `name`.
pub fn derive(seed: u64, name: &str) -> u64 {
    xxh3_64_with_seed(name.as_bytes(), seed)
}

/// The random stream of the part of a job called `name`.
pub fn stream(seed: u64, name: &str) -> Generator {
    Generator::seed_from_u64(derive(seed, name))
}
