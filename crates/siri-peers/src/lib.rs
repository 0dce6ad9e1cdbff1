//! The functions in `methods/`, carried in the program so that a study can name one from anywhere.

/// A selector from another package, wrapped in a function called `select`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Peer {
    /// What `peer` is set to in a study.
    pub name: &'static str,
    /// The name of its file, which gives its language.
    pub file: &'static str,
    /// The text of that file.
    pub source: &'static str,
    /// The package that it loads.
    pub package: &'static str,
    /// What to install, in words.
    pub needs: &'static str,
}

macro_rules! peers {
    ($($name:literal: $file:literal, $package:literal, $needs:literal;)*) => {
        &[$(Peer {
            name: $name,
            file: $file,
            source: include_str!(concat!("../methods/", $file)),
            package: $package,
            needs: $needs,
        }),*]
    };
}

/// Every peer.
pub const PEERS: &[Peer] = peers![
    "glmnet": "glmnet.R", "glmnet", "R with glmnet";
    "susie": "susie.R", "susieR", "R with susieR";
    "ridge": "ridge.py", "sklearn", "Python with scikit-learn";
    "forest": "forest.py", "sklearn", "Python with scikit-learn";
    "boruta": "boruta_forest.py", "boruta", "Python with Boruta";
    "abess": "best_subset.py", "abess", "Python with abess";
];
