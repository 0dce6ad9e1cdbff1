\name{plot.siri}
\alias{plot.siri}
\title{Plot Each Effect and Each Interaction}
\description{
Draws the model's prediction as one variable moves, averaged over the others. Each grey point is the
curve plus a row's residual. An interaction has a curve for each of a few values of the partner.
}
\usage{
\method{plot}{siri}(x, which = x$selected, interactions = TRUE, ...)
}
\arguments{
\item{x}{The result of \code{\link{siri}}.}
\item{which}{The selected variables to draw, by name or by place of entry. At most twelve panels are
  drawn.}
\item{interactions}{Whether to draw the interactions among them. Of three variables, the first two
  are drawn.}
\item{\dots}{Passed to \code{\link{plot.default}}.}
}
\value{\code{x}, invisibly.}
\examples{
data <- siri_simulate(formula = "x1 * x2 + x3^2 + 0.2 * eps", n = 200, p = 10, seed = 1)
plot(siri(y ~ ., data))
}
