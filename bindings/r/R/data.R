# Matrices and data frames, as the Rust half takes them.

# One variable: doubles, or labels.
as_values <- function(column, name) {
  if (is.list(column) || is.complex(column) || NCOL(column) != 1) {
    stop("`", name, "` must be one column of numbers, text, factors or logicals", call. = FALSE)
  }
  is_number <- is.numeric(column) || inherits(column, "difftime")
  if (is_number) as.double(column) else enc2utf8(as.character(column))
}

column_names <- function(x) {
  names <- colnames(x)
  if (is.null(names)) {
    names <- character(ncol(x))
  }
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste0("x", which(blank))
  enc2utf8(names)
}

# A matrix of doubles is not copied. Columns without names are called x1, x2, ...
as_table <- function(x, argument = "x") {
  if (inherits(x, "sparseMatrix")) {
    stop("`", argument, "` is sparse, and must be dense: pass as.matrix() of it", call. = FALSE)
  }
  if (is.data.frame(x)) {
    x <- spread_matrices(x)
  } else if (!is.matrix(x)) {
    stop("`", argument, "` must be a matrix or a data frame", call. = FALSE)
  }
  names <- column_names(x)
  cells <- if (is.matrix(x) && is.numeric(x)) {
    if (is.double(x)) x else x + 0
  } else {
    unname(Map(as_values, as.list(as.data.frame(x)), names))
  }
  list(names = names, rows = nrow(x), cells = cells)
}

# A data frame may hold a whole matrix in one column, as spectra often do.
spread_matrices <- function(frame) {
  if (!any(vapply(frame, is.matrix, NA))) {
    return(frame)
  }
  plain <- lapply(frame, function(column) if (is.matrix(column)) unclass(column) else column)
  do.call(data.frame, c(plain, check.names = FALSE))
}

# The names of the columns that an argument lists, by name or by number.
named_columns <- function(columns, argument, names) {
  places <- if (is.numeric(columns)) match(columns, seq_along(names)) else match(columns, names)
  if (anyNA(places)) {
    absent <- columns[is.na(places)][1]
    stop("`", argument, "` has `", absent, "`, which is not among the predictors", call. = FALSE)
  }
  as.list(names[places])
}

as_response <- function(y, rows) {
  if (NROW(y) != rows) {
    stop("`y` has ", NROW(y), " values, and needs one for each of ", rows, " rows", call. = FALSE)
  }
  as_values(if (is.data.frame(y) && ncol(y) == 1) y[[1]] else y, "y")
}

# The part of a request that says how to take the data.
reading <- function(table, response, given, factors, categorical, missing) {
  list(
    response = response,
    categorical = isTRUE(categorical),
    missing = as.character(missing)[1],
    factors = named_columns(factors, "factors", table$names),
    given = named_columns(given, "given", table$names)
  )
}
