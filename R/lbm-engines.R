# The block model's two engines. Each returns
#   models    the model table
#   labels, probabilities  by side, for the selected model
#   best      the state of highest posterior probability that was found
#   settings, and for the sampler `sampling` with the `draws` by side under the names of `labels`.

# The labels that a chain may keep.
most_block_labels <- 2^24

# Dealing out two clusters with more items than this is costly and seldom changes them, so only a
# quarter of the sweeps try it.
most_always_dealt <- 16

sample_lbm <- function(model, sampler, start, run) {
  check_lbm_memory(model, sampler$chains, run$threads, sampler$sweeps %||% 0)
  starts <- if (start == "vem") {
    run_tasks(cpp_lbm_starts, as.list(seq_len(sampler$chains)), model, run, "Finding starts")
  } else {
    one <- lapply(model$weights, function(side) rep(1L, length(side)))
    rep(list(list(numbers = vapply(model$allowed, min, 0L), labels = one)), sampler$chains)
  }
  sweeps <- sampler$sweeps %||% sweeps_after(sampler$burn_in, usual_lbm_sweeps(model, starts))
  burn_in <- sampler$burn_in %||% min(sweeps %/% 3, max(3333, sweeps %/% 11))
  sampler <- sampler_settings(sweeps, burn_in, sampler$thin, sampler$chains)
  most_draws <- min(max(most_block_labels %/% sum(lengths(model$weights)), 50), 2000)
  model$sampler <- c(sampler, list(
    most_draws = most_draws, moves = rep(TRUE, 4), most_always_dealt = most_always_dealt
  ))
  tasks <- Map(c, starts, chain = seq_along(starts))
  steps <- as.double(sampler$sweeps) * sampler$chains
  chains <- run_tasks(cpp_lbm_chains, tasks, model, run, "Sampling", steps)
  c(summarise_lbm_chains(chains, model), list(settings = c(sampler, start = start)))
}

# From 10,000 down to 400, as the blocks that a sweep scores grow from 50,000 to over a million.
usual_lbm_sweeps <- function(model, starts) {
  blocks <- max(vapply(starts, function(start) prod(start$numbers + 2), 0))
  round(min(10000, max(400, 5e8 / (sum(lengths(model$weights)) * blocks))))
}

criteria <- c(icl = "ICL", aic3 = "AIC-3")

# Fits the candidates. A side with none takes the numbers next to the best, until that stays.
search_vem <- function(model, solver, criterion, run) {
  check_lbm_memory(model, run$threads, run$threads)
  model$solver <- solver
  starts <- run_tasks(cpp_lbm_starts, as.list(seq_len(solver$starts)), model, run, "Finding starts")
  best <- list(state = starts[[which.max(pluck(starts, "log_posterior"))]])
  highest <- best$state
  models <- NULL
  while (nrow(grid <- untried_numbers(model, best$state$numbers, models)) > 0) {
    from <- best$state
    # A few at a time, since each result holds probabilities.
    for (batch in split(grid, (seq_len(nrow(grid)) - 1) %/% 32)) {
      for (fit in fit_vem_candidates(batch, from, model, run)) {
        models <- rbind(models, vem_row(fit, model))
        merit <- if (criterion == "icl") models$icl else -models$aic3
        if (which.max(merit) == nrow(models)) best <- fit
        if (fit$state$log_posterior > highest$log_posterior) highest <- fit$state
      }
    }
  }
  models$selected <- models$k == best$state$numbers[1] & models$g == best$state$numbers[2]
  list(
    models = sort_by_numbers(models), labels = best$state$labels,
    probabilities = best$probabilities, best = highest, settings = c(solver, criterion = criterion)
  )
}

untried_numbers <- function(model, numbers, models) {
  near <- function(given, allowed, number) given %||% intersect(allowed, number + -1:1)
  sides <- Map(near, model$candidates, model$allowed, numbers)
  grid <- expand.grid(k = sides[[1]], g = sides[[2]])
  grid[!paste(grid$k, grid$g) %in% paste(models$k, models$g), ]
}

# The first start reshapes the state `from`, and the others are fresh. The highest bound wins.
fit_vem_candidates <- function(grid, from, model, run) {
  row <- rep(seq_len(nrow(grid)), each = model$solver$starts)
  tasks <- Map(
    function(k, g, start) list(start = start, numbers = c(k, g), from = if (start == 1) from),
    grid$k[row], grid$g[row], seq_len(model$solver$starts)
  )
  fits <- run_tasks(cpp_lbm_vem, tasks, model, run, "Fitting candidates", length(tasks))
  bounds <- vapply(fits, function(fit) utils::tail(fit$bounds, 1), 0)
  lapply(split(seq_along(fits), row), function(at) fits[[at[which.max(bounds[at])]]])
}

vem_row <- function(fit, model) {
  state <- fit$state
  numbers <- state$numbers
  n_parameters <- sum((lengths(state$labels) + 1) * (numbers - 1)) +
    (model$n_stats - 1) * prod(numbers)
  log_prior <- sum(mapply(`[`, model$log_numbers, numbers))
  data.frame(
    k = numbers[1], g = numbers[2], selected = FALSE,
    icl = state$log_posterior - log_prior + model$constant,
    aic3 = 3 * n_parameters - 2 * (fit$complete_log_likelihood + model$constant),
    bound = utils::tail(fit$bounds, 1) + model$constant,
    occupied_k = length(unique(state$labels[[1]])), occupied_g = length(unique(state$labels[[2]])),
    iterations = length(fit$bounds) %/% 2L, converged = fit$converged
  )
}

sort_by_numbers <- function(models) `rownames<-`(models[order(models$k, models$g), ], NULL)
