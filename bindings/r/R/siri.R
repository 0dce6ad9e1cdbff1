# Selecting variables, and showing a selection.

siri <- function(x, ...) UseMethod("siri", if (missing(x)) y ~ . else x)

siri.default <- function(x, y, method = "siri-plus", ..., given = NULL, factors = NULL,
                         categorical = FALSE, missing = "error", groups = NULL, series = FALSE,
                         event = NULL, subset = NULL, keep_repeats = FALSE, cv = NULL,
                         stability = NULL, html = NULL, seed = NULL, threads = NULL,
                         response = "y") {
  if (inherits(y, "formula")) {
    stop("the formula comes first, as in siri(y ~ ., data)", call. = FALSE)
  }
  if (is.data.frame(x) && any(vapply(x, identical, NA, y))) {
    warn("`x` has a column that is `y` itself; leave it out, or use a formula")
  }
  data <- prepare(
    rows_of(x, subset), rows_of(y, subset), response, given, factors, categorical, missing,
    rows_of(groups, subset), series, rows_of(event, subset)
  )
  request <- c(data$request, list(
    method = as.character(method)[1], parameters = by_name(...), seed = seed_or_draw(seed),
    keep_repeats = isTRUE(keep_repeats), cv = whole(cv, "cv", 2),
    stability = whole(stability, "stability", 1), page = !is.null(html)
  ))
  found <- perform("select", request, data$table, data$values, threads)
  if (!is.null(html)) {
    write_whole(found$page, html)
  }
  called(new_fit(found, data$table, data$y), match.call())
}

called <- function(fit, call) {
  call[[1]] <- quote(siri::siri)
  fit$call <- call
  fit
}

siri.formula <- function(formula, data, ..., given = NULL, factors = NULL, groups = NULL,
                         event = NULL, subset = NULL) {
  if (missing(data) || !(is.list(data) || is.matrix(data))) {
    stop("`data` must be a data frame", call. = FALSE)
  }
  data <- as.data.frame(data, check.names = FALSE)
  rows <- eval(substitute(subset), data, parent.frame())
  frame <- formula_frame(formula, data, rows, given, factors, groups, event)
  fit <- siri.default(frame$x, frame$y, ...,
    given = frame$given, factors = frame$factors, groups = frame$groups, event = frame$event,
    response = response_label(formula[[2]])
  )
  fit <- called(fit, match.call())
  fit$formula <- formula
  fit$subset <- if (!is.null(rows)) match(rownames(frame$x), rownames(data))
  used <- frame$computed[intersect(names(frame$computed), fit$predictors)]
  if (length(used) > 0) {
    fit$computed <- for_new_rows(used, data, environment(formula))
    fit$environment <- environment(formula)
  }
  fit
}

new_fit <- function(found, table, y) {
  evidence <- as_frame(
    found$evidence,
    list(variable = NA_character_, statistic = NA_real_, p_value = NA_real_)
  )
  evidence$effects <- vapply(found$evidence, function(one) toString(one$effects), "")
  candidates <- lapply(found$signals, function(signal) {
    lapply(signal$candidates, function(one) {
      list(variable = signal$variable, candidate = one$name, probability = one$probability)
    })
  })
  predictors <- texts(found$predictors)
  places <- match(predictors, table$names)
  if (anyNA(places)) {
    places <- match(predictors, trimws(table$names))
  }
  column <- function(place) if (is.list(table$cells)) table$cells[[place]] else table$cells[, place]
  fit <- list(
    selected = texts(found$selected),
    columns = from_one(found$columns),
    evidence = evidence,
    signals = as_frame(
      unlist(candidates, recursive = FALSE),
      list(variable = NA_character_, candidate = NA_character_, probability = NA_real_)
    ),
    interactions = found$interactions,
    steps = as_frame(found$path, list(
      name = NA_character_, stage = NA_character_, action = NA_character_,
      statistic = NA_real_, threshold = NA_real_
    )),
    stability = as_frame(found$stability$frequencies, list(name = NA_character_, share = NA_real_)),
    sizes = size_frame(found$sizes),
    cv = found$cv,
    given = texts(found$given),
    rows = from_one(found$rows),
    events = unlist(found$events),
    martingale = unlist(found$martingale),
    drawings = found$drawings,
    warnings = texts(found$warnings),
    notices = texts(found$notices),
    predictors = predictors,
    width = length(table$names),
    # The caller's own values for the classes, which the model keeps as text.
    classes = if (length(found$classes) > 0) unname(y[from_one(found$class_rows)]),
    x = list2DF(stats::setNames(lapply(places, column), predictors), nrow = table$rows),
    y = y
  )
  copied <- c(
    "method", "parameters", "seed", "n", "p", "response", "train_error", "train_baseline", "model"
  )
  fit <- c(fit, found[intersect(copied, names(found))], list(text = found[c("summary", "details")]))
  structure(fit, class = c("siri", "siri_model"))
}

# A row for each number, and for each level of a category.
size_frame <- function(sizes) {
  rows <- lapply(sizes, function(size) {
    shared <- size[c("variable", "importance")]
    if (length(size$levels) == 0) list(size) else lapply(size$levels, c, shared)
  })
  as_frame(unlist(rows, recursive = FALSE), list(
    variable = NA_character_, level = NA_character_, against = NA_character_, from = NA_real_,
    to = NA_real_, change = NA_real_, lower = NA_real_, upper = NA_real_, importance = NA_real_
  ))
}

print.siri <- function(x, ...) {
  cat(x$text$summary)
  invisible(x)
}

summary.siri <- function(object, ...) {
  parts <- c("selected", "evidence", "signals", "interactions", "steps", "warnings", "notices")
  parts <- intersect(c(parts, "sizes", "cv", "text"), names(object))
  structure(object[parts], class = "summary.siri")
}

print.summary.siri <- function(x, ...) {
  cat(x$text$summary, x$text$details, sep = "\n")
  messages <- c(sprintf("Note: %s", x$notices), sprintf("Warning: %s", x$warnings))
  writeLines(strwrap(messages, exdent = 2))
  invisible(x)
}

siri_screen <- function(x, y, ..., given = NULL, top = NULL, factors = NULL, categorical = FALSE,
                        missing = "error", groups = NULL, series = FALSE, event = NULL,
                        subset = NULL, threads = NULL) {
  parameters <- by_name(...)
  frame <- if (inherits(x, "formula")) {
    data <- as.data.frame(if (missing(y)) parameters$data else y, check.names = FALSE)
    rows <- eval(substitute(subset), data, parent.frame())
    formula_frame(x, data, rows, given, factors, groups, event)
  } else {
    by_row <- lapply(list(x = x, y = y, groups = groups, event = event), rows_of, subset)
    c(by_row, list(given = given, factors = factors))
  }
  data <- prepare(
    frame$x, frame$y, "y", frame$given, frame$factors, categorical, missing, frame$groups, series,
    frame$event
  )
  request <- c(data$request, list(
    top = whole(top, "top", 1), keep_repeats = FALSE,
    parameters = parameters[names(parameters) != "data"]
  ))
  found <- perform("screen", request, data$table, data$values, threads)
  as_frame(found$ranking, list(name = NA_character_, statistic = NA_real_, p_value = NA_real_))
}

siri_methods <- function() {
  blank <- NA_character_
  template <- list(method = blank, parameter = blank, default = blank, meaning = blank)
  as_frame(perform("methods"), template)
}
