# Simulated data, and studies of methods on it.

siri_simulate <- function(scenario = NULL, ..., setting = NULL, replicate = 1, seed = NULL) {
  found <- perform("simulate", list(
    scenario = if (!is.null(scenario)) path.expand(as.character(scenario)[1]), setting = setting,
    replicate = whole(replicate, "replicate", 1), seed = seed_or_draw(seed), keys = by_name(...)
  ))
  x <- matrix(found$x, nrow = length(found$y))
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  structure(data.frame(x, y = found$y), relevant = colnames(x)[from_one(found$relevant)])
}

siri_study <- function(study, methods = list(), replicates = NULL, seed = NULL, out = NULL,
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
  found <- perform("study", threads = threads, list(
    study = if (is.character(study)) path.expand(study) else study, methods = more,
    replicates = whole(replicates, "replicates", 1), seed = whole(seed, "seed", 0),
    out = if (!is.null(out)) path.expand(out), redo = as.list(redo), fresh = isTRUE(fresh),
    library = getLoadedDLLs()[["siri"]][["path"]]
  ))
  labels <- c(setting = "character", scenario = "character", method = "character")
  utils::read.csv(text = found$summary, colClasses = labels, na.strings = "", check.names = FALSE)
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
