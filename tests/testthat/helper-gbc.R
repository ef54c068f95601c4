# GBC in plain R, with samples in rows. `case` has the data `x`, each feature's `family` and `size`,
# the `layers` and the `edges`.

gbc_case <- function(seed, n = 15, p = 20, k = 2, scale = 1, families = link_families) {
  withr::local_seed(seed)
  family <- sort(factor(sample(families, p, TRUE), link_families))
  size <- c(1, 1, 7, if (scale > 1) 1e4 * scale else 60, 3)[family]
  natural <- tcrossprod(matrix(rnorm(n * k), n), matrix(rnorm(p * k, sd = 0.5), p))
  x <- vapply(seq_len(p), function(j) {
    as.double(switch(as.character(family[j]),
      gaussian = rnorm(n, natural[, j]),
      poisson = pmin(rpois(n, scale * exp(natural[, j])), size[j]),
      negbin = rnbinom(n, size[j], mu = scale * exp(natural[, j])),
      rbinom(n, size[j], plogis(natural[, j]))
    ))
  }, numeric(n))
  if (seed %% 2 == 0) x[sample(n * p, n)] <- NA
  is_count <- family %in% c("poisson", "negbin")
  ends <- matrix(sample(p, 40 * (seed %% 3), TRUE), ncol = 2)
  list(
    values = x, baseline = rep(1, n), centre = numeric(p), scale = rep(1, p), source = seq_len(p),
    sparse = seed %% 4 == 1, n_gaussian = sum(family == "gaussian"), sizes = size,
    is_negbin = family == "negbin", is_count = is_count, size_is_free = logical(p),
    layers = cbind(is_count * 1), edges = as_edges(ends, list(n_features = p)),
    state = list(
      scores = matrix(rnorm(n * k), n), loadings = matrix(rnorm(p * k, sd = 0.3), p),
      log_rates = matrix(rnorm(p * k), p), intercept = is_count * log(scale),
      depths = matrix(0, n, 1), precisions = rep(1, p)
    )
  )
}

gbc_natural <- function(case, state) {
  by_feature <- cbind(state$loadings, case$layers, state$intercept)
  tcrossprod(cbind(state$scores, state$depths, 1), by_feature)
}

# The weights rho, and the targets kappa + rho psi, of the quadratic bound.
gbc_bound <- function(case, state) {
  x <- case$values
  by_feature <- function(values) matrix(values, nrow(x), ncol(x), byrow = TRUE)
  psi <- by_feature(case$is_count * log(case$sizes))
  b <- by_feature(case$sizes) + by_feature(case$is_negbin) * x
  gap <- pmax(abs(gbc_natural(case, state) - psi), 1e-9)
  is_gaussian <- col(x) <= case$n_gaussian
  rho <- ifelse(is_gaussian, by_feature(state$precisions), b * tanh(gap / 2) / (2 * gap))
  targets <- ifelse(is_gaussian, rho * x, x - b / 2 + rho * psi)
  lapply(list(rho = rho, targets = targets), replace, is.na(x), 0)
}

# With the most passes that the package makes, since collinear factors need more to settle.
plain_lasso <- function(design, rho, targets, offset, rates, ridges, values) {
  for (pass in 1:50) {
    for (c in seq_along(values)) {
      z <- sum(design[, c] * (targets - rho * (offset + design[, -c, drop = FALSE] %*% values[-c])))
      values[c] <- sign(z) * max(abs(z) - rates[c], 0) /
        max(sum(rho * design[, c]^2) + ridges[c], 1e-300)
    }
  }
  values
}

edge_rates <- function(case, log_rates) {
  gaps <- log_rates[case$edges[, 1], , drop = FALSE] - log_rates[case$edges[, 2], , drop = FALSE]
  1 + rowSums(gaps^2) / (2 * log(2))
}

plain_log_rates <- function(case, state, nu1) {
  weights <- matrix(0, nrow(state$loadings), nrow(state$loadings))
  weights[rbind(case$edges, case$edges[, 2:1])] <- 4 / edge_rates(case, state$log_rates)
  precision <- (diag(1 + rowSums(weights)) - weights) / log(2)
  vapply(seq_len(ncol(state$loadings)), function(l) {
    sizes <- abs(state$loadings[, l])
    objective <- function(a) sum(a - exp(a) * sizes) - c((a - nu1) %*% precision %*% (a - nu1)) / 2
    old <- state$log_rates[, l]
    costs <- exp(old) * sizes
    step <- c(solve(precision + diag(costs), 1 - costs - precision %*% (old - nu1)))
    while (objective(old + step) < objective(old)) step <- step / 2
    old + step
  }, numeric(nrow(precision)))
}

plain_gbc_step <- function(case, state, nu1, nu4) {
  k <- ncol(state$scores)
  state$log_rates <- plain_log_rates(case, state, nu1)
  for (l in seq_len(k)) {
    z <- abs(state$scores[, l])
    w <- sum(exp(state$log_rates[, l]) * abs(state$loadings[, l]))
    cost <- function(s) w / s + s * sum(z / (z + 1 / nu4)) + s^2 * sum(z^2) / 2
    s <- if (w * sum(z) > 0) optimize(cost, c(1e-3, 1e3), tol = 1e-10)$minimum else 1
    state$scores[, l] <- state$scores[, l] * s
    state$loadings[, l] <- state$loadings[, l] / s
  }
  bound <- gbc_bound(case, state)
  for (i in seq_len(nrow(case$values))) {
    values <- plain_lasso(
      cbind(state$loadings, case$layers), bound$rho[i, ], bound$targets[i, ], state$intercept,
      c(1 / (abs(state$scores[i, ]) + 1 / nu4), 0), rep(1, k + 1),
      c(state$scores[i, ], state$depths[i, ])
    )
    state$scores[i, ] <- values[1:k]
    state$depths[i, ] <- values[k + 1]
  }
  bound <- gbc_bound(case, state)
  for (j in seq_len(ncol(case$values))) {
    values <- plain_lasso(
      cbind(state$scores, 1), bound$rho[, j], bound$targets[, j], state$depths * case$layers[j, ],
      c(exp(state$log_rates[j, ]), 0), c(numeric(k), 1e-4),
      c(state$loadings[j, ], state$intercept[j])
    )
    state$loadings[j, ] <- values[1:k]
    state$intercept[j] <- values[k + 1]
  }
  squares <- (case$values - gbc_natural(case, state))^2
  gaussian <- seq_len(case$n_gaussian)
  state$precisions[gaussian] <-
    ((1 + colSums(!is.na(squares))) / (1 + colSums(squares, na.rm = TRUE)))[gaussian]
  state
}

plain_log_posterior <- function(case, state, nu1, nu4) {
  natural <- gbc_natural(case, state)
  by_feature <- vapply(seq_len(ncol(natural)), function(j) {
    seen <- !is.na(case$values[, j])
    x <- case$values[seen, j]
    mu <- natural[seen, j]
    size <- case$sizes[j]
    if (j <= case$n_gaussian) {
      -(1 + length(x)) / 2 * log(1 + sum((x - mu)^2))
    } else if (case$is_negbin[j]) {
      sum(dnbinom(x, size, mu = exp(mu), log = TRUE))
    } else {
      sum(dbinom(x, size, plogis(mu - case$is_count[j] * log(size)), log = TRUE))
    }
  }, 0)
  alpha <- state$log_rates
  sum(by_feature) + sum(alpha - exp(alpha) * abs(state$loadings) - (alpha - nu1)^2 / (2 * log(2))) -
    4 * sum(log(edge_rates(case, alpha))) - sum(log(abs(state$scores) + 1 / nu4)) -
    (sum(state$scores^2) + sum(state$depths^2) + 1e-4 * sum(state$intercept^2)) / 2
}

small_gbc <- function(family = "mixed", seed = 1, ...) {
  simulate_biclusters(
    "gbc",
    n_samples = 120, n_features = 250, k = 2, family = family, seed = seed, ...
  )
}

quick_gbc <- function(x, ...) quietly(fit_gbc(x, ..., seed = 1))
