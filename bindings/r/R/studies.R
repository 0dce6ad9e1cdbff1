# Simulated data, and studies of methods on it.

siri_simulate <- function(scenario = NULL, ..., setting = NULL, replicate = 1, seed = NULL) {
  found <- perform("simulate", list(
    scenario = if (!is.null(scenario)) path.expand(as.character(scenario)[1]), setting = setting,
    replicate = whole(replicate, "replicate", 1), seed = seed_or_draw(seed), keys = by_name(...)
  ))
  x <- matrix(found$x, nrow = length(found$y))
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  others <- list(group = from_one(found$groups), event = as.integer(found$events), y = found$y)
  structure(data.frame(x, Filter(length, others)), relevant = colnames(x)[from_one(found$relevant)])
}

siri_study <- function(study, methods = list(), replicates = NULL, seed = NULL, out = NULL,
                       redo = character(), fresh = FALSE, threads = NULL) {
  run_study(NULL, study, methods, replicates, seed, out, redo, fresh, threads)
}

siri_tune <- function(study, ..., metric = NULL, require = character(), baseline = NULL) {
  question <- list(kind = "tune", metric = metric, require = as.list(require), baseline = baseline)
  run_study(question, study, ...)
}

siri_solve <- function(study, ..., key = "n", between, target) {
  question <- list(kind = "solve", key = key, between = as.list(between), target = target)
  run_study(question, study, ...)
}

siri_explore <- function(study, ..., fits = 20000, baseline = NULL, metric = NULL) {
  fits <- whole(fits, "fits", 1)
  run_study(list(kind = "explore", fits = fits, baseline = baseline, metric = metric), study, ...)
}

siri_rank <- function(folder, metric = NULL) {
  request <- list(kind = "rank", folder = path.expand(folder), metric = metric)
  as_results(perform("read_study", request))
}

siri_report <- function(folder, rows = character(), columns = character(), per_replicate = FALSE) {
  as_results(perform("read_study", list(
    kind = "report", folder = path.expand(folder), rows = as.list(rows), columns = as.list(columns),
    per_replicate = isTRUE(per_replicate)
  )))
}

# Labels stay text even where they look like numbers, as the setting 2.10 does.
as_results <- function(found) {
  table <- utils::read.csv(
    text = found$table, colClasses = "character", na.strings = "", check.names = FALSE
  )
  is_label <- tolower(names(table)) %in% c("setting", "scenario", "method", "weakest_setting")
  table[!is_label] <- lapply(table[!is_label], function(column) {
    is_flag <- all(column %in% c("true", "false")) && !is.null(found$fields)
    if (is_flag) column == "true" else utils::type.convert(column, na.strings = "", as.is = TRUE)
  })
  structure(table, fields = found$fields)
}

run_study <- function(question, study, methods = list(), replicates = NULL, seed = NULL, out = NULL,
                      redo = character(), fresh = FALSE, threads = NULL) {
  folder <- file.path(if (is.null(out)) tempfile() else out, "functions")
  if (is.null(out)) {
    on.exit(unlink(dirname(folder), recursive = TRUE))
  }
  if (!nzchar(Sys.getenv("SIRI_RSCRIPT"))) {
    Sys.setenv(SIRI_RSCRIPT = file.path(R.home("bin"), "Rscript"))
    on.exit(Sys.unsetenv("SIRI_RSCRIPT"), add = TRUE)
  }
  methods <- do.call(by_name, as.list(methods))
  more <- lapply(names(methods), function(name) {
    list(name = name, r = paste0(stored_function(methods[[name]], name, folder), ":method"))
  })
  as_results(perform("study", threads = threads, list(
    study = if (is.character(study)) path.expand(study) else study, methods = more,
    replicates = whole(replicates, "replicates", 1), seed = whole(seed, "seed", 0),
    out = if (!is.null(out)) path.expand(out), redo = as.list(redo), fresh = isTRUE(fresh),
    library = getLoadedDLLs()[["siri"]][["path"]], question = question
  )))
}

# A study's workers read files, so a function becomes one, with the global variables that it
# names and the packages that are attached.
stored_function <- function(method, name, folder) {
  if (!is.function(method)) {
    stop("`methods` must hold functions, and `", name, "` is not one", call. = FALSE)
  }
  stored <- list(
    method = utils::removeSource(method), globals = globals_of(method), packages = rev(.packages())
  )
  bytes <- as.integer(serialize(stored, NULL, version = 2))
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  safe_name <- paste(utils::head(charToRaw(name), 100), collapse = "")
  file <- file.path(normalizePath(folder), paste0("method_", safe_name, ".R"))
  writeLines(c(
    paste0(".libPaths(", deparse1(.libPaths()), ")"),
    "method <- local({",
    "stored <- unserialize(as.raw(scan(quiet = TRUE, text = '",
    strwrap(paste(bytes, collapse = " "), 1000),
    "')))",
    "for (name in stored$packages) suppressMessages(library(name, character.only = TRUE))",
    "list2env(stored$globals, globalenv())",
    "stored$method",
    "})"
  ), file)
  file
}

globals_of <- function(method, found = list()) {
  used <- c(all.names(body(method)), unlist(lapply(formals(method), all.names)))
  for (name in setdiff(intersect(used, ls(globalenv())), names(formals(method)))) {
    if (!name %in% names(found)) {
      found[name] <- list(get(name, globalenv()))
      if (is.function(found[[name]])) {
        found <- globals_of(found[[name]], found)
      }
    }
  }
  found
}
