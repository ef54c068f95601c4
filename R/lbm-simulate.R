# The design of Wyse and Friel (2012, section 4).

simulate_lbm <- function(..., n_samples = 200, n_features = 200, k = 4, g = 4, range = c(0, 1),
                         family = c("bernoulli", "poisson", "gaussian"), sparse = FALSE) {
  check_no_extras(...)
  family <- check_choice(family, c("bernoulli", "poisson", "gaussian"))
  bounds <- list(bernoulli = c(0, 1), poisson = c(0, 1e9), gaussian = c(-1e9, 1e9))[[family]]
  range <- check_between(range, bounds[1], bounds[2], single = FALSE)
  if (length(range) != 2 || range[1] > range[2]) {
    reject_argument("range", "two numbers, the lower first", range)
  }
  share <- if (check_flag(sparse) && family != "gaussian") min(mean(range), 1) else 1
  check_size(check_whole(n_samples) * share, check_whole(n_features))
  even_labels <- function(n, k) rep_len(seq_len(k), n)[sample.int(n)]
  samples <- even_labels(n_samples, check_whole(k, max = n_samples))
  features <- even_labels(n_features, check_whole(g, max = n_features))
  means <- matrix(stats::runif(k * g, range[1], range[2]), k)
  draw <- switch(family,
    bernoulli = function(means) as.integer(stats::runif(n_samples) < means),
    poisson = function(means) stats::rpois(n_samples, means),
    gaussian = function(means) stats::rnorm(n_samples, means)
  )
  columns <- lapply(features, function(group) {
    cells <- draw(means[samples, group])
    if (sparse) list(i = which(cells != 0), x = cells[cells != 0]) else cells
  })
  x <- if (sparse) {
    methods::new(
      "dgCMatrix",
      Dim = as.integer(c(n_samples, n_features)), i = pluck(columns, "i") - 1L,
      x = as.double(pluck(columns, "x")), p = c(0L, cumsum(lengths(lapply(columns, `[[`, "i"))))
    )
  } else {
    matrix(unlist(columns), n_samples)
  }
  list(
    x = x, samples = one_hot(samples, k), features = one_hot(features, g),
    blocks = list(samples = list(columns = c(row(means))), features = list(columns = c(col(means))))
  )
}
