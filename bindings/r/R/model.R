# Predicting, saving and loading.

model_text <- function(object) {
  if (!inherits(object, "siri_model")) {
    stop("`object` must come from siri() or siri_load()", call. = FALSE)
  }
  if (is.null(object[["model"]])) {
    stop("the method `", object$method, "` gives no model to predict with", call. = FALSE)
  }
  object[["model"]]
}

predict.siri_model <- function(object, newdata, type = c("response", "prob", "class"),
                               missing = "drop", ..., times = NULL, by_value = FALSE) {
  chkDots(...)
  type <- match.arg(type)
  if (base::missing(newdata)) {
    if (is.null(object[["x"]])) {
      stop("a loaded model has no training data, so `newdata` is needed", call. = FALSE)
    }
    newdata <- object[["x"]]
  } else if (!is.null(object$computed)) {
    newdata <- with_terms(as.data.frame(newdata), object$computed, object$environment)
  }
  table <- as_table(newdata, "newdata")
  if (is.null(colnames(newdata)) && isTRUE(ncol(newdata) != object$width)) {
    stop("`newdata` has no column names, so it needs the ", object$width, " columns of training, ",
      "and has ", ncol(newdata),
      call. = FALSE
    )
  }
  request <- list(model = model_text(object), missing = missing, times = as.list(as.double(times)))
  found <- perform("predict", request, table)
  # A row that was dropped for its gaps has no place, and so gets NA.
  place <- match(seq_len(table$rows), from_one(found$rows))
  by_row <- function(cells, names) {
    cells <- as.double(unlist(cells))
    kept <- matrix(cells, length(found$rows), length(names), byrow = TRUE, list(NULL, names))
    kept[place, , drop = FALSE]
  }
  if (length(times) > 0) {
    return(by_row(found$survival, times))
  }
  if (type == "prob") {
    groups <- group_names(found, by_value)
    probabilities <- by_row(found$probabilities, groups)
    if (is.factor(object$classes)) {
      in_order <- order(object$classes[match(groups, found$classes)])
      probabilities <- probabilities[, in_order, drop = FALSE]
    }
    return(probabilities)
  }
  if (length(found$classes) == 0) {
    return(as.double(unlist(found$values))[place])
  }
  classes <- if (is.null(object$classes)) factor(found$classes, found$classes) else object$classes
  classes[from_one(found$values)[place]]
}

group_names <- function(found, by_value) {
  if (!isTRUE(by_value) || length(found$classes) > 0) {
    return(texts(found$groups))
  }
  if (length(found$slice_values) == 0) {
    stop("`by_value` needs a response with one value in each slice", call. = FALSE)
  }
  texts(found$slice_values)
}

siri_save <- function(object, file) {
  write_whole(model_text(object), file)
  invisible(file)
}

siri_load <- function(file) {
  found <- tryCatch(
    perform("load", list(file = path.expand(file))),
    error = function(error) stop(file, ": ", conditionMessage(error), call. = FALSE)
  )
  found$predictors <- texts(found$predictors)
  structure(found, class = "siri_model")
}

print.siri_model <- function(x, ...) {
  predictors <- if (length(x$predictors) > 0) toString(x$predictors) else "no predictor"
  writeLines(strwrap(paste("A", x$method, "model on", predictors), exdent = 2))
  invisible(x)
}
