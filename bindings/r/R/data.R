# Matrices and data frames, as the Rust half takes them.

# One variable: doubles, or labels.
as_values <- function(column, name) {
  if (is.list(column) || is.complex(column) || NCOL(column) != 1) {
    stop("`", name, "` must be one column of numbers, text, factors or logicals", call. = FALSE)
  }
  is_number <- is.numeric(column) || inherits(column, "difftime")
  plain <- if (inherits(column, "haven_labelled")) c(unclass(column)) else column
  values <- if (is_number) as.double(plain) else as_utf8(as.character(plain))
  if (is.object(column)) {
    values[is.na(column) | is_declared_missing(column)] <- NA
  }
  values
}

# SPSS's codes for a missing value, which is.na() knows only while haven is loaded.
is_declared_missing <- function(column) {
  if (!inherits(column, "haven_labelled_spss")) {
    return(FALSE)
  }
  plain <- c(unclass(column))
  range <- attr(column, "na_range")
  in_range <- if (is.null(range)) FALSE else (plain >= range[1] & plain <= range[2]) %in% TRUE
  plain %in% attr(column, "na_values") | in_range
}

# Text that should be UTF-8 and is not is read as Windows-1252, as the command reads it.
as_utf8 <- function(text) {
  marks <- Encoding(text)
  is_other <- marks == "latin1" | (marks == "unknown" & !l10n_info()[["UTF-8"]])
  invalid <- !validUTF8(text) & !is_other
  text[invalid] <- iconv(text[invalid], "CP1252", "UTF-8", sub = "byte")
  enc2utf8(text)
}

column_names <- function(x) {
  names <- colnames(x)
  if (is.null(names)) {
    names <- character(ncol(x))
  }
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste0("x", which(blank))
  as_utf8(names)
}

is_sparse <- function(x) isS4(x) && methods::is(x, "sparseMatrix")

check_table <- function(x, argument) {
  if (!is.data.frame(x) && !is.matrix(x) && !is_sparse(x)) {
    stop("`", argument, "` must be a matrix or a data frame", call. = FALSE)
  }
}

# A matrix of doubles or a dgCMatrix is not copied. Columns without names are called x1, x2, ...
as_table <- function(x, argument = "x") {
  check_table(x, argument)
  if (is.data.frame(x)) {
    x <- spread_matrices(x)
  }
  names <- column_names(x)
  if (is_sparse(x)) {
    x <- Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
    return(list(names = names, rows = nrow(x), cells = x, p = x@p, i = x@i, x = x@x))
  }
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
  known <- if (is.numeric(columns)) seq_along(names) else names
  places <- match(if (is.character(columns)) as_utf8(columns) else columns, known)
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

# The groups or the events: a value for each row, or the name of a column of `x`.
as_side <- function(column, argument, x) {
  if (is.null(column)) {
    return(NULL)
  }
  side <- list(name = argument, is_column = is.character(column) && length(column) == 1)
  if (side$is_column) {
    side$name <- side_name(column, colnames(x))
    if (!side$name %in% colnames(x)) {
      stop("`", argument, "` is `", side$name, "`, which is no column", call. = FALSE)
    }
    side$value <- if (side$name != column) substring(column, nchar(side$name) + 2)
    column <- if (is.data.frame(x)) x[[side$name]] else x[, side$name]
  }
  if (NROW(column) != nrow(x)) {
    stop("`", argument, "` needs one value for each of ", nrow(x), " rows", call. = FALSE)
  }
  check_order(column, argument, x)
  values <- as_values(column, argument)
  side$labels <- if (is.double(values)) sprintf("%.17g", values) else values
  side$labels[is.na(values)] <- NA
  side
}

# The column that "status" or "status=2" names.
side_name <- function(text, names) if (text %in% names) text else sub("=[^=]*$", "", text)

check_order <- function(column, argument, x) {
  own <- if (is.null(dim(column))) names(column) else rownames(column)
  if (!is.null(own) && !identical(own, rownames(x)) && setequal(own, rownames(x))) {
    warn(paste0(
      "`", argument, "` has the row names of `x` in another order, and rows are matched by ",
      "position; to match them by name, index it with rownames(x)"
    ))
  }
}

# The predictors as a `table`, the response as `y` and as `values`, and the part of a `request`
# that says how to take them.
prepare <- function(x, y, response, given, factors, categorical, missing, groups, series, event) {
  check_table(x, "x")
  if (inherits(y, "Surv")) {
    if (!identical(attr(y, "type"), "right") || !is.null(event)) {
      stop("`y` must be right-censored, as in Surv(time, status), and then needs no `event`",
        call. = FALSE
      )
    }
    event <- unname(unclass(y)[, "status"])
    y <- unclass(y)[, "time"]
  }
  check_order(y, "y", x)
  sides <- list(groups = as_side(groups, "groups", x), event = as_side(event, "event", x))
  # Groups may be a covariate as well.
  taken <- setdiff(unlist(lapply(sides, function(side) side$name[side$is_column])), given)
  table <- as_table(if (length(taken) > 0) x[, !colnames(x) %in% taken, drop = FALSE] else x)
  values <- as_response(y, table$rows)
  y <- if (is.data.frame(y)) y[[1]] else y
  request <- list(
    response = response,
    categorical = isTRUE(categorical),
    missing = as.character(missing)[1],
    factors = named_columns(factors, "factors", table$names),
    given = named_columns(given, "given", table$names),
    classes = as.list(levels(y)),
    series = isTRUE(series)
  )
  list(table = table, y = y, values = values, request = c(request, sides))
}

# These rows of a vector, a matrix or a data frame. The name of a column stays as it is.
rows_of <- function(values, rows) {
  if (is.null(rows) || is.null(values) || (is.character(values) && length(values) == 1)) {
    return(values)
  }
  if (is.logical(rows)) {
    rows <- rows & !is.na(rows)
  }
  if (is.null(dim(values))) values[rows] else values[rows, , drop = FALSE]
}
