# From the block model's chains to the posterior over (K, G) and the modal model's memberships.

# (K, G) as one number.
model_index <- function(k, g) k * 256L + g

# As the engines return it: see lbm-engines.R.
summarise_lbm_chains <- function(chains, model) {
  sampler <- model$sampler
  kept <- seq(sampler$burn_in + 1, sampler$sweeps, by = sampler$thin)
  by_chain <- function(read) do.call(cbind, lapply(chains, read))
  trace <- by_chain(function(chain) chain$trace) + model$constant
  numbers <- list(
    K = by_chain(function(chain) chain$numbers$samples),
    G = by_chain(function(chain) chain$numbers$features)
  )
  index <- model_index(numbers$K, numbers$G)
  table <- compare_lbm_chains(chains, index[kept, , drop = FALSE], trace[kept, , drop = FALSE])
  table$map_log_posterior <- table$map_log_posterior + model$constant
  pooled <- which(table$pooled)
  occupied <- function(side) c(by_chain(function(chain) chain$occupied[[side]])[kept, pooled])
  models <- tabulate_models(
    c(index[kept, pooled]), cbind(occupied("samples"), occupied("features")), model$candidates,
    effective = sum(length(kept) / table$iat[pooled])
  )
  modal <- models[models$selected, ]
  relabelled <- Map(function(side, number) {
    draws <- lapply(pooled, function(at) {
      is_modal <- index[chains[[at]]$drawn_sweeps, at] == model_index(modal$k, modal$g)
      chains[[at]]$draws[[side]][, is_modal, drop = FALSE]
    })
    cpp_relabel(do.call(cbind, draws), number)
  }, c("samples", "features"), c(modal$k, modal$g))
  probabilities <- lapply(relabelled, `[[`, "probabilities")
  list(
    models = models, labels = lapply(probabilities, max.col, "first"),
    probabilities = probabilities, best = chains[[which.max(table$map_log_posterior)]]$map,
    sampling = list(
      chains = table, trace = trace, numbers = numbers, draws = lapply(relabelled, `[[`, "draws")
    )
  )
}

tabulate_models <- function(index, occupied, candidates, effective) {
  listed <- unlist(
    outer(candidates[[1]] %||% integer(), candidates[[2]] %||% integer(), model_index)
  )
  models <- sort(union(index, as.integer(listed)))
  visits <- tabulate(match(index, models), length(models))
  means <- matrix(NA_real_, length(models), 2)
  means[visits > 0, ] <- rowsum(occupied, index) / visits[visits > 0]
  posterior <- visits / sum(visits)
  data.frame(
    k = models %/% 256L, g = models %% 256L, selected = seq_along(models) == which.max(visits),
    posterior = posterior, se = sqrt(posterior * (1 - posterior) / effective),
    occupied_k = means[, 1], occupied_g = means[, 2]
  )
}

autocorrelation_time <- function(values) cpp_autocorrelation_time(values - mean(values))

# `index` and `trace` are kept sweeps x chains.
compare_lbm_chains <- function(chains, index, trace) {
  models <- sort(unique(c(index)))
  shares <- matrix(
    apply(index, 2, function(one) tabulate(match(one, models), length(models))), length(models)
  ) / nrow(index)
  means <- colMeans(trace)
  best <- which.max(means)
  iat <- apply(index, 2, autocorrelation_time)
  distance <- colSums(abs(shares - shares[, best])) / 2
  pooled <- overlaps_best(trace)
  modal <- models[max.col(t(shares), "first")]
  rates <- t(vapply(chains, function(chain) unlist(chain$acceptance), numeric(6)))
  colnames(rates) <- outer(c("reallocate_", "split_", "combine_"), c("k", "g"), paste0)
  data.frame(
    chain = seq_along(chains), k = modal %/% 256L, g = modal %% 256L, log_posterior = means,
    map_log_posterior = vapply(chains, function(chain) chain$map$log_posterior, 0), iat = iat,
    distance = distance, pooled = pooled, agrees = pooled & distance <= most_model_distance,
    replace(rates, is.nan(rates), NA)
  )
}
