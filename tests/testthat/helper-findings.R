# A small fit of each method, with planted biclusters. They are made once.
every_fit <- local({
  fits <- NULL
  function() {
    if (is.null(fits)) {
      x <- planted_values()
      sim <- simulate_biclusters("modules", n_datasets = 16, n_features = 100, seed = 1)
      fits <<- quietly(list(
        bbc1 = quick_fit(x), bbc2 = quick_fit(planted(), fit_bbc2),
        hbbc = fit_hbbc(planted(), min_size = 15, sweeps = 30, seed = 1),
        modules = fit_modules(sim$x, sim$query, sweeps = 60, seed = 1),
        lbm = fit_lbm(planted(), sweeps = 200, seed = 1),
        vem = fit_lbm(x, engine = "vem", seed = 1),
        sslb = fit_sslb(x, seed = 1), gbc = fit_gbc(x, seed = 1),
        mfa = fit_mfa(x, k = 2, q = 1, models = "UUUU", seed = 1)
      ))
    }
    fits
  }
})

# Fits with no bicluster, or with one that holds all samples.
empty_fits <- function() {
  x <- planted_values()[21:60, ]
  quietly(list(
    sslb = fit_sslb(x, seed = 1), gbc = fit_gbc(x, seed = 1), bbc1 = quick_fit(x, k = 1),
    hbbc = fit_hbbc(x, sweeps = 30, seed = 1), lbm = fit_lbm(x, 1, 1, sweeps = 30, seed = 1),
    mfa = fit_mfa(x, k = 1, q = 1, models = "CCCC", seed = 1)
  ))
}

released_fits <- function() {
  saved <- unlist(lapply(list.files(test_path("fixtures"), full.names = TRUE), readRDS), FALSE)
  lapply(saved, `[[`, "fit")
}
