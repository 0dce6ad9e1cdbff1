\name{coef.siri}
\alias{coef.siri}
\alias{fitted.siri}
\alias{residuals.siri}
\alias{nobs.siri}
\alias{formula.siri}
\alias{update.siri}
\alias{tidy.siri}
\alias{glance.siri}
\alias{augment.siri}
\title{The Usual Methods for a Fit}
\description{
The generics of \pkg{stats}. \code{tidy}, \code{glance} and \code{augment} of \pkg{broom} work too.
}
\usage{
\method{coef}{siri}(object, ...)

\method{fitted}{siri}(object, ...)

\method{residuals}{siri}(object, ...)

\method{nobs}{siri}(object, ...)

\method{formula}{siri}(x, ...)

\method{update}{siri}(object, formula., ..., evaluate = TRUE)
}
\arguments{
\item{object, x}{The result of \code{\link{siri}}.}
\item{formula.}{A change to the formula, such as \code{. ~ . - age}.}
\item{\dots}{For \code{update}, the arguments to change.}
\item{evaluate}{Whether to fit again, or only to give the call.}
}
\value{
The model need not be linear, so \code{coef} gives the mean slope between the quartiles of each
selected number, and each level's difference from its reference. They are in the response's units, in
log odds, or in log hazard. A U shape or a pure interaction can have a slope near 0: see its
\code{importance} and \code{effects} in \code{tidy}. With more than two classes there are no slopes.

\code{fitted} gives numbers, risk scores, the probability of the second of two classes, or a column
for each of more. \code{residuals} are the response less those, and martingale residuals for a
censored time. Both are \code{NA} for a row that was dropped.
}
\examples{
fit <- siri(mpg ~ ., mtcars, seed = 1)
coef(fit)
sd(residuals(fit))
update(fit, . ~ . - wt)$selected
}
