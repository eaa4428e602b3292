# Writes expected_from_r.csv: one-year Aalen-Johansen probabilities and standard errors from R's etm, with the
# probabilities confirmed by R's survival. The tests read the CSV and need no R.
# Made with etm 1.1.1 and survival 3.5.3. Run in this folder: Rscript expected_from_r.R PATH/TO/thoro.csv
library(etm)
library(survival)

by_age <- function(data, entry, exit, cause) {
  causes <- sort(setdiff(cause, "none"))
  states <- c("in", causes)
  allowed <- matrix(FALSE, length(states), length(states), dimnames = list(states, states))
  allowed[1, -1] <- TRUE
  do.call(rbind, lapply(floor(min(entry)):ceiling(max(exit)), function(x) {
    year <- data.frame(
      id = seq_along(entry), from = "in", to = ifelse(exit <= x + 1, cause, "none"),
      entry = pmax(entry, x), exit = pmin(exit, x + 1)
    )
    year <- year[year$entry < year$exit, ]
    if (all(year$to == "none")) return(NULL)
    fit <- suppressWarnings(etm(year, states, allowed, "none", s = x))
    q <- sapply(causes, function(to) tail(trprob(fit, paste("in", to)), 1))
    variance <- sapply(causes, function(to) tail(trcov(fit, paste("in", to)), 1))
    other <- survfit(Surv(entry, exit, factor(to, c("none", causes))) ~ 1, year, id = id, timefix = FALSE)
    stopifnot(abs(tail(other$pstate, 1)[-1] - q) < 1e-12)
    data.frame(data, age = x, cause = causes, q = signif(q, 12), std_error = signif(sqrt(pmax(variance, 0)), 12))
  }))
}

age_on <- function(born, date) {
  birthday <- function(years) {
    year <- as.integer(substr(born, 1, 4)) + years
    day <- as.Date(paste0(year, substr(born, 5, 10)), "%Y-%m-%d")
    ifelse(is.na(day), as.Date(paste0(year, "-02-28")), day)
  }
  day <- as.numeric(as.Date(date))
  years <- as.integer(substr(date, 1, 4)) - as.integer(substr(born, 1, 4))
  years <- years - (birthday(years) > day)
  years + (day - birthday(years)) / (birthday(years + 1) - birthday(years))
}

ties <- read.csv("simulated_ties.csv")
thoro <- read.csv(commandArgs(TRUE)[1])
expected <- rbind(
  with(ties, by_age("ties", entry_age, exit_age, ifelse(cause == "", "none", cause))),
  with(boot::channing, by_age("channing", entry / 12, exit / 12, ifelse(cens == 1, "1", "none"))),
  with(thoro, by_age("thoro", age_on(birthdat, injecdat), age_on(birthdat, exitdat), ifelse(exitstat == 2, "none", exitstat)))
)
write.csv(expected, "expected_from_r.csv", row.names = FALSE, quote = FALSE)
