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

# The predictors that a formula names, with any covariates, and the terms that were computed.
formula_frame <- function(formula, data, given) {
  side <- signed_terms(formula[[3]])
  terms <- lapply(side, `[[`, "term")
  added <- vapply(side, `[[`, NA, "added")
  labels <- vapply(terms, term_label, "")
  everything <- setdiff(names(data), all.vars(formula[[2]]))
  spelled <- function(chosen) unlist(lapply(chosen, function(x) if (x == ".") everything else x))
  absent <- setdiff(labels[!added], c(names(data), labels[added]))
  if (length(absent) > 0) {
    stop("`formula` removes `", absent[1], "`, which is not in `data`", call. = FALSE)
  }
  kept <- setdiff(spelled(labels[added]), spelled(labels[!added]))
  if (is.character(given)) {
    kept <- union(kept, intersect(given, names(data)))
  }
  repeated <- intersect(names(data)[duplicated(names(data))], c(kept, all.vars(formula[[2]])))
  if (length(repeated) > 0) {
    stop("`data` has `", repeated[1], "` twice; each name must differ", call. = FALSE)
  }
  computed <- stats::setNames(terms, labels)[setdiff(kept, names(data))]
  list(x = with_terms(data, computed, environment(formula))[kept], computed = computed)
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
