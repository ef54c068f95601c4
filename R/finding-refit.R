# Fits a fit's model again to some of its samples, with its settings and its prepared data.

# What a worker needs, without the fit: the `method`, its `arguments`, the `input` with a sample in
# each row or element, and the arguments that predict() needs to read it, as `reading`.
refit_plan <- function(fit, data) {
  spec <- spec_of(fit)
  plan <- (spec$halves %||% typed_halves)(fit, data)
  chosen <- c(spec$refit(fit, fit_dim(fit)[1] %/% 2), plan$reading)
  settings <- fit$settings[intersect(names(fit$settings), names(formals(spec$fitter)))]
  settings[c("seed", names(chosen))] <- NULL
  arguments <- c(settings, chosen)
  c(plan, list(
    method = fit$method, arguments = arguments[lengths(arguments) > 0], n_samples = fit_dim(fit)[1]
  ))
}

typed_halves <- function(fit, data) {
  input <- fit_data(fit, data)
  absent <- setdiff(pluck(fit$schema$parts, "features"), pluck(input$parts, "features"))
  if (length(absent) > 0) {
    fail("input", c(
      "A refit needs all of the fit's features, and {.arg data} lacks
       {list_features(input, absent)}.",
      i = "Give the data that were fitted."
    ))
  }
  list(input = input)
}

# The fit to the samples `rows`: its `features`, and all `samples`, with the others predicted.
refit_members <- function(plan, rows, seed, threads) {
  others <- setdiff(seq_len(plan$n_samples), rows)
  input <- plan$input
  of_samples <- function(rows) if (is.object(input)) select_samples(input, rows) else input[rows]
  fitter <- spec_named(plan$method)$fitter
  run <- list(seed = seed, threads = threads, progress = FALSE, keep_data = FALSE)
  withr::local_options(bayesbiclust.threads = threads)
  fit <- rlang::exec(
    fitter, of_samples(rows), !!!plan$arguments, !!!run[names(run) %in% names(formals(fitter))]
  )
  samples <- matrix(FALSE, plan$n_samples, n_biclusters(fit))
  samples[rows, ] <- sample_membership(fit)
  if (ncol(samples) > 0) {
    new <- rlang::exec(stats::predict, fit, of_samples(others), type = "prob", !!!plan$reading)
    samples[others, ] <- new > 0.5
  }
  list(samples = samples, features = unname(feature_membership(fit)))
}
