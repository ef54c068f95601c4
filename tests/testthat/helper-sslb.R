# One EM step of SSLB in plain R, from the equations of the paper's supplement. `y` may have NA.

reference_e_step <- function(y, baseline, state, spikes) {
  k <- ncol(state$loadings)
  samples <- lapply(seq_len(nrow(y)), function(i) {
    seen <- !is.na(y[i, ])
    loadings <- state$loadings[seen, , drop = FALSE]
    weighted <- loadings / state$noise[seen]
    covariance <- solve(crossprod(loadings, weighted) + diag(1 / state$score_variances[i, ], k))
    centred <- (y[i, ] - baseline[i] * state$intercept)[seen]
    list(mean = drop(covariance %*% crossprod(weighted, centred)), covariance = covariance)
  })
  shares <- matrix(state$sample_shares, nrow(y), k, byrow = TRUE)
  slab <- shares * exp(-state$score_variances / 2)
  spike <- (1 - shares) * spikes[2]^2 * exp(-spikes[2]^2 * state$score_variances / 2)
  list(
    scores = do.call(rbind, lapply(samples, `[[`, "mean")),
    covariances = lapply(samples, `[[`, "covariance"), in_slab = slab / (slab + spike)
  )
}

reference_loading <- function(old, z, s, noise, share, spike) {
  log_odds <- function(beta) log(share / ((1 - share) * spike)) + (spike - 1) * abs(beta)
  in_slab <- function(beta) plogis(log_odds(beta))
  rate <- function(beta) in_slab(beta) + spike * (1 - in_slab(beta))
  refined <- (rate(0) - 1)^2 + 2 * s / noise * log(in_slab(0)) > 0
  threshold <- if (refined) sqrt(-2 * s * noise * log(in_slab(0))) + noise else noise * rate(0)
  if (abs(z) <= threshold) 0 else sign(z) * max(abs(z) - noise * rate(old), 0) / s
}

reference_sticks <- function(sticks, sizes, n, discount) {
  k <- length(sticks)
  q <- function(m, i) (1 - sticks[i]) * prod(sticks[seq_len(i - 1)]) / (1 - prod(sticks[1:m]))
  vapply(seq_len(k), function(l) {
    r <- s <- 0
    for (m in l:k) {
      r <- r + sizes[m] + (n - sizes[m]) * sum(vapply(seq_len(m - l) + l, q, 0, m = m))
      s <- s + (n - sizes[m]) * q(m, l)
    }
    r <- r + l * discount
    min(r / (r + s - discount), 1 - 1e-6)
  }, 0)
}

reference_step <- function(y, baseline, state, prior, spikes, k_max, intercept, most_noise = Inf) {
  expected <- reference_e_step(y, baseline, state, spikes)
  scores <- expected$scores
  variances <- apply(y, 2, function(column) summary(lm(column ~ 0 + baseline))$sigma^2)
  noise_sum <- min(quantile(variances, 0.05), most_noise) * qchisq(0.5, 3)
  for (j in seq_len(ncol(y))) {
    seen <- which(!is.na(y[, j]))
    x <- scores[seen, , drop = FALSE]
    v <- Reduce(`+`, expected$covariances[seen])
    beta <- state$loadings[j, ]
    residuals <- function() drop(y[seen, j] - baseline[seen] * state$intercept[j] - x %*% beta)
    for (k in seq_along(beta)) {
      s <- sum(x[, k]^2) + v[k, k]
      z <- sum(x[, k] * residuals()) - sum(v[k, ] * beta) + s * beta[k]
      beta[k] <- reference_loading(
        beta[k], z, s, state$noise[j], state$feature_shares[k], spikes[1]
      )
    }
    shift <- sum(baseline[seen] * residuals()) / sum(baseline[seen]^2)
    state$intercept[j] <- state$intercept[j] + intercept * shift
    state$loadings[j, ] <- beta
    state$noise[j] <- (sum(residuals()^2) + beta %*% v %*% beta + noise_sum) / (length(seen) + 5)
  }
  state$feature_shares <- (1 / k_max + colSums(state$loadings != 0)) / (1 / k_max + 1 + ncol(y))

  state$in_slab <- expected$in_slab
  rates <- state$in_slab + (1 - state$in_slab) * spikes[2]^2
  squares <- scores^2 + do.call(rbind, lapply(expected$covariances, diag))
  state$score_variances <- (sqrt(1 + 4 * rates * squares) - 1) / (2 * rates)
  sizes <- colSums(state$in_slab)
  if (prior == "beta_binomial") {
    state$sample_shares <- (1 / k_max + sizes) / (1 / k_max + 1 + nrow(y))
  } else {
    state$sticks <- reference_sticks(state$sticks, sizes, nrow(y), (prior == "pitman_yor") / 2)
    state$sample_shares <- cumprod(state$sticks)
  }

  balance <- sqrt(colSums(abs(scores)) / colSums(abs(state$loadings)))
  balance[!is.finite(balance)] <- 1
  state$scores <- sweep(scores, 2, balance, "/")
  state$loadings <- sweep(state$loadings, 2, balance, "*")
  state
}

# 150 x 200 counts at uneven depths, with two biclusters of six times the rate.
planted_counts <- function(rate = 1, seed = 1) {
  withr::local_seed(seed)
  rates <- outer(exp(rnorm(150, sd = 0.5)), rate * rgamma(200, 4, 4))
  rates[1:30, 1:20] <- 6 * rates[1:30, 1:20]
  rates[21:45, 31:55] <- 6 * rates[21:45, 31:55]
  matrix(rpois(length(rates), rates), 150)
}

planted_count_truth <- list(
  list(samples = 1:30, features = 1:20), list(samples = 21:45, features = 31:55)
)

expect_planted_block <- function(fit) {
  expect_equal(n_biclusters(fit), 1)
  expect_equal(lapply(biclusters(fit)[[1]], unname), list(samples = 1:20, features = 1:10))
}
