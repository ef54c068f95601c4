# Data sets that share co-expression modules, after Yan, Wu, Li and Liu (2022, section 4.4).

simulate_modules <- function(..., n_datasets = 30, n_samples = c(10, 60), n_features = 300,
                             sizes = c(12, 8), n_null = 5, n_withheld = 5, active = 0.4,
                             correlation = c(0.3, 0.7), measured = 0.9) {
  check_no_extras(...)
  n_datasets <- check_whole(n_datasets)
  n_samples <- range(check_whole(n_samples, single = FALSE))
  correlation <- range(check_between(correlation, 0, 1, single = FALSE))
  measured <- check_between(measured, 0, 1)
  k <- length(check_whole(sizes, min = 2, single = FALSE))
  n_query <- sum(sizes) + check_whole(n_null, min = 0)
  check_whole(n_features, min = n_query + k * as.double(check_whole(n_withheld, min = 0)))
  check_size(n_datasets * mean(n_samples) / 4, n_features)
  labels <- rep(c(seq_len(k), 0, seq_len(k)), c(sizes, n_null, rep(n_withheld, k)))
  labels <- c(labels, integer(n_features - length(labels)))
  genes <- paste0("gene", seq_len(n_features))
  n_active <- round(check_between(active, 0, 1) * n_datasets)
  support <- matrix(replicate(k, sample.int(n_datasets) <= n_active), n_datasets)

  x <- lapply(seq_len(n_datasets), function(d) {
    n <- n_samples[1] + sample.int(diff(n_samples) + 1, 1) - 1
    values <- matrix(stats::rnorm(n * n_features), n, dimnames = list(NULL, genes))
    for (module in which(support[d, ])) {
      r <- stats::runif(1, correlation[1], correlation[2])
      members <- labels == module
      values[, members] <- sqrt(r) * stats::rnorm(n) + sqrt(1 - r) * values[, members]
    }
    values[, stats::runif(n_features) < measured, drop = FALSE]
  })
  names(x) <- paste0("dataset", seq_len(n_datasets))
  query <- seq_len(n_query)
  withheld <- lapply(seq_len(k), function(module) genes[-query][labels[-query] == module])
  list(
    x = x, names = list(names(x), genes[query]), samples = support,
    features = one_hot(labels[query], k),
    extras = list(query = genes[query], withheld = if (n_active > 0) withheld else list())
  )
}
