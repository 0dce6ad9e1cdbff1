\name{siri_study}
\alias{siri_study}
\alias{siri_simulate}
\title{Simulate Data, and Compare Methods on It}
\description{
\code{siri_simulate} draws one data set. \code{siri_study} fits several methods to many, and scores
their selections.
}
\usage{
siri_simulate(scenario = NULL, ..., setting = NULL, replicate = 1, seed = NULL)

siri_study(study, methods = list(), replicates = NULL, seed = NULL, out = NULL,
           redo = character(), fresh = FALSE, threads = NULL)
}
\arguments{
\item{scenario}{The id of a built-in scenario, such as \code{"2.3"}, or a study.}
\item{\dots}{Keys of a scenario, such as \code{formula}, \code{n}, \code{p} and \code{rho}.}
\item{setting}{The label of the study's setting. By default, its first.}
\item{replicate}{The replicate. A study with the same seed draws the same data.}
\item{seed}{For \code{siri_simulate}, by default drawn from R's generator. For \code{siri_study}, in
  place of the study's own.}
\item{study}{A study file, the name of a shipped study, or a list with a study file's keys. There,
  write a list of one value as \code{list(value)}.}
\item{methods}{More methods, as named functions of a matrix and a response that return column
  numbers, a mask, or a list with \code{selected}. Each runs in other R processes, with the attached
  packages and the global variables that it names.}
\item{replicates}{In place of the study's own.}
\item{out}{A results folder to keep, and to resume from. By default nothing is stored.}
\item{redo}{Compute these methods again, and keep every other result in \code{out}.}
\item{fresh}{Whether to discard what \code{out} holds first.}
\item{threads}{The replicates to run at once. By default, one for each core.}
}
\value{
\code{siri_simulate} gives a data frame with \code{x1}, \code{x2}, \dots and \code{y}, and the true
variables in its attribute \code{relevant}. \code{siri_study} gives a data frame with a row for each
setting, method and metric.
}
\examples{
study <- list(scenario = list(list(id = "2.3", p = 20)), method = list(list(id = "siri-ae")))
correlation <- function(x, y) order(-abs(cor(x, y)))[1:3]
summary <- siri_study(study, list(correlation = correlation), replicates = 5, threads = 1)
subset(summary, metric \%in\% c("fp", "fn"), c(method, metric, mean, se))
}
