\name{predict.siri_model}
\alias{predict.siri_model}
\alias{print.siri_model}
\alias{siri_save}
\alias{siri_load}
\title{Predict from a Fit, and Exchange Its Model}
\description{
\code{predict} finds the model's predictors in new data by name. \code{siri_save} and
\code{siri_load} write and read the model as the JSON that the \command{siri} command and the Python
package use too.
}
\usage{
\method{predict}{siri_model}(object, newdata, type = c("response", "prob", "class"),
        missing = "drop", ..., times = NULL, by_value = FALSE)

siri_save(object, file)

siri_load(file)
}
\arguments{
\item{object}{The result of \code{\link{siri}} or of \code{siri_load}.}
\item{newdata}{A matrix, dense or sparse, or a data frame. By default, the training rows. Without column names, it
  must be as wide as the training data.}
\item{type}{The predicted number or class, or the probability of each class in the order of a
  factor's levels. A numeric response has a probability for each of its slices. \code{"class"} is
  the same as \code{"response"}.}
\item{missing}{On a missing number: \code{"drop"} predicts \code{NA}, \code{"median"} fills in the
  training median, and \code{"error"} stops.}
\item{\dots}{Not used.}
\item{times}{For a censored time: give each row's probability of surviving past these, and not its
  risk score.}
\item{by_value}{Name the probabilities of a response such as 0 and 1 by those values, and not
  \code{slice1}, \code{slice2}.}
\item{file}{A path.}
}
\details{
A level that training did not have counts as the commonest one, with a warning. A saved model reads a
computed term such as \code{log(dose)} from a column of that name; \code{\link{saveRDS}} keeps the
computation.
}
\value{
\code{predict} gives one value, or one row of probabilities, for each row of \code{newdata}.
\code{siri_load} gives a model to predict from, and \code{siri_save} its \code{file}.
}
\examples{
fit <- siri(Species ~ ., iris)
table(predict(fit, iris), iris$Species)

model <- siri_load(siri_save(fit, tempfile()))
round(predict(model, iris[c(1, 51, 101), ], type = "prob"), 2)
}
