three_clusters <- simulate_biclusters(
  "bbc1",
  n_samples = 60, n_features = 60, k = 3, n_markers = 15, seed = 1
)$x

# The `fit`, and a row for each chain that it ran.
watch_chains <- function(fitter, ...) {
  chains <- NULL
  note <- function(starts, core) {
    chains <<- rbind(chains, data.frame(k = pluck(starts, "k"), sweeps = core$sampler$sweeps))
  }
  tracer <- rlang::call2(note, quote(starts), quote(core))
  suppressMessages(trace("run_bbc_chains", tracer, where = search_bbc, print = FALSE))
  withr::defer(suppressMessages(untrace("run_bbc_chains", where = search_bbc)))
  fit <- suppressWarnings(suppressMessages(fitter(three_clusters, k = 2:4, seed = 1, ...)))
  list(fit = fit, chains = chains)
}

test_that("every K has pilots, and only those in contention have whole chains", {
  for (fitter in fitters) {
    watched <- watch_chains(fitter)
    table <- model_table(watched$fit)
    expect_equal(table$k[table$selected], 3)
    expect_equal(table$rough[1:2], c(TRUE, FALSE))
    expect_lt(max(table$posterior[table$rough]), 1 / hopeless_odds)
    expect_setequal(watched$chains$k[watched$chains$sweeps == 45], 2:4)
    expect_setequal(watched$chains$k[watched$chains$sweeps == 900], table$k[!table$rough])
    expect_equal(dim(partition_draws(watched$fit)), c(2 * 600, 60))
  }
})

test_that("every K has whole chains if the call sets their length or counts their visits", {
  expect_equal(watch_chains(fit_bbc1, sweeps = 120)$chains$sweeps, rep(120, 6))
  expect_equal(watch_chains(fit_bbc1, burn_in = 10)$chains$sweeps, rep(610, 6))
  counted <- watch_chains(fit_bbc1, evidence = "frequency")
  expect_equal(counted$chains$sweeps, rep(900, 6))
  expect_false(any(model_table(counted$fit)$rough))
})

test_that("rough estimates are near the enumeration, and those that count are exact", {
  for (method in names(fitters)) {
    case <- tiny_case(method, n = 6, p = 170, concentration = 0.5)
    exact <- vapply(1:4, function(k) enumerate(case, k)$log_evidence, 0)
    for (sweeps in list(NULL, 900)) {
      table <- model_table(fit_case(case, 1:4, sweeps = sweeps))
      expect_true(all(abs(table$log_evidence - exact) < ifelse(table$rough, 1, 0.1)))
      expect_false(table$rough[table$selected])
    }
  }
})

test_that("a rough K contends if its error, or what others have gained, could make it count", {
  contender <- function(log_evidence, se = 0.1, gains = NULL, rough = c(FALSE, TRUE, TRUE)) {
    best_contender(data.frame(k = 2:4, log_evidence, se, rough), bbc_log_prior$bbc1, gains)
  }
  expect_equal(contender(c(0, -5, -2)), 4)
  expect_equal(contender(c(0, -7, -20)), 3)
  expect_length(contender(c(0, -9, -20)), 0)
  expect_equal(contender(c(0, -9, -20), se = c(0.1, 0.1, 2)), 4)
  expect_equal(contender(c(0, -9, -20), se = c(Inf, 0.1, 0.1)), 3)
  expect_equal(contender(c(0, -50, -60), gains = c(40, 50)), 3)
  expect_equal(contender(c(0, -7, -20), gains = -30), 3)
  expect_length(contender(c(0, 0, 0), rough = FALSE), 0)
})

test_that("a start learns from its chain's nearest K on either side, but not from one cluster", {
  known <- Map(list, k = c(1, 2, 4, 8, 16, 6), chain = c(1, 1, 1, 1, 1, 2))
  neighbours <- function(k) pluck(with_neighbours(list(k = k, chain = 1), known)$neighbours, "k")
  expect_equal(neighbours(7), c(8, 4))
  expect_equal(neighbours(32), 16)
  expect_equal(neighbours(2), 4)
})

test_that("held data give the tasks' usual results, and cannot be used once released", {
  run <- list(seed = 1, threads = 1, report = NULL)
  core <- model_of_case(tiny_case("bbc2", n = 30, p = 20))
  core$sampler <- bbc_sampler(20, NULL, 1, 1, "chib")
  core$views <- cpp_bbc_views(core, run)
  held <- c(core, list(held = cpp_bbc_hold(core)))
  tasks <- list(list(k = 3, chain = 1))
  expect_identical(cpp_bbc_starts(tasks, held, run), cpp_bbc_starts(tasks, core, run))
  cpp_bbc_release(held$held)
  expect_error(cpp_bbc_starts(tasks, held, run), "not valid")
})

test_that("a search with pilots is the same with threads, workers and a checkpoint", {
  fit <- function(...) quietly(fit_bbc1(three_clusters, seed = 1, ...))
  plain <- fit(threads = 1)
  folder <- withr::local_tempdir()
  expect_identical(fit(threads = 2, checkpoint = folder), plain)
  files <- list.files(folder, "^tasks", full.names = TRUE)
  unlink(files[c(TRUE, FALSE)])
  expect_identical(fit(checkpoint = folder), plain)
  skip_if_not_installed("BiocParallel")
  expect_identical(fit(BPPARAM = BiocParallel::SerialParam()), plain)
})

test_that("BBC2 on many samples finds their clusters, with every kernel and any threads", {
  sim <- simulate_biclusters(
    "bbc2",
    n_samples = 1000, n_features = 40, feature_prior = 0.4, seed = 1
  )
  fit <- function(...) quietly(quick_fit(sim$x, fit_bbc2, k = 3, ...))
  plain <- fit(threads = 2)
  expect_gt(compare_biclusters(plain, sim)$ari, 0.95)
  withr::local_options(bayesbiclust.kernels = "baseline")
  expect_identical(fit(threads = 1), plain)
})
