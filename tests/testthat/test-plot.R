test_that("the heatmap shows the data's cells, with the planted block outlined", {
  x <- planted()[c(31:60, 1:30), 40:1]
  picture <- autoplot(quick_fit(x))
  block <- picture$data[picture$data$sample <= 20, ]
  expect_gt(mean(block$value == "1"), 0.95)
  expect_equal(
    ggplot2::layer_data(picture, 2)[c("xmin", "xmax", "ymin", "ymax")],
    data.frame(xmin = 0.5, xmax = 10.5, ymin = -c(0.5, 20.5), ymax = -c(20.5, 60.5))
  )
})

test_that("the outlines cover exactly each bicluster's cells", {
  sim <- simulate_biclusters("bbc2", n_samples = 40, n_features = 80, k = 4, seed = 1)
  pieces <- outlines(sim$truth, order_samples(sim$truth), order_features(sim$truth))
  areas <- colSums(sample_membership(sim$truth)) * colSums(feature_membership(sim$truth))
  expect_equal(with(pieces, sum((right - left) * (bottom - top))), sum(areas))
})

test_that("a binned heatmap keeps every cluster, and says that it is binned", {
  fit <- quick_fit(rbind(matrix(0, 50, 30), 1))
  picture <- autoplot(fit, max_samples = 5, max_features = 4)
  expect_equal(c(table(picture$data$value)), c(`0` = 16, `1` = 4))
  expect_match(picture$labels$caption, "51 samples in 5 bins, and 30 features in 4 bins")
})

test_that("the evidence plot peaks at the chosen K, and the trace has every sweep", {
  fit <- quick_fit(planted(), k = 1:3)
  expect_equal(with(autoplot(fit, "evidence")$data, k[gap == max(gap)]), 2)
  expect_equal(nrow(autoplot(fit, "trace")$data), 2 * 60)
  expect_error(autoplot(quick_fit(planted(), k = 1), "trace"), "no trace")
  expect_error(plot(fit, "pie"), "`type`", class = "bayesbiclust_error_argument")
})

odd <- planted_values()[, 1:16]
colnames(odd)[1:7] <- c("<b>", NA, "caf\u00e9", "twin", "twin", strrep("long", 30), "two\nlines")
compendium <- small_compendium()
fits <- quietly(list(
  bbc1 = quick_fit(odd), bbc2 = quick_fit(odd, fit_bbc2, k = 1:2),
  hbbc = fit_hbbc(odd, sweeps = 60, seed = 1),
  modules = quick_modules(compendium$x, compendium$query),
  lbm = fit_lbm(odd, sweeps = 100, seed = 1), vem = fit_lbm(odd, engine = "vem", seed = 1),
  sslb = fit_sslb(overlapping_values(), seed = 1), gbc = quick_gbc(planted_values()),
  mfa = fit_mfa(odd, k = 2, q = 2, models = "UUUU", starts = 1, seed = 1)
))

test_that("every method has the shared plots and its own, and each draws in silence", {
  own <- list(hbbc = "tree", modules = "datasets", sslb = "path", mfa = "correlation")
  for (method in names(fits)) {
    shared <- c(
      "heatmap", if (method != "modules") c("markers", "dots", "profiles", "embedding"),
      "bicluster", "membership", "supports", "evidence", "convergence"
    )
    expect_identical(plot_types(fits[[method]]), c(shared, own[[method]]))
    for (type in plot_types(fits[[method]])) expect_draws(autoplot(fits[[method]], type))
  }
})

test_that("aliases draw the same plot", {
  aliases <- list(
    c("bbc1", "trace", "convergence"), c("lbm", "posterior", "evidence"),
    c("gbc", "path", "evidence"), c("gbc", "bic", "evidence"), c("mfa", "bic", "evidence")
  )
  for (one in aliases) {
    expect_identical(autoplot(fits[[one[1]]], one[2])$data, autoplot(fits[[one[1]]], one[3])$data)
  }
})

test_that("only the plots that can be drawn are listed", {
  empty <- fit_sslb(planted_values()[21:60, ], seed = 1)
  expect_equal(n_biclusters(empty), 0)
  expect_false("bicluster" %in% plot_types(empty))
  expect_error(autoplot(empty, "bicluster"), "no bicluster", class = "bayesbiclust_error_argument")
  for (type in c("membership", "evidence", "convergence")) expect_draws(autoplot(empty, type))
  one <- quick_fit(planted(), k = 1)
  expect_false("convergence" %in% plot_types(one))
  expect_match(autoplot(one, "bicluster")$data$note, "no feature")
  lean <- quick_fit(planted(), keep_data = FALSE)
  expect_setequal(
    setdiff(plot_types(lean, planted()), plot_types(lean)),
    c("heatmap", "markers", "dots", "profiles", "embedding", "bicluster")
  )
  expect_error(plot_types(planted()), "a fit", class = "bayesbiclust_error_argument")
  expect_error(autoplot(fits$bbc1, "bicluster", bicluster = 3), "from 1 to 2")
  expect_error(autoplot(fits$modules, data = compendium$x), "`data` must be NULL")
})

test_that("odd names are plain labels of one line", {
  labels <- ggplot2::layer_scales(autoplot(fits$lbm))$x$get_labels()
  expected <- c("<b>", "NA", "caf\u00e9", "twin", "twin", "longlonglongl...longlong", "two lines")
  expect_identical(labels[match(1:7, order_features(fits$lbm))], expected)
})

test_that("a close-up has the bicluster's features, in its samples and then in the others", {
  fit <- fits$sslb
  members <- biclusters(fit)[[2]]
  picture <- autoplot(fit, "bicluster", bicluster = 2)
  features <- ggplot2::layer_scales(picture)$x$get_labels()
  expect_setequal(features, names(members$features))
  expected <- scale(overlapping_values()[, features])
  is_member <- picture$data$part[picture$data$feature == 1] == "Members (20)"
  sorted <- function(cells) unname(apply(cells, 2, sort))
  expect_equal(sorted(drawn_cells(picture)[is_member, ]), sorted(expected[members$samples, ]))
  expect_equal(sorted(drawn_cells(picture)[!is_member, ]), sorted(expected[-members$samples, ]))
  leading <- autoplot(fit, "bicluster", bicluster = 2, max_features = 3, max_samples = 10)
  expect_equal(dim(drawn_cells(leading)), c(10, 3))
  expect_match(leading$labels$caption, "leading 3 of")
})

test_that("the membership plot shows each named item's probabilities", {
  fit <- fits$modules
  picture <- autoplot(fit, "membership")
  for (panel in 1:2) {
    cells <- picture$data[as.integer(picture$data$side) == panel, ]
    axis <- ggplot2::layer_scales(picture, 1, panel)$y
    items <- axis$labels[match(cells$item, axis$breaks)]
    probabilities <- list(sample_membership, feature_membership)[[panel]](fit, "prob")
    expect_equal(cells$probability, probabilities[cbind(items, cells$column)])
    expect_true(all(names(which(rowSums(probabilities > 0.5) > 0)) %in% items))
  }
})

test_that("the solvers' plots show what the fit holds", {
  y <- function(method, type, layer) ggplot2::layer_data(autoplot(fits[[method]], type), layer)$y
  expect_equal(y("sslb", "evidence", 1), 100 * unname(variance_explained(fits$sslb)))
  expect_equal(sum(y("sslb", "convergence", 2)), model_table(fits$sslb)$iterations)
  expect_equal(y("vem", "convergence", 2), model_table(fits$vem)$iterations)
  expect_equal(max(y("mfa", "convergence", 1)), c(logLik(fits$mfa)), tolerance = 1e-4)
  expect_equal(y("gbc", "convergence", 1), fits$gbc$parameters$trace)
  evidence <- chain_table(fits$hbbc)$log_evidence
  expect_equal(2 * sinh(y("hbbc", "convergence", 1)), evidence - max(evidence))
})

test_that("a comparison shows the Jaccard indices and the matching behind the consensus", {
  picture <- plot_comparison(fits$sslb, biclusters(fits$sslb)[c(3, 1)])
  pairs <- picture$data
  expect_equal(with(pairs, paste(a, b)[matched]), c("3 1", "1 2"))
  cells <- lapply(biclusters(fits$sslb), function(one) outer(one$samples, one$features, paste))
  jaccard <- function(a, b) length(intersect(a, b)) / length(union(a, b))
  expect_equal(pairs$value, mapply(jaccard, cells[c(1:3, 1:3)], cells[rep(c(3, 1), each = 3)]))
  expect_equal(nrow(ggplot2::layer_data(picture, 2)), 2)
  expect_draws(picture)
  expect_match(plot_comparison(fits$sslb, list())$data$note, "no bicluster in b")
  expect_error(plot_comparison(fits$sslb, fits$gbc), "same samples")
})

test_that("a comparison of samples is their cross-table, matched by name", {
  shuffled <- quick_fit(planted()[60:1, ], fit_bbc2)
  picture <- plot_comparison(fits$gbc, shuffled, "samples")
  counts <- table(sample_clusters(fits$gbc), rev(sample_clusters(shuffled)))
  expect_equal(picture$data$value, c(counts[c("1", "0"), ]))
  expect_equal(sum(picture$data$value[picture$data$matched]), 60)
  expect_draws(picture)
})
