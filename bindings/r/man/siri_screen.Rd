\name{siri_screen}
\alias{siri_screen}
\title{Rank Columns by the Second-Order Statistic}
\description{
Ranks every predictor by how much its mean and spread differ between slices of the response, given
any others.
}
\usage{
siri_screen(x, y, ..., given = NULL, top = NULL, factors = NULL,
            categorical = FALSE, missing = "error", groups = NULL, series = FALSE,
            event = NULL, subset = NULL, threads = NULL)
}
\arguments{
\item{x, y}{The predictors and the response, or a formula and its data frame.}
\item{\dots}{\code{slices}, or \code{transform = "normal-scores"}.}
\item{given}{The predictors to condition on, by name or number.}
\item{top}{How many to list. By default, all.}
\item{factors, categorical, missing, groups, series, event, subset, threads}{As in \code{\link{siri}}.}
}
\value{
A data frame with \code{name}, \code{statistic} and \code{p_value}, best first. The p-values are not
adjusted for the number of columns.
}
\examples{
data <- siri_simulate(formula = "x1 * x2 + 0.2 * eps", n = 200, p = 50, seed = 1)
siri_screen(y ~ ., data, given = "x1", top = 3)
}
