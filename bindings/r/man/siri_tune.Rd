\name{siri_tune}
\alias{siri_tune}
\alias{siri_solve}
\alias{siri_explore}
\alias{siri_rank}
\alias{siri_report}
\title{Rank, Tune, Solve and Explore}
\description{
\code{siri_tune} races a study's methods. \code{siri_solve} finds where each meets a target, and
\code{siri_explore} where one breaks a claim. \code{siri_rank} and \code{siri_report} read a results folder.
}
\usage{
siri_tune(study, ..., metric = NULL, require = character(), baseline = NULL)

siri_solve(study, ..., key = "n", between, target)

siri_explore(study, ..., fits = 20000, baseline = NULL, metric = NULL)

siri_rank(folder, metric = NULL)

siri_report(folder, rows = character(), columns = character(), per_replicate = FALSE)
}
\arguments{
\item{study, \dots}{As for \code{\link{siri_study}}.}
\item{metric}{By default the study's first with a direction, else \code{errors}, else the test error.}
\item{require, target}{Claims, such as \code{"fdp <= 0.1"}.}
\item{baseline}{The label of the method to compare with.}
\item{key, between}{A scenario's numeric key, and its least and greatest value.}
\item{fits}{The most fits to spend.}
\item{folder}{The \code{out} of an earlier call.}
\item{rows, columns}{The keys by which to lay out the means.}
\item{per_replicate}{Whether to give every score of every fit.}
}
\value{
A data frame: the CSV of the \code{siri} command of the same name. Its attribute \code{fields} has
the rest of an answer, such as the winner's \code{gain}.
}
\examples{
study <- list(scenario = list(list(id = "2.3", p = 20)), method = list(list(id = "siri-ae")))
siri_solve(study, between = c(40, 400), target = "power >= 0.8", replicates = 20, threads = 1)
}
