one_run <- list(seed = 1, threads = 1, progress = FALSE)

test_that("Ward's merges are those of hclust()", {
  for (seed in 1:10) {
    withr::local_seed(seed)
    points <- matrix(rnorm(50 * seed), 50)
    reference <- hclust(dist(points), "ward.D2")
    found <- probe_ward(points, 4)
    expect_equal(found$costs, reference$height^2 / 2, tolerance = 1e-6)
    expect_equal(probe_ward(1e80 * (points + 1e6), 4)$labels, found$labels)
    expect_true(same_partition(found$labels, cutree(reference, 4)))
  }
  expect_equal(sum(probe_ward(matrix(1, 9, 2), 2)$costs), 0)
})

test_that("the components are the eigenvectors of the Gram matrix, with or without its diagonal", {
  for (p in c(8, 120)) {
    for (
      x in list(draw_correlated(numeric(150), p), pmax(draw_correlated(numeric(150), p), 1) - 1)
    ) {
      data <- quietly(typed(x))
      found <- principal_components(design_of(data, seq_len(p)), 10, one_run)
      gram <- tcrossprod(scale(x, scale = FALSE))
      expect_equal(found$lengths, diag(gram))
      if (p > most_table_columns) diag(gram) <- 0
      centring <- diag(150) - 1 / 150
      exact <- eigen(centring %*% gram %*% centring, TRUE)
      expect_equal(
        abs(found$scores[, 1:3]), abs(exact$vectors[, 1:3] %*% diag(sqrt(exact$values[1:3]))),
        tolerance = 1e-4
      )
    }
  }
})

test_that("the edge of the noise parts the gradients from the rest", {
  for (seed in 1:5) {
    strong <- vapply(c(0, 0.7), function(strength) {
      x <- draw_correlated(numeric(100), 400, strength = strength, seed = seed)
      embed_samples(quietly(typed(x)), 30, one_run)$n_strong
    }, 0)
    expect_equal(strong, c(0, 3))
  }
})

test_that("the nearest neighbours are exact, and of equal ones the first", {
  withr::local_seed(1)
  for (points in list(matrix(rnorm(900), 300), matrix(rpois(900, 1), 300), matrix(0, 6, 2))) {
    distances <- unname(as.matrix(dist(points))) + diag(Inf, nrow(points))
    for (k in c(1, 5)) {
      exact <- apply(distances, 1, function(row) order(row)[seq_len(k)])
      expect_equal(c(t(cpp_space_neighbours(points, nrow(points), k, 2))), c(exact))
    }
  }
})

test_that("resamples that share their neighbours get those of their own search", {
  withr::local_seed(1)
  space <- list(points = matrix(rnorm(1200), 400))
  subsets <- lapply(c(320, 320, 110, 9, 1), function(size) sort(sample(400, size)))
  graphs <- neighbour_graphs(subsets, space, 2)
  expect_equal(graphs, lapply(subsets, function(rows) neighbour_graphs(list(rows), space, 2)[[1]]))
  graph <- graphs[[1]]
  rows <- graph$rows[1:200]
  sides <- 1L + (space$points[rows, 1] > 0)
  links <- matrix(0, 320, 320)
  links[cbind(c(row(graph$neighbours)), c(graph$neighbours))] <- 1
  links <- links + t(links)
  at <- split(1:200, sides)
  expect_equal(
    mixing_of(graph, rows, sides),
    sum(links[at[[1]], at[[2]]]) * sum(links) / sum(links[at[[1]], ]) / sum(links[at[[2]], ])
  )
})

test_that("the linked sets are the connected parts of the graph", {
  withr::local_seed(1)
  for (n in c(2, 30, 200)) {
    neighbours <- matrix(sample(n, 2 * n, TRUE), n)
    apart <- 1 - diag(n)
    apart[cbind(seq_len(n), neighbours[, 1])] <- 0
    parts <- cutree(hclust(as.dist(apart * t(apart)), "single"), h = 0.5)
    expect_equal(linked_sets(neighbours, 1), parts)
  }
  expect_equal(linked_sets(matrix(c(1L, NA, NA, 2L), 2)), 1:2)
})

test_that("a mixture takes the steps that plain R would", {
  estimate <- function(points, shares, width, blur) {
    n <- nrow(points)
    centres <- crossprod(shares, points) / colSums(shares)
    within <- (crossprod(points) + n * blur - crossprod(centres * sqrt(colSums(shares)))) / (n - 3)
    sphere <- width * sum(diag(within)^2) / sum(diag(within))
    whitening <- inverse_root((n * within + diag(4 * sphere, 4)) / (n + 4))
    list(
      whitening = whitening, centres = centres %*% whitening, sizes = colSums(shares),
      own_weight = n / (n + 4) / (n - 3), width = width
    )
  }
  blur <- diag(0.01, 4)
  for (seed in 1:6) {
    labels <- rep(1:3, c(20, 12, 8))
    points <- withr::with_seed(seed, t(matrix(rnorm(160, sd = c(3 * seed, 1, 1, 1)), 4)))
    points[, 2] <- points[, 2] + seed * labels
    shares <- one_hot(labels, 3) * 1
    weigh <- function(width) {
      probe_weigh_groups(estimate(points, shares, width, blur), points, shares, "auto")
    }
    errors <- vapply(sphere_widths, function(width) weigh(width)$error, 0)
    width <- sphere_widths[which(errors <= min(errors) + mixture_tolerance)[1]]
    found <- fit_mixture(points, labels, blur)
    for (round in seq_len(found$rounds - 1)) shares <- weigh(width)$probabilities
    expect_equal(found$mixture, estimate(points, shares, width, blur), tolerance = 1e-6)
    expect_true(found$rounds == most_mixture_rounds || weigh(width)$moved < mixture_tolerance)
    task <- list(rows = 40:1 + 1, labels = rev(labels))
    again <- fit_mixtures(rbind(0, points), list(task, task), blur)
    expect_equal(again[[2]]$probabilities[40:1, ], found$probabilities)
  }
})

test_that("searching ahead changes no split of the tree", {
  space <- embed_samples(quietly(typed(draw_logs(rep(1:3, 80)))), 30, one_run)
  tree <- default_tree(space, one_run)
  long <- split_further(tree, space, 0, one_run, usual = 20)
  for (usual in c(4, 9)) {
    expect_identical(
      split_further(tree, space, 0, one_run, usual)$splits, long$splits[seq_len(usual - 1)]
    )
  }
  for (split in long$splits[-seq_len(tree$k - 1)]) {
    node <- search_nodes(list(split$rows), space, describing_effort, one_run)
    if (!best_split(node[[1]])$has_gap) node <- test_nodes(node, space, describing_effort, one_run)
    expect_equal(split$support, best_split(node[[1]])$support)
  }
})

test_that("the components of tall data are the eigenvectors of the features' Gram matrix", {
  x <- pmax(draw_correlated(numeric(700), 120), 1) - 1
  design <- design_of(quietly(typed(x)), seq_len(120))
  found <- principal_components(design, 10, one_run, from_features = TRUE)
  centred <- scale(x, scale = FALSE)
  exact <- eigen(`diag<-`(crossprod(centred), 0), TRUE)
  expect_equal(abs(found$loadings[, 1:3]), abs(exact$vectors[, 1:3]), tolerance = 1e-3)
  expect_equal(found$scores, centred %*% found$loadings)
  expect_equal(found$lengths, rowSums(centred^2))
  expect_equal(n_strong_components(found, 120), 3)
  expect_length(project(c(design, found["loadings"]), x[0, ])$lengths, 0)
})

test_that("the rounding of one vast column makes no component", {
  x <- withr::with_seed(1, matrix(rnorm(600 * 80), 600) + outer(1:600 %% 2, 1:80 > 60))
  for (scale in c(1e3, 1e4, 3e4)) {
    scaled <- cbind(scale * x[, 1], x[, -1])
    design <- list(
      values = scaled, n_samples = 600, centre = colMeans(scaled), weights = rep(1, 80)
    )
    found <- cpp_space_embed(design, 10, TRUE, TRUE, one_run)$values
    exact <- eigen(`diag<-`(crossprod(scale(scaled, scale = FALSE)), 0), TRUE)$values
    expect_lt(max(found / exact[seq_along(found)]), 1.1)
  }
})

test_that("a held-out weight equals that from the other samples", {
  labels <- rep(1:3, c(700, 594, 6))
  points <- withr::with_seed(1, matrix(rnorm(4 * 1300), 1300) + labels)
  shares <- one_hot(labels, 3) * 1
  mixture <- estimate_groups(points, shares)
  found <- probe_weigh_groups(mixture, points, shares, "auto")
  centres <- rowsum(points, labels) / tabulate(labels)
  for (i in c(1, 1025, 1300)) {
    residual <- points[i, ] - centres[labels[i], ]
    covariance <- solve(tcrossprod(mixture$whitening)) - mixture$own_weight * tcrossprod(residual)
    sizes <- tabulate(labels[-i])
    distances <- mahalanobis(rowsum(points[-i, ], labels[-i]) / sizes, points[i, ], covariance)
    widths <- 1 + 1 / sizes
    exact <- log1p(sizes) - unname(distances) / widths / 2 - 4 / 2 * log(widths)
    expect_equal(found$log_weights[i, ], exact, tolerance = 1e-6)
  }
  expect_equal(found$probabilities, softmax_rows(found$log_weights))
  expect_equal(found$sums, crossprod(found$probabilities, points))
})

test_that("the chain draws partitions with their exact posterior", {
  points <- cbind(c(-2, -1.5, 0, 1, 2.5), c(0, 1, 0, -1, 0.5))
  partitions <- all_partitions(5, 3, FALSE)
  log_mass <- apply(partitions, 1, function(labels) {
    covariance <- diag(5) + 2 * outer(labels, labels, "==")
    sum(lfactorial(tabulate(labels))) - lfactorial(3 - max(labels)) -
      determinant(covariance)$modulus - sum(points * solve(covariance, points)) / 2
  })
  exact <- setNames(proportions(exp(log_mass)), apply(partitions, 1, partition_key))
  model <- list(
    points = points, labels = rep(1L, 5), k = 3, centre_variance = 2, keeps = rep(TRUE, 30000)
  )
  chain <- run_tasks(cpp_groups_chains, list(1), model, one_run, "Sampling", 30000)[[1]]
  expect_lt(total_variation(t(matrix(as.integer(chain$draws), 5)), exact), 0.03)
})

test_that("the moments by group are the same for dense and sparse values, with missing cells", {
  x <- replace(draw_counts(numeric(12), 7) * 1, c(3, 20), NA)
  groups <- rep(1:3, 4)
  for (values in list(x, Matrix::Matrix(x, sparse = TRUE))) {
    found <- group_moments(values, groups, 3)
    expect_equal(found$size, unname(t(rowsum(1 - is.na(x), groups))))
    expect_equal(found$sum, unname(t(rowsum(x, groups, na.rm = TRUE))))
    expect_equal(found$squares, unname(t(rowsum(x^2, groups, na.rm = TRUE))))
  }
})

test_that("outliers that drift into a gradient make no group", {
  points <- withr::with_seed(1, cbind(runif(300, -9, 9), rnorm(300)))
  leaves <- 1L + (rank(points[, 1]) <= 4)
  tree <- list(
    paths = divide_leaf(no_splits(), 1), leaves = leaves, splits = list(list(support = 1))
  )
  expect_equal(settle_groups(tree, list(points = points, blur = 0))$k, 1)
})

test_that("a rare group that the large groups' splits have cut is joined again", {
  labels <- rep(1:5, c(600, 600, 600, 600, 60))
  centres <- rbind(cbind(diag(4), 0) * 14, c(3.5, 3.5, 3.5, 3.5, 12))
  points <- withr::with_seed(1, centres[labels, ] + rnorm(5 * length(labels)))
  space <- list(points = points, blur = 0)
  pieces <- replace(labels, labels == 5 & points[, 1] > 3.5, 6L)
  tree <- list(
    paths = Reduce(divide_leaf, c(1, 1, 2, 1, 2), no_splits()), leaves = pieces,
    splits = lapply(1:5, function(s) list(support = s, has_gap = TRUE))
  )
  found <- join_pieces(tree, space)
  expect_equal(found$tree$leaves, labels)
  expect_equal(found$joined, 5)
  expect_equal(dim(found$tree$paths), c(5, 4))
  expect_length(found$tree$splits, 4)
  tree$splits[[5]]$has_gap <- FALSE
  expect_identical(join_pieces(tree, space)$tree, tree)
})

test_that("a marker's probability is the posterior of the slab", {
  leaves <- rep(1:4, c(12, 9, 6, 5))
  x <- withr::with_seed(1, cbind(matrix(rnorm(96), 32) + outer(leaves == 2, 0:2), 7))
  summaries <- group_summaries(group_moments(x, leaves, 4), c(1, 2, 1, 0))
  sides <- list(x[leaves %in% c(1, 3), ], x[leaves == 2, ])
  within <- vapply(sides, function(side) (nrow(side) - 1) * apply(side, 2, var), numeric(4))
  pooled <- (rowSums(within) + apply(x[leaves < 4, ], 2, var) * 26 / 27) / 26
  variances <- (within + 10 * pooled) / rep(c(17, 8) + 10, each = 4)
  expect_equal(summaries$variance, variances)
  expect_equal(summaries$excess[, 1], colMeans(sides[[1]]) - colMeans(sides[[2]]))
  effect <- summaries$excess[, 1] / sqrt(rowMeans(variances))
  error <- drop(variances %*% c(1 / 18, 1 / 9)) / rowMeans(variances)
  slab <- 0.1 * dnorm(effect, 0, sqrt(error + 1.5^2))
  exact <- slab / (slab + 0.9 * dnorm(effect, 0, sqrt(error + 0.15^2)))
  expect_equal(differ(summaries, 1:4, 5:8)$probability, c(exact[1:3], 0))
})
