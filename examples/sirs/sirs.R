# A stochastic SIRS epidemic, many runs a start:
#   Rscript sirs.R INPUTS.csv OUTPUTS.csv

simulate <- function(infection, recovery, waning, seed) {
  set.seed(seed)
  state <- c(nS = 950, nI = 50, nR = 0)
  now <- 0
  repeat {
    rates <- c(infection * state[[2]] / 1000, recovery, waning) * state
    now <- now + if (sum(rates) > 0) rexp(1, sum(rates)) else Inf
    if (now >= 10) {
      return(state)
    }
    leaving <- sample.int(3, 1, prob = rates)
    entering <- leaving %% 3 + 1
    state[leaving] <- state[leaving] - 1
    state[entering] <- state[entering] + 1
  }
}

files <- commandArgs(trailingOnly = TRUE)
runs <- read.csv(files[1])
outputs <- t(mapply(simulate, runs$aSI, runs$aIR, runs$aSR, runs$seed))
# With the inputs and seeds in it, the same table also answers next_points.csv.
write.csv(cbind(runs, outputs), files[2], row.names = FALSE)
