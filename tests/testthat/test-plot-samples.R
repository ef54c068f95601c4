# 120 cells of three types, of which the last is rare, from six donors in two arms.
types <- rep(1:3, c(70, 44, 6))
counts <- withr::with_seed(1, {
  rates <- matrix(0.5, 120, 90, dimnames = list(paste0("c", 1:120), paste0("g", 1:90)))
  for (type in 1:3) rates[types == type, 10 * type - 0:9] <- 8
  array(rpois(length(rates), rates), dim(rates), dimnames(rates))
})
known <- data.frame(
  donor = paste0("d", 1:6), arm = c("a", "b"), age = 1:120, row.names = rownames(counts)
)
fit <- quietly(bicluster(counts, prepare = "cells", seed = 1))
unused <- "bayesbiclust_warning_unused"
refused <- "bayesbiclust_error_argument"

test_that("a plot warns of each argument that it does not use, and of no other", {
  given <- list(
    annotation = known, features = "g1", n_markers = 2, bicluster = 2, max_samples = 50,
    max_features = 5, embedding = "pca", outcome = 1, unit = known$donor
  )
  for (arg in names(given)) {
    expect_warning(rlang::exec(autoplot, fit, "tree", !!!given[arg]), arg, class = unused)
  }
  expect_warning(autoplot(fit, "dots", features = "g1", n_markers = 2), "n_markers", class = unused)
  expect_warning(autoplot(fit, "dots", features = "g1", bicluster = 2), "bicluster", class = unused)
  expect_warning(autoplot(fit, "dots", annotation = known), "embedding", class = unused)
  expect_silent(autoplot(fit, "markers", annotation = known, n_markers = 2, max_samples = 50))
  expect_error(autoplot(fit, "bicluster", bicluster = 1:2), "one bicluster", class = refused)
  expect_error(autoplot(fit, "dots", bicluster = "gradient1"), "embedding", class = refused)
})

test_that("the user's features are found by name, label or position, in their order", {
  labelled <- label_features(fit, c(g25 = "CD3D"))
  expect_warning(
    picture <- autoplot(labelled, "dots", features = c("CD3D", "absent", "g2")), "absent"
  )
  expect_identical(ggplot2::layer_scales(picture)$y$labels, c("CD3D", "g2"))
  expect_equal(picture$data$share, c(t(rowsum(1 * (counts[, c(25, 2)] > 0), types) / c(70, 44, 6))))
  expect_identical(autoplot(fit, "dots", features = c(25, 2))$data, picture$data)
  expect_identical(ggplot2::layer_scales(autoplot(fit, features = 3:2))$x$labels, c("g3", "g2"))
  expect_error(autoplot(fit, "dots", features = "absent"), "label_features", class = refused)
  expect_error(autoplot(fit, "dots", features = list("g1")), "`features`", class = refused)
})

test_that("the embedding is coloured by annotations, features and activities at once", {
  picture <- autoplot(
    fit, "embedding", annotation = known[120:1, 2:3], features = "g15", bicluster = c(3, 1)
  )
  by_row <- function(layer) with(layer_input(picture, layer), value[order(panel, row)])
  expect_identical(paste(by_row(1)), known$arm)
  expect_equal(by_row(2), known$age)
  expect_gt(cor(by_row(3), counts[, 15] / rowSums(counts), method = "spearman"), 0.99)
  expect_equal(by_row(4), c(scale(sample_scores(fit)[, c(3, 1)])))
  texts <- drawn_texts(expect_draws(picture))
  expect_true(all(c("arm", "age", "g15", "Group 3") %in% texts))
  expect_identical(picture$labels$title, "The cells, by arm, age, g15, Group 3 and Group 1")
  expect_error(autoplot(fit, "embedding", features = 1:30), "room", class = refused)
  expect_error(autoplot(fit, embedding = "tsne"), "umap", class = refused)
})

test_that("given data in another order give the same places", {
  lean <- replace(fit, "data", list(NULL))
  expect_equal(
    autoplot(lean, "embedding", data = counts[120:1, ], max_samples = 5)$data,
    autoplot(fit, "embedding", max_samples = 5)$data
  )
})

test_that("no label hides a small group or another label", {
  withr::local_seed(1)
  sizes <- c(500, 500, 8, 8, 8)
  cluster <- factor(rep(paste("type", 1:5), sizes))
  spread <- rep(c(1, 1, 0.02, 0.02, 0.02), sizes)
  points <- data.frame(
    x = rep(c(0, 8, 4, 4.3, 0.3), sizes) + rnorm(1024, 0, spread), y = rnorm(1024, 0, spread),
    cluster
  )
  limits <- lapply(points[1:2], range)
  labels <- place_labels(points, limits)
  half <- c(label_box$margin + 6 * label_box$letter, label_box$height) * vapply(limits, diff, 0)
  is_under <- function(x, y, times = 1) {
    abs(outer(x, labels$to_x, "-")) < times * half[1] &
      abs(outer(y, labels$to_y, "-")) < times * half[2]
  }
  expect_lt(max(rowsum(1 * is_under(points$x, points$y), cluster) / sizes), 0.15)
  expect_equal(is_under(labels$to_x, labels$to_y, 1.99), diag(5) == 1)
})

test_that("a line joins just the groups that touch", {
  flowers <- quietly(bicluster(iris[1:4], labels = iris$Species, seed = 1))
  picture <- autoplot(flowers, "embedding")
  middles <- layer_input(picture, 4)
  expect_equal(unlist(layer_input(picture, 2)[c("x", "to_x")]), middles$x[2:3], ignore_attr = TRUE)
  expect_equal(nrow(layer_input(autoplot(fit, "embedding"), 2)), 0)
})

test_that("where most groups touch, each is joined only to its nearest", {
  valleys <- 1 / (1 + as.matrix(dist(c(1, 2, 4, 7, 11, 16)))) - diag(6)
  all <- unname(which(upper.tri(valleys), arr.ind = TRUE))
  expect_equal(drawn_pairs(all, valleys), cbind(1:5, 2:6))
  expect_identical(drawn_pairs(all[1:12, ], valleys), all[1:12, ])
})

test_that("equal samples get a point each, in a disc around their place", {
  places <- cbind(c(0, 10, 10), c(0, 0, 5))[rep(1:3, c(100, 25, 1)), ]
  spread <- spread_stacks(places)
  expect_equal(anyDuplicated(spread), 0)
  radii <- sqrt(colSums((t(spread - places) / c(10, 5))^2))
  expect_equal(c(max(radii[1:100]), radii[126]), c(widest_stack, 0))
  expect_equal(max(radii[101:125]), widest_stack / 2, tolerance = 0.02)
  twins <- quietly(fit_bbc1(house_votes[4:7], k = 2, seed = 1))
  picture <- autoplot(twins, "embedding")
  expect_equal(anyDuplicated(picture$data[c("x", "y")]), 0)
  expect_match(picture$labels$caption, "disc")
})

test_that("the figures of markers name the groups that are uncertain", {
  unsure <- fit
  unsure$resamples$jaccards[] <- c(1, 0.3, 1)
  for (type in c("markers", "dots", "profiles")) {
    expect_match(autoplot(unsure, type)$labels$caption, "Group\\s2\\sis\\suncertain")
  }
  unsure$resamples$jaccards[] <- 1
  expect_no_match(autoplot(unsure, "markers")$labels$caption, "uncertain")
})

test_that("many samples in many dimensions get a UMAP, which leaves the seed alone", {
  skip_if_not_installed("uwot")
  withr::local_seed(1)
  wide <- matrix(rnorm(300 * 10), 300)
  expect_true(suits_umap(wide))
  expect_false(suits_umap(wide[1:100, ]))
  expect_false(suits_umap(wide[rep(1:30, 10), ]))
  expect_false(suits_umap(cbind(10 * wide[, 1:2], wide)))
  seed <- .Random.seed
  picture <- autoplot(fit, embedding = "umap")
  expect_identical(.Random.seed, seed)
  expect_identical(picture$labels$x, "UMAP 1")
  distances <- as.matrix(dist(picture$data[c("x", "y")])) + diag(Inf, 120)
  expect_identical(picture$data$cluster[max.col(-distances, "first")], picture$data$cluster)
  last_umap$key <- NULL
  expect_identical(autoplot(fit, embedding = "umap")$data, picture$data)
})

test_that("the composition has each donor's shares, within the conditions", {
  picture <- autoplot(fit, "composition", annotation = known[2:1])
  shares <- proportions(table(known$donor, sample_clusters(fit)), 1)
  expect_equal(picture$data$share, c(shares[c(1, 3, 5, 2, 4, 6), ]))
  expect_identical(paste(picture$data$panel[1:6]), rep(c("a", "b"), each = 3))
  expect_draws(picture)
  bars <- autoplot(fit, "composition", annotation = replace(known$age, 1:4, NA))$data
  expect_equal(bars$n[1:5], c(29, 29, 29, 29, 4))
  by_unit <- autoplot(fit, annotation = known[1:2], unit = "donor")
  expect_equal(by_unit$data$share, c(shares))
  rates <- associate(fit, known[1:2], unit = "donor")$fdr
  titles <- sprintf("Group %d\nFDR = %.2g", 1:2, rates[1:2])
  expect_identical(levels(by_unit$data$cluster)[1:2], titles)
  expect_draws(by_unit)
  expect_error(autoplot(fit, "composition"), "`annotation`", class = refused)
  expect_error(autoplot(fit, annotation = known, unit = "donor"), "one condition", class = refused)
})

test_that("survival has the bands and numbers at risk, and each overlapping bicluster's test", {
  skip_if_not_installed("survival")
  time <- withr::with_seed(1, survival::Surv(c(NA, rexp(119)), runif(120) < 0.8))
  picture <- autoplot(fit, outcome = time)
  curve <- survival::survfit(time[types == 1] ~ 1, conf.type = "log-log")
  expect_equal(with(picture$data, lower[cluster == 1])[-1], curve$lower)
  risks <- subset(layer_input(picture, 5), cluster == 1)
  expect_equal(risks$at_risk, summary(curve, risks$time, extend = TRUE)$n.risk)
  expect_match(picture$labels$caption, "missing\\sfor\\s1\\scell")
  expect_draws(picture)
  overlapping <- fit_sslb(overlapping_values(), seed = 1)
  time <- time[2:91]
  picture <- autoplot(overlapping, outcome = time)
  starts <- subset(layer_input(picture, 5), time == 0)
  sizes <- unname(colSums(sample_membership(overlapping)))
  expect_equal(starts$at_risk, c(rbind(sizes, 90 - sizes)))
  tests <- associate(overlapping, time)
  expect_identical(
    levels(starts$panel),
    sprintf("Bicluster %d: p = %.2g, FDR = %.2g", 1:3, tests$p_value, tests$fdr)
  )
  expect_draws(picture)
  expect_match(autoplot(overlapping, outcome = time, bicluster = 3)$labels$caption, "1\\sof\\s3")
  expect_identical(
    levels(layer_input(autoplot(overlapping, "embedding"), 1)$panel), paste("Bicluster", 1:3)
  )
  tiles <- autoplot(overlapping, "composition", annotation = rep("all", 90))
  expect_equal(tiles$data$share, sizes / 90)
  expect_draws(tiles)
})

test_that("the consensus has the verdicts' figures at its cut, and is unstable beyond", {
  picture <- autoplot(fit, "consensus")
  expect_equal(sort(picture$data$value), sort(c(consensus_matrix(fit))))
  cuts <- layer_input(picture, length(picture$layers))
  expect_equal(c(table(cuts$k)), stats::setNames(2:6, 2:6))
  expect_equal(cuts$stability[cuts$k == 3], tidy(fit)$stability)
  expect_identical(as.vector(tapply(cuts$comes_back, cuts$k, all))[c(1, 5)], c(TRUE, FALSE))
  expect_draws(picture)
  lean <- autoplot(replace(fit, "data", list(NULL)), "consensus")
  expect_equal(layer_input(lean, length(lean$layers))$stability, tidy(fit)$stability)
  expect_draws(lean)
})

test_that("a table of stability is drawn with its threshold, and is still a data frame", {
  table <- stability(fit, 3, seed = 1)
  picture <- withr::with_pdf(NULL, plot(table))
  expect_equal(picture$data$stability, table$stability)
  expect_equal(ggplot2::layer_data(picture, 1)$xintercept, 0.75)
  expect_draws(autoplot(table[2:3, ]))
  expect_null(withr::with_pdf(NULL, plot(table[c("stability", "se")])))
})

test_that("cells are called cells, and the report opens with the verdicts", {
  skip_if_not_installed("xml2")
  expect_output(print(fit), "120 cells x 90 features.*The cells fall into 3")
  page <- xml2::read_html(report(fit, withr::local_tempfile(fileext = ".html"), annotation = known))
  text <- function(path) xml2::xml_text(xml2::xml_find_all(page, path))
  expect_match(text("//main/p")[1], "3 groups. .* come back reliably .* subsets of the cells")
  expect_false(any(grepl("\\bsample", c(text("//main/p|//li|//h2|//th|//figcaption")), TRUE)))
  expect_length(text("//*[@id='what-comes-back']//img"), 1)
  expect_length(text("//*[@id='what-else-is-known-of-the-cells']//img"), 2)
  said <- function(...) count_verdicts(c(...), plot_words(fit))
  expect_match(said("uncertain", "uncertain"), "^None .* provisional")
  expect_match(said("distinct", "touching", "uncertain"), "2 come back .* 1 of those is distinct")
  expect_match(said("touching", "uncertain"), "1 comes back .* no group is distinct")
})
