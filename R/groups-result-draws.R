# Draws of the labels of a fit of groups. They cannot change its groups, so they are made only when
# they are asked for.

# The labels that a chain may keep.
most_kept_labels <- 2^22

# The fit's `sampling`, in the part of its space that its groups and gradients span.
sample_groups <- function(fit) {
  settings <- fit$settings
  rows <- which(fit$samples$clusters > 0)
  labels <- unname(fit$samples$clusters[rows])
  points <- as_points(fit$parameters$map, spanned_scores(fit)[rows, , drop = FALSE])
  mixture <- estimate_groups(points, one_hot(labels, max(labels)) * 1, fit$parameters$main$width)
  kept <- seq(settings$burn_in + 1, settings$sweeps, by = settings$thin)
  kept <- kept[spaced(length(kept), max(most_kept_labels %/% length(rows), 2))]
  model <- list(
    points = points %*% mixture$whitening, labels = labels, k = max(labels),
    centre_variance = max(mixture$centres^2, 1), keeps = seq_len(settings$sweeps) %in% kept
  )
  run <- run_settings(settings$seed, default_threads(), FALSE, NULL)
  chains <- run_tasks(cpp_groups_chains, as.list(seq_len(settings$chains)), model, run, "Sampling")
  chains <- lapply(chains, function(chain) c(chain, log_joint = max(chain$trace)))
  pooled <- pool_chains(chains, which.max(pluck(chains, "log_joint")), labels)
  draws <- matrix(raw(1), length(fit$samples$clusters), length(pooled$draws) / length(rows))
  draws[rows, ] <- pooled$draws
  absent <- c("log_evidence", "se", "split")
  list(chains = replace(pooled$table, absent, NA_real_), trace = pooled$trace, draws = draws)
}
