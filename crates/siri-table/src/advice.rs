//! The options that messages advise.

use siri_math::words::{Advice, option};

pub(crate) const CATEGORICAL: Advice = option("categorical");
pub(crate) const DECIMAL_COMMA: Advice = Advice::Option("decimal", Some("comma"));
pub(crate) const DECIMAL_POINT: Advice = Advice::Option("decimal", Some("point"));
pub(crate) const DROP: Advice = option("drop");
pub(crate) const FACTORS: Advice = option("factors");
pub(crate) const KEY: Advice = option("key");
pub(crate) const LAST_ROW: Advice = option("last_row");
pub(crate) const MISSING_COMPLETE: Advice = Advice::Option("missing", Some("complete"));
pub(crate) const MISSING_DROP: Advice = Advice::Option("missing", Some("drop"));
pub(crate) const MISSING_MEDIAN: Advice = Advice::Option("missing", Some("median"));
pub(crate) const NA: Advice = option("na");
pub(crate) const RESPONSE: Advice = option("response");
pub(crate) const RESPONSE_FILE: Advice = option("response_file");
pub(crate) const USE: Advice = option("use");
pub(crate) const VARIABLES_IN_ROWS: Advice = option("variables_in_rows");
