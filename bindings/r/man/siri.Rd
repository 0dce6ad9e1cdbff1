\name{siri}
\alias{siri}
\alias{siri.default}
\alias{siri.formula}
\alias{print.siri}
\alias{summary.siri}
\alias{print.summary.siri}
\alias{siri_methods}
\title{Select the Variables That Drive a Response}
\description{
Finds the few predictors among many that a response depends on, through curves, interactions and
unequal variance too. \code{siri_methods} lists the methods and their parameters.
}
\usage{
siri(x, ...)

\method{siri}{formula}(formula, data, ..., given = NULL, factors = NULL, groups = NULL,
     event = NULL, subset = NULL)

\method{siri}{default}(x, y, method = "siri-plus", ..., given = NULL, factors = NULL,
     categorical = FALSE, missing = "error", groups = NULL, series = FALSE,
     event = NULL, subset = NULL, keep_repeats = FALSE, cv = NULL,
     stability = NULL, html = NULL, seed = NULL, threads = NULL, response = "y")

\method{print}{siri}(x, ...)

\method{summary}{siri}(object, ...)

siri_methods()
}
\arguments{
\item{x}{A matrix or a data frame of predictors. A sparse matrix of the \pkg{Matrix} package stays
  sparse for the default method, unless it has gaps. Factors, text and logicals are categories, each
  selected as one variable. Columns without names are called \code{x1}, \code{x2}, and so on.
  For \code{print}, a fit.}
\item{y}{The response: numbers, or a factor, text or logicals for classes, or
  \code{Surv(time, status)}.}
\item{formula}{Such as \code{y ~ .} or \code{log(y) ~ . - id}. Terms may be computed, as in
  \code{log(dose)}. List no interactions: the method finds them. \code{offset()} and
  \code{strata()} make covariates, whose effects are estimated, and \code{cluster()} the groups.}
\item{data}{A data frame.}
\item{method}{Any id that \code{siri_methods()} lists.}
\item{\dots}{The method's own parameters, such as \code{goal = "predict"} or \code{fdr = 0.1}. With
  a formula, the arguments of the default method too.}
\item{given}{Covariates, by name or number: always adjusted for, and never selected.}
\item{factors}{Columns of numbers to read as categories.}
\item{categorical}{Whether a response of numbers holds classes.}
\item{missing}{On a missing number: \code{"error"}, \code{"drop"} its row, or fill in the
  \code{"median"}. In a category \code{NA} is a level, unless \code{"complete"} drops those rows
  too.}
\item{groups}{A column's name, or a value for each row. Rows that share one are dependent, as a
  subject's visits are.}
\item{series}{Whether the rows are in order of time.}
\item{event}{Makes the response a censored time. A column's name or a value for each row, with 1 or
  \code{TRUE} where the time was observed; \code{"status=2"} names another value.}
\item{subset}{The rows to use. With a formula, it can name the columns of \code{data}.}
\item{keep_repeats}{Whether equal rows are different subjects, and not copies.}
\item{cv}{Also repeat the whole fit in this many folds, for an honest error.}
\item{stability}{Also repeat the selection on this many random halves of the rows.}
\item{html}{A file to write a page of plots to.}
\item{seed}{The source of all randomness. By default it is drawn from R's generator, so that
  \code{\link{set.seed}} applies. The \command{siri} command's default is 1.}
\item{threads}{The threads to use. By default, one for each core.}
\item{response}{The response's name, for printing.}
\item{object}{A fit.}
}
\details{
The default method has three goals: the variables that are \code{"needed"} given the others, all
that are \code{"relevant"}, and those that \code{"predict"} best. Its p-values are descriptive,
since the same rows chose the variables. Warnings have the class \code{siri_warning}.
}
\value{
A list of class \code{siri}, which \code{\link{saveRDS}} keeps whole. Among its parts:
\item{selected}{The names of the selected variables, in order of entry.}
\item{columns}{Their numbers among the predictors.}
\item{evidence}{A data frame: each one's statistic and p-value given the others, and its effects.}
\item{sizes}{A data frame: the change in the prediction between a number's quartiles, or from the
  level \code{against} to a \code{level}, with a 95\% interval, and the variable's importance.}
\item{cv}{The cross-validated \code{error}, its \code{se}, and the \code{baseline} with no predictors.}
\item{signals}{A data frame: the columns that could stand in for each, with probabilities.}
\item{interactions}{A list of the groups of names that act together.}
\item{steps, stability}{Data frames of the search's steps, and of the shares of the subsamples.}
\item{x, y}{The training values of the model's predictors, and the response.}
}
\references{
Jiang, B. and Liu, J. S. (2014). Variable selection for general index models via sliced inverse
regression. \emph{Annals of Statistics} 42(5), 1751--1786. \doi{10.1214/14-AOS1233}
}
\seealso{\code{\link{coef.siri}}, \code{\link{predict.siri_model}}, \code{\link{plot.siri}}, \code{\link{siri_screen}}}
\examples{
data <- siri_simulate(formula = "x1 * x2 + x3 + 0.2 * eps", n = 200, p = 20, seed = 1)
fit <- siri(y ~ ., data)
fit
fit$selected

siri(iris[1:4], iris$Species)$evidence
}
