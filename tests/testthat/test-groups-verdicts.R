# Two groups that stand apart, and two that run into each other.
groups <- rep(1:4, c(150, 130, 60, 40))
x <- local({
  withr::local_seed(1)
  centres <- rbind(c(0, 0, 0), c(3.6, 0, 0), c(0, 14, 0), c(0, 0, 14))
  with_names(centres[groups, ] %*% t(qr.Q(qr(matrix(rnorm(240), 80)))) + rnorm(380 * 80))
})
fit <- groups_of(x, k = 4)

test_that("each group has its verdict, and all that is said follows from it", {
  table <- tidy(fit)
  expect_equal(table$verdict, c("touching", "touching", "distinct", "distinct"))
  expect_equal(table$nearest[1:2], 2:1)
  expect_gt(min(table$stability), 0.85)
  expect_equal(tree_splits(fit)$kind[1:3] == "distinct", c(TRUE, TRUE, FALSE))
  expect_true(same_partition(cut_tree(fit, 3), pmax(groups, 2)))
  expect_output(print(fit), "Groups 3 and 4 are distinct.*Groups 1 and 2 are touching")
  named <- rename_biclusters(fit, c("a", "b", "c", "d"))
  expect_equal(as.character(tidy(named)$nearest[1:2]), c("b", "a"))
  report(
    fit, page <- withr::local_tempfile(fileext = ".html"), stability = stability(fit, 3, seed = 1)
  )
  page <- paste(readLines(page), collapse = " ")
  expect_match(page, "Groups 1 and 2 are touching.*No gap parts groups 1 and 2")
  expect_no_match(page, "clearly distinct|halves|>Support<|>Splits<|>Chains<|R-hat|sweeps")
  splits <- replace(tree_splits(fit)[1:3, ], "kind", "uncertain")
  expect_identical(split_words(fit, splits), c("gap", "gap", "no gap"))
})

test_that("groups that are forced on noise are uncertain, and so are their samples", {
  noise <- groups_of(draw_correlated(numeric(120), strength = 0), k = 3)
  expect_equal(tidy(noise)$verdict, rep("uncertain", 3))
  expect_lt(mean(tidy(noise)$sample_prob), 0.85)
  expect_equal(max.col(sample_membership(noise, "prob"), "first"), sample_clusters(noise))
  expect_equal(rowSums(sample_membership(noise, "prob")), rep(1, 120))
  expect_false(any(stability(noise, seed = 2)$comes_back))
  expect_identical(tidy(groups_of(x[1:150, ]))$verdict, NA_character_)
})

test_that("the cuts of a bent path are linked, in no order", {
  withr::local_seed(1)
  path <- 3 * exp(-outer(runif(600), runif(100), "-")^2 / 0.03) + rnorm(60000, 0, 0.7)
  cut <- groups_of(path, k = 4)
  expect_false(any(c(tidy(cut)$verdict, tidy(groups_of(path))$verdict) %in% "distinct"))
  expect_match(describe_borders(cut), "^No gap parts groups . and ., or . and ., or . and .\\. ")
  cut$resamples$valleys[] <- 1 - diag(4)
  expect_match(describe_borders(cut), "^Groups 1, 2, 3 and 4 are linked without a gap")
})

test_that("a group that often takes in another is named, and a rare one is not dismissed", {
  expect_null(describe_joins(fit))
  again <- fit$resamples$again
  times <- ncol(again)
  labels <- sample_clusters(fit)
  host <- again[match(3, labels), 1:9]
  fit$resamples$again[labels == 4, 1:9] <- rep(host, each = sum(labels == 4))
  fit$resamples$jaccards[4, 1:9] <- 0.4
  said <- paste("Group 3 takes in group 4 in 9 of", times, "resamples")
  expect_output(print(fit), paste0(said, ", so the two may be one group"))
  expect_match(how_sure(fit, NULL), said, all = FALSE)
  expect_length(rare_groups(fit), 0)
  fit$samples$clusters[which(labels == 4)[-(1:10)]] <- 0L
  expect_match(toString(describe_verdicts(fit)), paste0(said, "\\., Group 4 is small, with a gap"))
})

test_that("only the split of a whole group is a sign of finer ones", {
  splits <- fit$tree$splits
  fit$tree$splits$kind[!splits$in_cut] <- ifelse(splits$parent > 3, "finer", "gradient")[-(1:3)]
  expect_true("finer" %in% fit$tree$splits$kind)
  expect_no_match(toString(describe_cut(fit)), "finer")
  last <- max(which(splits$parent <= 3))
  fit$tree$splits$kind[last] <- "finer"
  expect_gte(nrow(ggplot2::layer_data(autoplot(fit, "tree"), 2)), last + 1)
  expect_match(describe_cut(fit), "finer groups", all = FALSE)
})

test_that("a valley is that of the two normal densities", {
  withr::local_seed(1)
  for (distance in c(3, 4.5, 7)) {
    points <- cbind(qnorm(ppoints(500)) + rep(c(0, distance), each = 500), rnorm(1000))
    found <- valleys_between(list(points = points, blur = matrix(0, 2, 2)), rep(1:2, each = 500))
    density <- function(at) {
      dnorm(at, 0, sqrt(1 + 500^-0.4)) + dnorm(at, distance, sqrt(1 + 500^-0.4))
    }
    expect_lt(abs(found[1, 2] - density(distance / 2) / max(density(0:20 / 20))), 0.02)
  }
})

test_that("stability(), the consensus and real refits agree with the fit", {
  again <- stability(fit, 16, seed = 5)
  expect_equal(again$stability, tidy(fit)$stability, tolerance = 0.05)
  expect_gt(min(again$feature_agreement[3:4]), 0.5)
  rows <- withr::with_seed(1, sort(sample(380, 304)))
  refit <- sample_clusters(groups_of(x[rows, ], k = 4))
  back <- apply(label_overlaps(sample_clusters(fit)[rows], refit, 4, 4), 1, max)
  expect_lt(mean(abs(back - tidy(fit)$stability)), 0.1)
  consensus <- consensus_matrix(fit)
  expect_true(isSymmetric(consensus))
  expect_equal(range(consensus[groups == 3, groups != 3]), c(0, 0))
  expect_gt(mean(consensus[groups == 1, groups == 2]), 0)
  expect_equal(consensus_matrix(fit, c("s9", "s300")), consensus[c(9, 300), c(9, 300)])
  for (samples in list("nobody", 0, 381, NA)) {
    expect_error(consensus_matrix(fit, samples), "samples", class = "bayesbiclust_error_argument")
  }
})

test_that("groups on a grid are all found, beyond 30 of them", {
  withr::local_seed(1)
  cells <- rep(1:36, 20)
  grid <- groups_of(15 * as.matrix(expand.grid(1:6, 1:6))[cells, ] + rnorm(1440))
  expect_groups(grid, cells, 0.999)
  expect_equal(max(cut_tree(grid, 40)), 40)
})

test_that("the fine level finds what only a group's own features show", {
  main <- rep(1:2, c(120, 60))
  fine <- c(rep(1:2, 60), rep(3, 60))
  values <- local({
    withr::local_seed(1)
    # The second group varies so much that its own gradients take up all the components.
    cbind(
      matrix(rnorm(360 * 40), 360) + 8 * main + 2.2 *
        outer(rep(fine, 2) == 2, rep(c(1, -1, 0, 0), 10)),
      matrix(rnorm(360 * 60), 360) + (main == 2) *
        matrix(rnorm(1080), 360) %*% matrix(rnorm(180, 0, 2), 3)
    )
  })
  fitted <- values[1:180, ]
  coarse <- groups_of(fitted, components = 3)
  expect_groups(coarse, main)
  finer <- groups_of(fitted, k = "fine", components = 3)
  expect_groups(finer, fine)
  expect_identical(cut_tree(coarse, "fine"), sample_clusters(finer))
  expect_true(same_partition(cut_tree(finer, 2), main))
  expect_false(any(tidy(finer)$verdict == "uncertain"))
  new <- quietly(cut_tree(coarse, "fine", values[181:360, ]))
  expect_gt(mean((new == sample_clusters(finer))[main == 1]), 0.9)
  quietly(expect_usable(finer, fitted))
  light <- groups_of(fitted, components = 3, keep_data = FALSE)
  expect_error(cut_tree(light, "fine"), class = "bayesbiclust_error_data")
  expect_identical(cut_tree(light, "fine", data = fitted), sample_clusters(finer))
})

test_that("the split tests hold their level, on hundreds of draws", {
  run <- run_settings(1, 1, FALSE, NULL)
  shapes <- list(
    normal = rnorm, skewed = function(n) rgamma(n, 4) / 2, heavy = function(n) rt(n, 6)
  )
  for (shape in shapes) {
    withr::local_seed(1)
    scores <- matrix(shape(18000 * 5), 18000) %*% diag(c(3, 2, 1.5, 1, 1))
    space <- list(
      scores = scores, points = scores, rounding = diag(0, 5), steps = matrix(0, 0, 5),
      features = matrix(0, 0, 0), is_level = logical(5), least_size = 3L, n_strong = 3
    )
    effort <- list(draws = 60, merged = 600)
    nodes <- test_nodes(search_nodes(as_blocks(18000, 60), space, effort, run), space, effort, run)
    support <- vapply(nodes, function(node) best_split(node)$support, 0)
    # Of 300 draws at a true 5%, over 8.3% are false less than once in a hundred times.
    expect_lt(mean(support >= least_support), 0.084)
    expect_lt(mean(vapply(nodes, clustering_p, 0) < 0.2), 0.26)
  }
})
