# What `probe` gives with the baseline kernels, after checking that every build gives the same bits.
in_every_build <- function(probe, ...) {
  baseline <- probe(..., kernels = "baseline")
  for (kernels in setdiff(cpp_available_kernels(), "baseline")) {
    expect_identical(probe(..., kernels = kernels), baseline)
  }
  baseline
}

normal_matrix <- function(rows, columns) matrix(rnorm(rows * columns), rows, columns)

test_that("log and exp are right to rounding", {
  values <- c(0, withr::with_seed(1, c(runif(5000, -400, 700), runif(5002, -1, 1))))
  found <- in_every_build(probe_log_exp, values)
  expect_lt(max(abs(found$exp / exp(values) - 1)), 1e-15)
  expect_lt(max(abs(found$log - log(found$exp)) / pmax(abs(values), 1e-300)), 1e-15)
  expect_equal(log(probe_log_exp(-Inf, "auto")$exp), -400)
})

test_that("the product is right by both routes", {
  withr::local_seed(1)
  for (size in list(c(1, 1, 1), c(7, 300, 9), c(12, 513, 16), c(5, 0, 3), c(4, 6, 0))) {
    a <- normal_matrix(size[1], size[2])
    b <- normal_matrix(size[2], size[3])
    expect_equal(in_every_build(probe_products, a, b), list(a %*% b, a %*% b))
  }
})

test_that("the batched inverse is right, whether or not the last panel is full", {
  withr::local_seed(1)
  pack <- function(all) c(do.call(rbind, lapply(all, function(one) one[upper.tri(one, TRUE)])))
  for (n in c(1:9, 30)) {
    matrices <- replicate(4, crossprod(normal_matrix(n + 3, n)), simplify = FALSE)
    expect_equal(in_every_build(probe_invert, pack(matrices), n), pack(lapply(matrices, solve)))
  }
})

test_that("a sparse line sums rows, and spreads one, at every width", {
  withr::local_seed(1)
  for (width in c(1, 4, 7, 12, 16, 17, 24, 27, 35)) {
    for (n_stored in c(0, 7)) {
      table <- normal_matrix(10, width)
      places <- sort(sample(10, n_stored))
      line <- replace(numeric(10), places, rnorm(n_stored))
      row <- rnorm(width)
      expect_equal(
        in_every_build(probe_sparse_line, table, places + 4, line[places], 5, row),
        list(sum = c(line %*% table), spread = table + outer(line, row))
      )
    }
  }
})

test_that("the costs of merging are Ward's, whatever lies past the last cluster", {
  withr::local_seed(1)
  for (n in c(2, 3, 31, 32, 33, 47)) {
    centres <- normal_matrix(3, 48)
    sizes <- sample(9, 48, TRUE)
    own <- sample(n, 1)
    centres[, -seq_len(n)] <- centres[, own]
    costs <- colSums((centres - centres[, own])^2) / (1 / sizes + 1 / sizes[own])
    expect_equal(
      in_every_build(probe_merge_costs, rbind(centres, sizes), n, own - 1),
      list(costs = costs[seq_len(n)], nearest = which.min(replace(costs[seq_len(n)], own, Inf))),
      tolerance = 1e-6
    )
  }
  expect_equal(in_every_build(probe_merge_costs, matrix(1, 2, 40), 40, 0)$nearest, 2)
})

test_that("the best cut and the ranked values are those of a full sort", {
  withr::local_seed(1)
  draws <- list(
    rnorm, runif, rcauchy, function(n) rexp(n)^3, function(n) rnorm(n, 4 * (runif(n) < 0.3)),
    function(n) rnorm(n, 2.5 * (runif(n) < 0.5)), function(n) rpois(n, 2) + c(0.5, numeric(n - 1))
  )
  for (draw in draws) {
    for (n in c(6, 7, 25, 300, 2001)) {
      values <- c(scale(draw(n), scale = FALSE))
      least <- if (n == 300) 60 else 3
      below <- least:(n - least)
      share <- below / n
      left <- 1 - cumsum(sort(values))[below]^2 / (n * share * (1 - share) * sum(values^2))
      gains <- -log(left) / 2 + share * log(share) + (1 - share) * log(1 - share)
      ranks <- sample(n)
      expect_equal(
        probe_best_cut(values, least, ranks - 1),
        list(below = below[which.max(gains)], gain = max(gains), ranked = sort(values)[ranks])
      )
    }
  }
  expect_equal(probe_best_cut(numeric(20), 3, 19), list(below = 3, gain = -Inf, ranked = 0))
})

test_that("products in single precision have six digits, at any scale and any mean", {
  withr::local_seed(1)
  for (n in c(5, 256, 257, 5000)) {
    x <- matrix(rpois(n * 7, rep(c(0, 0.01, 0.1, 1, 3, 3, 3), each = n)), n)
    x[, 6] <- x[, 6] + 1e6
    x[2, 4:6] <- NA
    x <- x * 1e60
    centre <- colMeans(x, TRUE)
    cells <- without_missing(t((t(x) - centre) * 1:7))
    by <- list(normal_matrix(7, 19) * 1e-70, normal_matrix(n, 3))
    for (values in list(x, as_general_sparse(x))) {
      design <- list(values = values, n_samples = n, centre = centre, weights = 1:7)
      found <- in_every_build(probe_single_products, design, by[[1]], by[[2]])
      expect_equal(found[[1]] * 1e10, cells %*% by[[1]] * 1e10, tolerance = 1e-6)
      expect_equal(found[[2]], crossprod(cells, by[[2]]), tolerance = 1e-5)
      expect_equal(cpp_space_lengths(design, 2), rowSums(cells^2))
    }
  }
})

test_that("a mixture's weights are the same in every build, for new samples too", {
  labels <- rep_len(1:3, 125)
  points <- withr::with_seed(1, normal_matrix(125, 5) + labels)
  shares <- 0.7 * one_hot(labels, 3) + 0.1
  mixture <- estimate_groups(points, shares)
  found <- in_every_build(probe_weigh_groups, mixture, points, shares)
  expect_equal(found$moved, max(abs(found$probabilities - shares)))
  expect_equal(found$error, sum((found$probabilities - shares)^2))
  widths <- 1 + 1 / mixture$sizes
  distances <- t(squared_distances(points %*% mixture$whitening, mixture$centres))
  expect_equal(
    in_every_build(probe_weigh_groups, mixture, points, shares[, 0])$log_weights,
    t(log1p(mixture$sizes) - distances / widths / 2 - 5 / 2 * log(widths))
  )
})

test_that("dot products, multiples and regressions along rows are right for any shape", {
  withr::local_seed(1)
  for (n_rows in 2:9) {
    for (n in c(0, 3, 8, 13)) {
      rows <- normal_matrix(n_rows, n + 2)
      used <- rows[, seq_len(n), drop = FALSE]
      values <- rnorm(n)
      multiples <- replace(rnorm(n_rows), 2, 0)
      expect_equal(in_every_build(probe_long_rows, rows, values, multiples), list(
        dots = multiples + c(used %*% values), sum = values + c(multiples %*% used),
        regression = c(used[1:2, , drop = FALSE] %*% (values * used[1, ]))
      ))
    }
  }
})

test_that("the binomial's terms are right, for rare events too", {
  withr::local_seed(1)
  for (range in list(c(-4, 4), c(-40, -20), c(20, 40))) {
    logits <- runif(300, range[1], range[2])
    trials <- c(0, if (range[2] < 0) round(3 / plogis(logits[-1])) else sample(20, 299, TRUE))
    counts <- if (range[2] < 0) c(0, rpois(299, 3)) else round(runif(300) * trials)
    expect_equal(in_every_build(probe_binomial, logits, counts, trials), list(
      sum = sum(counts * plogis(logits, log.p = TRUE)) +
        sum((trials - counts) * plogis(-logits, log.p = TRUE)),
      gradients = counts - trials * plogis(logits), curvatures = trials * dlogis(logits)
    ), tolerance = 1e-12)
  }
})

test_that("pairs of rows are multiplied, and an item moves in them, at every width", {
  withr::local_seed(1)
  for (width in c(1, 4, 5, 8, 11, 16, 21)) {
    for (n_pairs in c(1, 6, 31, 32)) {
      a <- matrix(sample(9, 12 * width, TRUE), 12)
      b <- matrix(runif(3 * width), 3)
      scales <- matrix(runif(2 * width), 2)
      pairs <- cbind(sample(12, n_pairs, TRUE), sample(3, n_pairs, TRUE))
      is_plain <- runif(n_pairs) < 0.5
      factors <- a[pairs[, 1], , drop = FALSE] + b[ifelse(is_plain, 1, pairs[, 2]), , drop = FALSE]
      products <- apply(rbind(factors, scales), 2, prod)
      columns <- c(if (n_pairs == 6) 1000 else sample(width, 1), sample(width, 1))
      change <- (seq_len(width) == columns[2]) - (seq_len(width) == columns[1])
      plain <- sum(2^(which(is_plain) - 1))
      expect_equal(
        in_every_build(probe_row_pairs, a, b, pairs - 1L, plain, scales, columns - 1),
        list(
          products = products, total = sum(products),
          moved = a + outer(tabulate(pairs[, 1], 12), change)
        )
      )
    }
  }
})

test_that("arithmetic over many rows is right, and the same on any number of threads", {
  withr::local_seed(1)
  for (size in list(c(3, 2, 1), c(3000, 40, 30), c(100, 520, 3))) {
    a <- normal_matrix(size[1], size[2])
    b <- normal_matrix(size[1], size[3]) * rbinom(size[1] * size[3], 1, 0.3)
    weights <- runif(size[1])
    found <- probe_many_rows(a, b, weights, 1, 1)
    expect_equal(found, list(
      cross = crossprod(a, b), sparse = crossprod(a, b), product = a %*% crossprod(a, b),
      transposed = t(a), gram = crossprod(a[-1, ] * sqrt(weights[-1]))
    ))
    expect_identical(probe_many_rows(a, b, weights, 1, 2), found)
  }
})

test_that("values are sorted however they are spread", {
  withr::local_seed(1)
  spreads <- list(
    numeric(), 1, rep(2, 40), rnorm(500), rcauchy(500)^3, c(0, 5e-324, 0), c(1e308, -1e308, 0),
    as.double(rpois(300, 2))
  )
  for (values in spreads) expect_identical(probe_sorted(values), sort(values))
})

test_that("pairs of options are weighed right at any length", {
  withr::local_seed(1)
  for (n in c(1:9, 1000, 2503)) {
    a <- c(-Inf, rnorm(n - 1, sd = 30))
    b <- if (n > 1000) c(0, a[-1]) else rnorm(n, sd = 30)
    found <- in_every_build(probe_weigh_pairs, a, b)
    expect_equal(log(found$first), pmax(plogis(a - b, log.p = TRUE), -400))
    expect_equal(log(found$second), plogis(b - a, log.p = TRUE))
    expect_equal(found$log_total, sum(pmax(a, b) + log1p(exp(-abs(a - b)))))
  }
})
