# The call into Rust, and the shapes that its arguments and results take.

perform <- function(task, request = NULL, x = NULL, y = NULL, threads = 1L) {
  threads <- if (is.null(threads)) 0L else as.integer(min(whole(threads, "threads", 1), 4096))
  request <- rapply(list(request), as_utf8, classes = "character", how = "replace")[[1]]
  found <- .Call(C_perform, task, request, threads, y, x)
  lapply(found$warnings, warn)
  found
}

warn <- function(message) warning(warningCondition(message, class = "siri_warning"))

whole <- function(value, argument, least) {
  is_whole <- is.numeric(value) && length(value) == 1 && is.finite(value) && value == round(value)
  if (!is.null(value) && !(is_whole && value >= least && value < 2^53)) {
    stop("`", argument, "` must be a whole number from ", least, call. = FALSE)
  }
  value
}

# Without a seed of its own, a call follows set.seed().
seed_or_draw <- function(seed) {
  if (is.null(seed)) sample.int(.Machine$integer.max, 1) else whole(seed, "seed", 0)
}

# The arguments in `...`, as a list that stays an object when it is empty.
by_name <- function(...) {
  if (any(c("weights", "sample_weight") %in% ...names())) {
    stop("siri cannot weight rows, so it takes no `weights`: leave it out", call. = FALSE)
  }
  values <- list(...)
  if (length(values) > 0 && (is.null(names(values)) || !all(nzchar(names(values))))) {
    stop("each argument in `...` needs a name, as in `fdr = 0.1`", call. = FALSE)
  }
  if ("na.action" %in% names(values)) {
    stop("there is no `na.action`: use `missing = \"drop\"` or `\"median\"`", call. = FALSE)
  }
  stats::setNames(values, as.character(names(values)))
}

# A list of records as a data frame. `template` gives each column's name and its missing value.
as_frame <- function(records, template) {
  column <- function(name) {
    field <- function(record) if (is.null(record[[name]])) template[[name]] else record[[name]]
    vapply(records, field, template[[name]])
  }
  data.frame(sapply(names(template), column, simplify = FALSE))
}

# An empty JSON array arrives as a list.
texts <- function(values) as.character(unlist(values))

from_one <- function(places) as.integer(unlist(places)) + 1L

# Written beside the file first, so that a full disk cannot destroy an earlier one.
write_whole <- function(text, file) {
  if (!is.character(file) || startsWith(file, "/dev/")) {
    return(writeLines(text, file, sep = "", useBytes = TRUE))
  }
  file <- normalizePath(file, mustWork = FALSE)
  draft <- tempfile(".siri", dirname(file))
  on.exit(unlink(draft))
  writeBin(charToRaw(text), draft)
  if (file.size(draft) != nchar(text, "bytes") || !file.rename(draft, file)) {
    stop("cannot write ", file, call. = FALSE)
  }
}
