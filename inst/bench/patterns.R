# bicluster(x, overlap = TRUE) on coherent patterns, and on blocks of counts that add up.
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-overlap.R")

# The mean score of four data sets, and the share of biclusters that are named as that `kind`.
recovery <- function(kind, draw) {
  runs <- over_seeds(4, function(seed) {
    sim <- draw(seed)
    fit <- bicluster(sim$x, overlap = TRUE, seed = 1)
    named <- sum(tidy(fit)$pattern == kind)
    c(score = planted_score(fit, sim), named = named, found = n_biclusters(fit))
  })
  named <- percent(sum(runs$named) / sum(runs$found))
  paste0(with_digits(mean(runs$score), 2), if (!is.na(named)) paste0(" (", named, ")"))
}

pattern_row <- function(kind, size) {
  cells <- lapply(c(Exact = 0, Noisy = 0.25), function(noise) {
    recovery(kind, \(seed) draw_patterns(rep(kind, 3), seed, noise, 150, 200, c(size, size)))
  })
  record(Pattern = sprintf("`%s`, %d \u00d7 %d", kind, size, size), cells)
}
count_row <- function(k) {
  score <- recovery("added", function(seed) draw_plaid(k, seed, 100, 1000))
  record(Pattern = paste("`added`,", k, "blocks of counts"), Exact = NA, Noisy = score)
}
write_table("patterns", rbind(
  rows_of(pattern_row, names(pattern_blocks), 20), rows_of(pattern_row, "shift", c(15, 10)),
  rows_of(count_row, c(10, 20))
))

# 1 less the clustering error of the cells (Patrikainen and Meila 2006).
cell_agreement <- function(set) {
  fit <- bicluster(set$x, overlap = TRUE, seed = 1)
  if (n_biclusters(fit) == 0) {
    return(0)
  }
  found <- list(sample_membership(fit), feature_membership(fit))
  true <- set[c("samples", "features")]
  both <- Reduce(`*`, Map(crossprod, found, true))
  matched <- both[cbind(seq_len(nrow(both)), bayesbiclust:::best_matching(both))]
  covers <- lapply(list(found, true), function(sides) tcrossprod(sides[[1]], sides[[2]]))
  sum(matched, na.rm = TRUE) / sum(pmax(covers[[1]], covers[[2]]))
}
published <- Filter(length, list(
  "UniBic's patterns (Wang and others 2016)" = read_collection("features", "^unibic"),
  "Counts after Nicholls and Wallace (2021)" = read_collection("features", "^nicholls")
))
write_table("published-patterns", rows_of(function(name, sets) {
  scores <- unlist(in_forks(cell_agreement, sets, are_alike = TRUE))
  record(
    Design = paste0(name, ", ", length(sets), " sets"), Mean = mean(scores), Lowest = min(scores),
    Highest = max(scores)
  )
}, names(published), published))
