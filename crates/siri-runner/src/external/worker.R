# Calls one function of the user's on each request. worker.rs describes the protocol.
# All of it is local, and looks past the global environment, which is the user's to fill.

local(envir = new.env(parent = parent.env(globalenv())), { # nolint: cyclocomp_linter.
  folder <- Sys.getenv("SIRI_WORKER_FOLDER")
  file.create(file.path(folder, "started"))
  home <- getwd()
  requests <- Sys.getenv("SIRI_WORKER_REQUESTS", "stdin")
  Sys.unsetenv("SIRI_WORKER_REQUESTS")
  marks <- c("categories", "given", "validation", "groups", "event")
  most_warnings <- 100
  state <- new.env()
  state$packages <- list(c("R", as.character(getRversion())))
  state$reported <- rownames(installed.packages(.Library, priority = "base"))

  quote_text <- function(text) {
    if (length(text) == 0) return(character())
    text <- gsub("([\"\\\\])", "\\\\\\1", iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "?"))
    sprintf("\"%s\"", gsub("[[:cntrl:]]", " ", text))
  }

  # A vector is always an array, and a list with names an object. NA becomes null.
  to_json <- function(value) {
    if (is.list(value)) {
      items <- vapply(unclass(value), to_json, "")
      if (!is.null(names(value))) {
        items <- sprintf("%s:%s", quote_text(names(value)), items)
        return(sprintf("{%s}", paste(items, collapse = ",")))
      }
    } else if (is.numeric(value)) {
      items <- if (is.integer(value)) as.character(value) else sprintf("%.17g", value)
      items[!is.finite(value)] <- "null"
    } else if (is.logical(value)) {
      items <- c("false", "true", "null")[match(value, c(FALSE, TRUE, NA))]
    } else if (is.null(value) || is.atomic(value)) {
      items <- quote_text(as.character(value))
    } else {
      items <- quote_text(sprintf("<%s>", class(value)[1]))
    }
    sprintf("[%s]", paste(items, collapse = ","))
  }

  # Each field of the reply as JSON.
  newly_loaded <- function() {
    names <- loadedNamespaces()
    names <- names[!names %in% state$reported]
    if (length(names) + length(state$files) + length(state$packages) == 0) return(NULL)
    state$reported <- c(state$reported, names)
    packages <- lapply(names, function(name) c(name, getNamespaceVersion(name)))
    on.exit(state$files <- state$packages <- NULL)
    c(files = to_json(state$files), packages = to_json(c(state$packages, packages)))
  }

  answer <- function(task) {
    state$warnings <- character()
    note <- function(warning) {
      state$warnings <- head(unique(c(state$warnings, conditionMessage(warning))), most_warnings)
      tryInvokeRestart("muffleWarning")
    }
    fail <- function(error) {
      text <- substr(conditionMessage(error)[1], 1, 1000)
      exhausted <- grepl("cannot allocate|memory (exhausted|limit)|bad_alloc", text)
      c(error = quote_text(text), exhausted = tolower(exhausted))
    }
    reply <- tryCatch(withCallingHandlers(task, warning = note), error = fail)
    reply <- c(reply, newly_loaded())
    if (length(state$warnings) > 0) reply["warnings"] <- to_json(state$warnings)
    text <- sprintf("{%s}", paste(sprintf("\"%s\":%s", names(reply), reply), collapse = ","))
    output <- file(file.path(folder, "reply"), "wb", raw = TRUE)
    writeBin(charToRaw(text), output)
    close(output)
    while (sink.number() > 0) sink()
    cat(Sys.getenv("SIRI_WORKER_MARK"))
    flush(stdout())
  }

  # Stands in for `source` and its kin, to note each file that the user's code loads.
  noting <- function(name) {
    function(file, ...) {
      call <- sys.call()
      if (!missing(file) && is.character(file) && file.exists(file[1])) {
        path <- normalizePath(file[1], winslash = "/")
        prefix <- paste0(normalizePath(home, winslash = "/"), "/")
        inside <- startsWith(path, prefix)
        state$files <- c(state$files, if (inside) substring(path, nchar(prefix) + 1) else path)
      }
      call[[1]] <- get(name, baseenv())
      eval.parent(call)
    }
  }

  load_function <- function() {
    file <- Sys.getenv("SIRI_WORKER_FILE")
    name <- Sys.getenv("SIRI_WORKER_FUNCTION")
    loaders <- sapply(c("source", "sys.source"), noting)
    attach(loaders, name = "siri", warn.conflicts = FALSE)
    set.seed(0)
    source(file)
    state$user <- get0(name, globalenv(), mode = "function", inherits = FALSE)
    if (is.null(state$user)) stop(sprintf("%s has no function `%s`", file, name))
    state$kinds <- RNGkind()
    # A mark whose default is one number or text is a parameter of the function's own.
    named <- as.list(formals(state$user))[-(1:2)]
    named <- named[names(named) %in% marks]
    state$marks <- names(named)[!vapply(named, function(own) is.atomic(own) && length(own) == 1, NA)]
    state$defaulted <- names(named)[!vapply(named, deparse1, "") %in% c("", "NULL")]
    c(signature = to_json(as.character(state$marks)))
  }

  # A matrix or a data frame as a list of its rows.
  by_row <- function(value) {
    if (is.null(dim(value))) return(value)
    value <- as.matrix(value)
    lapply(seq_len(nrow(value)), function(row) unname(value[row, ]))
  }

  read_matrix <- function(data, n, p) {
    if (length(state$columns) != p) state$columns <- paste0("x", seq_len(p))
    x <- readBin(data, "double", n * p)
    dim(x) <- c(n, p)
    dimnames(x) <- list(NULL, state$columns)
    x
  }

  fit <- function(request) {
    Sys.setenv(SIRI_RESPONSE = if (request$classes > 0) "classes" else "numeric")
    data <- file(file.path(folder, "data"), "rb", raw = TRUE)
    read_rows <- function(n) {
      x <- read_matrix(data, n, request$p)
      y <- readBin(data, "double", n)
      list(X = x, y = if (request$classes > 0) factor(y, seq_len(request$classes) - 1) else y)
    }
    training <- read_rows(request$n)
    told <- list(
      categories = as.integer(request$categories),
      given = as.integer(request$given),
      groups = if (request$groups) as.integer(readBin(data, "double", request$n)),
      event = if (request$event) as.integer(readBin(data, "double", request$n)),
      validation = if (request$validation > 0) read_rows(request$validation)
    )
    new <- if (request$new_rows > 0) read_matrix(data, request$new_rows, request$p)
    close(data)
    # With nothing to tell, a default of the function's own stands.
    idle <- intersect(names(told)[lengths(told) == 0], state$defaulted)
    wanted <- setdiff(state$marks, c(idle, names(request$parameters)))
    # As symbols, so that an error does not spell out the data.
    values <- list2env(c(list(x = training$X, y = training$y), told))
    symbols <- sapply(wanted, as.name, simplify = FALSE)
    arguments <- c(list(quote(x), quote(y)), symbols, request$parameters)
    start <- unclass(Sys.time())
    result <- do.call(state$user, arguments, envir = values)
    reply <- c(seconds = sprintf("%.6f", max(0, unclass(Sys.time()) - start)))
    if (is.list(result) && !is.null(names(result))) {
      if (!is.null(result[["predict"]]) && !is.null(new)) {
        predictions <- result[["predict"]](new)
        if (is.factor(predictions)) predictions <- as.character(predictions)
        reply["predictions"] <- to_json(as.numeric(predictions))
      }
      result[["predict"]] <- NULL
      if (!is.null(result[["metrics"]])) result[["metrics"]] <- as.list(result[["metrics"]])
      for (key in intersect(c("intervals", "interactions"), names(result))) {
        result[key] <- list(by_row(result[[key]]))
      }
      if (isS4(result[["coefficients"]])) result$coefficients <- as.matrix(result$coefficients)
    }
    c(reply, value = to_json(result))
  }

  score <- function(request) {
    numbers <- function(items) vapply(items, function(item) c(item, NA)[1], 0)
    tidy <- function(side) {
      for (key in intersect(c("selected", "relevant", "ranking"), names(side))) {
        side[[key]] <- as.integer(side[[key]])
      }
      side$interactions <- as.list(side$interactions)
      if (!is.null(side$coefficients)) side$coefficients <- numbers(side$coefficients)
      if (!is.null(side$intervals)) side$intervals <- t(vapply(side$intervals, numbers, c(0, 0)))
      side
    }
    c(value = to_json(as.list(state$user(tidy(request$fit), tidy(request$truth)))))
  }

  draw <- function(request) {
    result <- do.call(state$user, c(list(request$n, request$p), request$parameters))
    if (is.null(names(result)) && length(result) == 3) names(result) <- c("X", "y", "relevant")
    if (!is.list(result) || !all(c("X", "y", "relevant") %in% names(result))) {
      stop("a generator must return a list of X, y and relevant")
    }
    x <- as.matrix(result[["X"]])
    y <- result[["y"]]
    labels <- is.factor(y) || is.character(y)
    data <- file(file.path(folder, "data"), "r+b", raw = TRUE)
    writeBin(as.double(x), data)
    writeBin(as.double(if (labels) factor(y) else y), data)
    close(data)
    shape <- c(dim(x), length(y))
    ignored <- setdiff(names(result), c("X", "y", "relevant"))
    found <- list(shape = shape, labels = labels, relevant = result[["relevant"]], ignored = ignored)
    c(value = to_json(found))
  }

  answer(load_function())
  # The function may close every connection, so none is kept between requests.
  next_request <- function() {
    input <- file(requests, "r", raw = TRUE)
    on.exit(close(input))
    readLines(input, 1)
  }
  while (length(line <- next_request()) > 0) {
    request <- eval(str2lang(line), baseenv())
    setwd(home)
    if (!identical(RNGkind(), state$kinds)) do.call(RNGkind, as.list(state$kinds))
    set.seed(request$seed)
    Sys.setenv(SIRI_SEED = sprintf("%.0f", request$seed))
    answer(switch(request$task, draw = draw, fit = fit, score = score)(request))
  }
})
