# Formulas, read without terms(), which overflows the stack on many thousands of columns.

is_call_to <- function(term, operators) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% operators
}

# The terms of a right-hand side, from the left, each with whether it is added or removed. A long
# sum nests to the left, so that side is walked in a loop.
signed_terms <- function(side, added = TRUE) {
  later <- list()
  while (is_call_to(side, c("+", "-", "("))) {
    sign <- xor(added, is_call_to(side, "-"))
    if (length(side) == 3) {
      later[[length(later) + 1]] <- signed_terms(side[[3]], sign)
    } else {
      added <- sign
    }
    side <- side[[2]]
  }
  if (is_call_to(side, c(":", "*", "^", "/", "|", "%in%"))) {
    stop("`formula` has `", deparse1(side), "`: list the variables alone, since siri finds their ",
      "interactions itself, or wrap arithmetic in I()",
      call. = FALSE
    )
  }
  first <- if (!is.numeric(side)) list(list(term = side, added = added))
  c(first, unlist(rev(later), recursive = FALSE))
}

term_label <- function(term) if (is.name(term)) as.character(term) else deparse1(term)

# Of Surv(time, status), the time.
response_label <- function(term) {
  is_surv <- is.call(term) && deparse1(term[[1]]) %in% c("Surv", "survival::Surv")
  term_label(if (is_surv) term[[2]] else term)
}

# "offset", "strata" or "cluster", with or without its package, and "" for any other term.
special_of <- function(term) {
  name <- if (is.call(term)) sub("^(stats|survival)::", "", deparse1(term[[1]])) else ""
  if (name %in% c("offset", "strata", "cluster")) name else ""
}

# What stands inside a special term. Several strata are crossed.
unwrapped <- function(term) {
  if (special_of(term) == "") {
    return(term)
  }
  inside <- as.list(term)[-1]
  inside <- if (is.null(names(inside))) inside else inside[names(inside) == ""]
  if (length(inside) == 1) inside[[1]] else as.call(c(quote(interaction), inside))
}

# The labels that stay. A label's last mention counts, and any mention outranks a dot.
kept_labels <- function(labels, added, everything) {
  is_last <- !duplicated(labels, fromLast = TRUE)
  spelled <- function(chosen) unlist(lapply(chosen, function(x) if (x == ".") everything else x))
  setdiff(spelled(labels[added]), spelled(labels[is_last & !added]))
}

# What a formula says, for the `rows` of a subset: the predictors `x`, the response `y`, the terms
# that were `computed`, and the arguments `given`, `factors`, `groups` and `event` with its special
# terms added. offset() and strata() are covariates, and cluster() gives the groups.
formula_frame <- function(formula, data, rows, given, factors, groups, event) {
  if (length(formula) != 3) {
    stop("`formula` needs a response, as in y ~ .", call. = FALSE)
  }
  side <- signed_terms(formula[[3]])
  specials <- vapply(side, function(one) special_of(one$term), "")
  terms <- lapply(side, function(one) unwrapped(one$term))
  added <- vapply(side, `[[`, NA, "added")
  labels <- vapply(terms, term_label, "")
  absent <- setdiff(labels[!added], c(names(data), labels[added]))
  if (length(absent) > 0) {
    stop("`formula` removes `", absent[1], "`, which is not in `data`", call. = FALSE)
  }
  kept <- kept_labels(labels, added, setdiff(names(data), all.vars(formula[[2]])))
  special <- function(kinds) intersect(labels[specials %in% kinds & added], kept)
  if (length(special("cluster")) > is.null(groups)) {
    stop("there can be only one set of groups, from cluster() or from `groups`", call. = FALSE)
  }
  groups <- if (is.null(groups)) unlist(as.list(special("cluster"))) else groups
  named <- Filter(function(one) is.character(one) && length(one) == 1, list(groups, event))
  wanted <- c(if (is.character(given)) given, vapply(named, side_name, "", names(data)))
  kept <- union(kept, intersect(wanted, names(data)))
  repeated <- intersect(names(data)[duplicated(names(data))], c(kept, all.vars(formula[[2]])))
  if (length(repeated) > 0) {
    stop("`data` has `", repeated[1], "` twice; each name must differ", call. = FALSE)
  }
  computed <- stats::setNames(terms, labels)[setdiff(kept, names(data))]
  x <- with_terms(data, computed, environment(formula))[kept]
  adding <- function(columns, argument, more) {
    if (length(more) == 0) columns else union(texts(named_columns(columns, argument, kept)), more)
  }
  list(
    x = rows_of(x, rows), y = rows_of(eval(formula[[2]], data, environment(formula)), rows),
    computed = computed, groups = rows_of(groups, rows), event = rows_of(event, rows),
    given = adding(given, "given", special(c("offset", "strata"))),
    factors = adding(factors, "factors", special("strata"))
  )
}

with_terms <- function(data, terms, environment) {
  for (label in names(terms)) {
    value <- eval(terms[[label]], data, environment)
    if (NROW(value) != nrow(data) || NCOL(value) != 1) {
      stop("the term `", label, "` must give one value for each row", call. = FALSE)
    }
    data[[label]] <- if (is.matrix(value)) c(value) else value
  }
  data
}

# The terms as they apply to new rows: scale(x), for one, keeps its training centre.
for_new_rows <- function(terms, data, environment) {
  lapply(terms, function(term) stats::makepredictcall(eval(term, data, environment), term))
}
