# Whether the default's verdicts and probabilities hold when real data are fitted again.
source("inst/bench/helper-bench.R")

n_refits <- 10

# A fit's groups and samples, with how they fare in whole refits to 80% of the samples.
refitted <- function(set) {
  n <- nrow(set$x)
  fit <- bicluster(as_input(set), seed = 1)
  if (n_biclusters(fit) < 2) {
    return(NULL)
  }
  groups <- factor(sample_clusters(fit), seq_len(n_biclusters(fit)))
  back <- matrix(NA, nlevels(groups), n_refits)
  stays <- matrix(NA, n, n_refits)
  subsets <- withr::with_seed(1, replicate(n_refits, sort(sample(n, 0.8 * n)), FALSE))
  for (at in seq_len(n_refits)) {
    rows <- subsets[[at]]
    again <- as.integer(factor(sample_clusters(bicluster(as_input(set, rows), seed = sum(rows)))))
    shared <- unclass(table(groups[rows], again))
    overlaps <- shared / (rowSums(shared) + colSums(shared)[col(shared)] - shared)
    best <- max.col(overlaps, "first")
    back[, at] <- overlaps[cbind(seq_along(best), best)]
    stays[rows, at] <- again == best[groups[rows]]
  }
  prob <- sample_membership(fit, "prob")[cbind(seq_len(n), as.integer(groups))]
  stays <- rowMeans(stays, na.rm = TRUE)
  list(
    groups = cbind(tidy(fit)[c("verdict", "stability")], back = rowMeans(back)),
    samples = c(mean(stays[prob >= 0.95], na.rm = TRUE), mean(prob[which(stays == 1)] >= 0.8))
  )
}

verdict_table <- function(sets) {
  found <- Filter(length, in_forks(refitted, sets))
  groups <- bound(lapply(found, `[[`, "groups"))
  samples <- rowMeans(vapply(found, `[[`, numeric(2), "samples"), na.rm = TRUE)
  share <- function(holds) paste0(percent(mean(holds)), ", or ", count_of(holds))
  is_distinct <- groups$verdict == "distinct"
  figures <- c(
    "Sets that have groups" = length(found),
    "Groups that are called distinct" = share(is_distinct),
    "Of those, truly come back" = share(groups$back[is_distinct] >= 0.75),
    "Lowest true index of a distinct group" = with_digits(min(groups$back[is_distinct]), 2),
    "Groups with a true index of 0.9 that are not called uncertain" =
      share(groups$verdict[groups$back >= 0.9] != "uncertain"),
    "Mean error of `stability`" = with_digits(mean(abs(groups$stability - groups$back)), 2),
    "How often a sample with a probability of 0.95 stays with its group" = percent(samples[1]),
    "Of the samples that always stay, those with a probability of 0.8" = percent(samples[2])
  )
  stats::setNames(record(names(figures), figures), c(paste("In", length(sets), "sets"), "Result"))
}

is_small <- function(set) nrow(set$x) <= 700 && prod(dim(set$x)) <= 2e6
sets <- Filter(is_small, read_collection("panel"))
write_table("verdicts", if (length(sets) > 0) verdict_table(sets))
