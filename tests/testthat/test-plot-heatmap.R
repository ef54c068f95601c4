x <- overlapping_values()
fit <- fit_sslb(x, seed = 1)
layout <- heatmap_layout(fit)
rows <- layout$row_order
columns <- layout$column_order[seq_len(sum(feature_clusters(fit) > 0))]

test_that("overlapping biclusters are outlined whole, and marked in the margins", {
  expect_true(any(rowSums(sample_membership(fit)) > 1) && any(rowSums(feature_membership(fit)) > 1))
  picture <- autoplot(fit, "heatmap")
  expect_equal(drawn_cells(picture), scale(x)[rows, columns], ignore_attr = TRUE)
  boxes <- ggplot2::layer_data(picture, 2)
  expect_equal(nrow(boxes), 3)
  for (b in 1:3) {
    members <- list(sample_membership(fit)[rows, b], feature_membership(fit)[columns, b])
    own <- boxes[layer_input(picture, 2)$bicluster == b, ]
    expect_equal(
      covered_cells(own, 90, length(columns)), outer(members[[1]], members[[2]]),
      ignore_attr = TRUE
    )
    marks <- lapply(3:4, function(layer) subset(layer_input(picture, layer), bicluster == b))
    expect_equal(with(marks[[1]], rep(share, bottom - top)), unname(members[[1]]) * 1)
    expect_equal(with(marks[[2]], rep(share, right - left)), unname(members[[2]]) * 1)
  }
})

test_that("the order leaves few pieces, and keeps equal memberships together", {
  withr::local_seed(1)
  n_pieces <- function(hard, order) sum(diff(rbind(0, hard[order, ])) == 1)
  chain <- outer(1:130, 1:12, function(i, b) i > 10 * (b - 1) & i <= 10 * b + 4)[sample(130), ]
  expect_equal(n_pieces(chain, order(rank_patterns(chain))), 12)
  many <- matrix(runif(3000 * 14) < 0.25, 3000)
  ranks <- rank_patterns(many)
  expect_equal(match(ranks, unique(ranks)), row_patterns(many))
  expect_gt(max(ranks), 1000)
  expect_lt(n_pieces(many, order(ranks)), n_pieces(many, do.call(order, asplit(many, 2))))
})

test_that("bins hold every item once, in order, and keep to one set of memberships", {
  arranged <- arrange_side(fit, "samples")
  for (most in c(1, 3, 8, 20, 89)) {
    bins <- bin_items(arranged$order, arranged, most)
    expect_length(bins, most)
    expect_identical(unlist(bins), rows)
    expect_equal(all(member_shares(fit, "samples", bins) %in% 0:1), most >= 8)
  }
  expect_match(autoplot(fit, "heatmap", max_samples = 3)$labels$caption, "mostly")
})

test_that("binned cells are means over all their samples and features", {
  holed <- replace(x, seq(3, length(x), by = 17), NA)
  counts <- pmax(round(holed), 0)
  means <- function(values, bins) {
    t(vapply(bins, function(at) colMeans(values[at, , drop = FALSE], na.rm = TRUE), values[1, ]))
  }
  bins <- unname(split(90:1, rep(1:9, c(2, 18, rep(10, 7)))))
  groups <- list(c(5, 1), 2:4, 60)
  expect_cells <- function(fit, by_bin, data = NULL) {
    cells <- heatmap_cells(fit, bins, groups, data)$values
    expect_equal(cells, c(t(means(t(by_bin), groups))))
  }
  expect_cells(quick_fit(holed, family = "gaussian"), scale(means(holed, bins)))
  lean <- quick_fit(holed, family = "gaussian", keep_data = FALSE)
  expect_cells(lean, scale(means(holed, bins)), holed[90:1, ])
  for (levels in list((holed > 1) * 1, 2 * sign(holed) * (abs(holed) > 1) + 5)) {
    expect_cells(quick_fit(levels), means(levels, bins))
    expect_cells(fit_lbm(levels, 2, 2, engine = "vem", seed = 1), means(levels, bins))
  }
  for (values in list(counts, Matrix::Matrix(counts, sparse = TRUE))) {
    counted <- quick_fit(values, family = "poisson")
    sizes <- c(means(cbind(counted$data$parts[[1]]$exposure, 0), bins)[, 1])
    expect_cells(counted, scale(log1p(means(counts, bins) / sizes)))
  }
  mixed <- cbind(holed[, 1:3] > 0, holed[, -(1:3)])
  families <- rep(c("bernoulli", "gaussian"), c(3, 57))
  expect_cells(quick_fit(mixed, family = families), scale(means(mixed, bins)))
})

test_that("bins of one sample give each count over its exposure", {
  counts <- pmax(round(x + 1), 0)
  fits <- quietly(list(
    fit_sslb(counts, seed = 1), quick_gbc(counts, family = "negbin"),
    fit_lbm(counts, 2, 2, "poisson", "vem", effects = "both", seed = 1)
  ))
  for (one in fits) {
    exposure <- one$data$parts[[1]]$exposure
    expect_equal(binned_cells(one$data, 90:1, 1:20), unname(counts / exposure)[90:1, 1:20])
    expect_draws(autoplot(one, "heatmap", max_samples = 7, max_features = 5))
  }
})

test_that("bins of text show the most common level", {
  text <- matrix(c("low", "mid", "top")[findInterval(x, c(-0.3, 0.5)) + 1], 90)
  text[1:45, 1] <- NA
  bins <- list(1:45, 46:90)
  groups <- list(1, 2:30, 31:60)
  commonest <- function(at, group) c(names(which.max(table(text[at, group]))), NA)[1]
  expect_equal(
    as.character(heatmap_cells(quick_fit(text), bins, groups, NULL)$values),
    mapply(commonest, rep(bins, 3), rep(groups, each = 2))
  )
})

test_that("annotations follow their samples by name, each with its own colours and legend", {
  notes <- data.frame(
    batch = rep(c("a", "b", NA), 30), age = c(NA, 2:90), row.names = rownames(x)
  )
  picture <- autoplot(fit, "heatmap", annotation = notes[90:1, ])
  expect_equal(as.character(layer_input(picture, 5)$value), notes$batch[rows])
  expect_equal(layer_input(picture, 6)$value, notes$age[rows])
  colours <- ggplot2::layer_data(picture, 5)$annotation1
  expect_true(same_partition(colours, notes$batch[rows]))
  texts <- drawn_texts(expect_draws(picture + ggplot2::theme_bw()))
  expect_true(all(c("z-score", "batch", "a", "b", "missing", "age", "90") %in% texts))
  named <- autoplot(fit, "bicluster", annotation = rev(stats::setNames(1:90, rownames(x))))
  expect_setequal(layer_input(named, 2)$value[1:20], biclusters(fit)[[1]]$samples)
  expect_draws(named)
})

test_that("a binned annotation shows each level's share, and rare levels are counted", {
  batch <- rep(c("a", "b", "b"), 30)
  slices <- layer_input(autoplot(fit, "heatmap", annotation = batch, max_samples = 1), 5)
  expect_equal(proportions(slices$right - slices$left), c(1, 2) / 3)
  lumped <- layer_input(
    autoplot(fit, "heatmap", annotation = c(rep("z", 10), paste(11:90))), 5
  )$value
  expect_equal(c(table(lumped))[c("z", "(58 more)")], c(z = 10, `(58 more)` = 58))
})

test_that("bad annotations are refused", {
  refusals <- list(
    list(1:60, "Transpose"), list(stats::setNames(1:90, 1:90), "do not match"),
    list(as.list(1:90), "a vector, a factor or a data frame"), list(c(Inf, 2:90), "finite"),
    list(data.frame(day = as.Date("2020-01-01") + 1:90), "day"), list(x, "6 columns at most")
  )
  for (refusal in refusals) {
    annotation <- refusal[[1]]
    expect_error(
      autoplot(fit, "heatmap", annotation = annotation), refusal[[2]], class = "bayesbiclust_error"
    )
  }
})

test_that("the layout's slices are the sets of memberships", {
  expect_true(same_partition(layout$row_split, row_patterns(sample_membership(fit))))
  both <- rowSums(sample_membership(fit)[, 1:2]) == 2
  expect_identical(layout$row_split == "1+2", unname(both))
  expect_equal(levels(heatmap_layout(fit, max_slices = 2)$row_split), c("members", "none"))
  expect_error(heatmap_layout(fit, "cells"), "`samples_in`", class = "bayesbiclust_error_argument")
})

test_that("ComplexHeatmap draws the layout's order and slices, either way round", {
  skip_if_not_installed("ComplexHeatmap")
  withr::local_pdf(NULL)
  draw <- function(values, samples_in) {
    arguments <- c(list(values), heatmap_layout(fit, samples_in))
    ComplexHeatmap::draw(do.call(ComplexHeatmap::Heatmap, arguments))
  }
  samples <- split(rows, layout$row_split[rows])
  features <- split(layout$column_order, layout$column_split[layout$column_order])
  upright <- draw(x, "rows")
  expect_equal(ComplexHeatmap::row_order(upright), samples)
  expect_equal(ComplexHeatmap::column_order(upright), features)
  turned <- draw(t(x), "columns")
  expect_equal(ComplexHeatmap::column_order(turned), samples)
  expect_equal(ComplexHeatmap::row_order(turned), features)
})
