# Completion by softImpute's alternating least squares (Hastie, Mazumder, Lee and Zadeh, 2015). It is told a rank,
# stops on reaching a given penalised objective or at a time limit, and proves nothing.
# Usage: Rscript soft_impute.R ENTRIES LAMBDA RANK TARGET SECONDS. ENTRIES holds doubles, (row, column, value), counted
# from 0. It prints the iterations, the processor seconds and the penalised objective. ratings.py runs it.
suppressMessages(library(softImpute))

words <- commandArgs(trailingOnly = TRUE)
entries <- matrix(readBin(words[1], "double", file.size(words[1]) / 8), ncol = 3, byrow = TRUE)
given <- setNames(as.list(as.numeric(words[-1])), c("lambda", "rank", "target", "limit"))
rows <- entries[, 1] + 1
columns <- entries[, 2] + 1
observed <- Incomplete(rows, columns, entries[, 3])

# It cannot stop at an objective, so it goes on from its last answer in bursts, and is judged off the clock.
burst <- 10
set.seed(0)
fit <- NULL
iterations <- 0
seconds <- 0
repeat {
    spent <- system.time(fit <- suppressWarnings(softImpute(
        observed, rank.max = given$rank, lambda = given$lambda, type = "als", thresh = 0, maxit = burst,
        warm.start = fit)))
    seconds <- seconds + spent[["user.self"]] + spent[["sys.self"]]
    iterations <- iterations + burst
    value <- sum((impute(fit, rows, columns) - entries[, 3])^2) / 2 + given$lambda * sum(fit$d)
    if (value <= given$target || seconds >= given$limit) break
}
cat(sprintf("%d %.3f %.17g\n", iterations, seconds, value))
