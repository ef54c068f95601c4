# A design after Li, Chang, Kundu and Long (2020).

simulate_gbc <- function(..., n_samples = 300, n_features = 1000, k = 5, signal = 1.5,
                         family = "gaussian", between = 0.002) {
  check_no_extras(...)
  family <- check_choice(family, c(link_families, "mixed"))
  check_size(check_whole(n_samples, min = 60), check_whole(n_features, min = 50))
  check_whole(k, min = 0, max = n_features %/% 50)
  check_between(signal, 0, 4)
  samples <- vapply(seq_len(k), function(factor) {
    sample.int(n_samples) <= stats::rpois(1, 30)
  }, logical(n_samples))
  features <- one_hot((seq_len(n_features) - 1) %/% 50 + 1, k)
  entries <- function(members) {
    members * stats::rnorm(length(members), signal, 0.1) * sample(c(-1, 1), length(members), TRUE)
  }
  natural <- tcrossprod(entries(samples), entries(features))
  families <- if (family == "mixed") c("gaussian", "binomial", "negbin") else family
  families <- sample(families, n_features, TRUE)
  size <- replace(sample(5:20, n_features, TRUE), !families %in% c("binomial", "negbin"), NA)
  x <- vapply(seq_len(n_features), function(j) {
    as.double(switch(families[j],
      gaussian = stats::rnorm(n_samples, natural[, j], 2),
      binomial = stats::rbinom(n_samples, size[j], stats::plogis(natural[, j])),
      negbin = stats::rnbinom(n_samples, size[j], mu = size[j] * exp(natural[, j])),
      bernoulli = stats::rbinom(n_samples, 1, stats::plogis(natural[, j])),
      poisson = stats::rpois(n_samples, exp(natural[, j]))
    ))
  }, numeric(n_samples))
  graph <- draw_graph(n_features, check_between(between, 0, 0.15))
  list(
    x = x, samples = samples, features = features,
    extras = list(graph = graph, family = families, size = size)
  )
}

draw_graph <- function(n_features, between) {
  pairs <- which(upper.tri(diag(50)), arr.ind = TRUE)
  firsts <- seq(0, n_features - 1, by = 50)
  inside <- pairs[rep(seq_len(nrow(pairs)), length(firsts)), ] + rep(firsts, each = nrow(pairs))
  inside <- inside[inside[, 2] <= n_features & stats::runif(nrow(inside)) < 0.15, ]
  n_drawn <- stats::rpois(1, choose(n_features, 2) * between)
  across <- matrix(sample.int(n_features, 2 * n_drawn, TRUE), ncol = 2)
  across <- across[(across[, 1] - 1) %/% 50 != (across[, 2] - 1) %/% 50, , drop = FALSE]
  as_edges(rbind(inside, across), list(n_features = n_features))
}
