//! Reads numeric tables as people save them.
