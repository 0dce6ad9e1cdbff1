# Selecting variables, and showing a selection.

siri <- function(x, ...) if (missing(x)) siri.formula(...) else UseMethod("siri")

siri.default <- function(x, y, method = "siri-plus", ..., given = NULL, factors = NULL,
                         categorical = FALSE, missing = "error", stability = NULL, html = NULL,
                         seed = NULL, threads = NULL, response = "y") {
  if (inherits(y, "formula")) {
    stop("the formula comes first, as in siri(y ~ ., data)", call. = FALSE)
  }
  table <- as_table(x)
  if (is.data.frame(x) && any(vapply(x, identical, NA, y))) {
    warn("`x` has a column that is `y` itself; leave it out, or use a formula")
  }
  request <- c(
    reading(table, response, given, factors, categorical, missing),
    list(
      method = as.character(method)[1], parameters = by_name(...), seed = seed_or_draw(seed),
      stability = whole(stability, "stability", 1), page = !is.null(html)
    )
  )
  found <- perform("select", request, table, as_response(y, table$rows), threads)
  if (!is.null(html)) {
    writeLines(found$page, html, sep = "", useBytes = TRUE)
  }
  new_fit(found, table, if (is.data.frame(y)) y[[1]] else y)
}

siri.formula <- function(formula, data, ..., given = NULL) {
  if (length(formula) != 3) {
    stop("`formula` needs a response, as in y ~ .", call. = FALSE)
  }
  if (missing(data) || !(is.list(data) || is.matrix(data))) {
    stop("`data` must be a data frame", call. = FALSE)
  }
  data <- as.data.frame(data, check.names = FALSE)
  frame <- formula_frame(formula, data, given)
  y <- eval(formula[[2]], data, environment(formula))
  fit <- siri.default(frame$x, y, ..., given = given, response = term_label(formula[[2]]))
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
    given = texts(found$given),
    warnings = texts(found$warnings),
    notices = texts(found$notices),
    predictors = predictors,
    width = length(table$names),
    # The caller's own values for the classes, which the model keeps as text.
    classes = if (length(found$classes) > 0) unname(y[from_one(found$class_rows)]),
    x = list2DF(stats::setNames(lapply(places, column), predictors), nrow = table$rows),
    y = y
  )
  copied <- c("method", "parameters", "seed", "n", "p", "response", "train_error", "model")
  fit <- c(fit, found[intersect(copied, names(found))], list(text = found[c("summary", "details")]))
  structure(fit, class = c("siri", "siri_model"))
}

print.siri <- function(x, ...) {
  cat(x$text$summary)
  invisible(x)
}

summary.siri <- function(object, ...) {
  parts <- c("selected", "evidence", "signals", "interactions", "steps", "warnings", "notices")
  structure(object[c(parts, "text")], class = "summary.siri")
}

print.summary.siri <- function(x, ...) {
  cat(x$text$summary, x$text$details, sep = "\n")
  messages <- c(sprintf("Note: %s", x$notices), sprintf("Warning: %s", x$warnings))
  writeLines(strwrap(messages, exdent = 2))
  invisible(x)
}

siri_screen <- function(x, y, ..., given = NULL, top = NULL, factors = NULL, categorical = FALSE,
                        missing = "error", threads = NULL) {
  if (inherits(x, "formula")) {
    data <- as.data.frame(if (missing(y)) list(...)$data else y, check.names = FALSE)
    y <- eval(x[[2]], data, environment(x))
    x <- formula_frame(x, data, given)$x
  }
  table <- as_table(x)
  parameters <- by_name(...)
  request <- c(
    reading(table, "y", given, factors, categorical, missing),
    list(top = whole(top, "top", 1), parameters = parameters[names(parameters) != "data"])
  )
  found <- perform("screen", request, table, as_response(y, table$rows), threads)
  as_frame(found$ranking, list(name = NA_character_, statistic = NA_real_, p_value = NA_real_))
}

siri_methods <- function() {
  blank <- NA_character_
  template <- list(method = blank, parameter = blank, default = blank, meaning = blank)
  as_frame(perform("methods"), template)
}
