# What must leave clear groups as they are.
groups <- rep(1:3, c(50, 40, 30))
draws <- list(
  logs = function(seed) draw_logs(groups, seed = seed),
  raw = function(seed) 2^draw_logs(groups, seed = seed),
  table = function(seed) draw_logs(groups, 9, 3, 5, seed),
  cells = function(seed) sequenced(draw_profiles(groups, seed = seed), seed = seed)
)

test_that("the order of samples and features does not matter", {
  for (seed in 1:3) {
    withr::local_seed(seed)
    for (draw in draws) {
      x <- draw(seed)
      rows <- sample(nrow(x))
      fit <- groups_of(x[rows, sample(ncol(x))])
      expect_true(same_partition(cut_tree(fit, 3), groups[rows]))
      # One split in twenty is supported by chance, and its parts must then not be called distinct.
      expect_lte(sum(tidy(fit)$verdict == "distinct"), 3)
    }
  }
})

test_that("units change neither the kind nor the groups", {
  for (name in c("logs", "raw", "table")) {
    x <- draws[[name]](4)
    kind <- groups_of(x)$recipe$kinds
    for (unit in c(1e-80, 1e-3, 1e3, 1e80)) {
      fit <- groups_of(x * unit)
      expect_identical(fit$recipe$kinds, kind)
      expect_groups(fit, groups, 0.999)
    }
  }
  expect_groups(groups_of(t(t(draws$table(5)) * 10^(-4:4))), groups, 0.999)
})

test_that("twins get the fit of the samples without them", {
  for (seed in 1:2) {
    for (draw in draws) {
      x <- draw(seed)
      rows <- c(seq_along(groups), withr::with_seed(seed, sample(120, 150, TRUE)))
      once <- groups_of(x)
      again <- groups_of(x[rows, ])
      expect_true(same_partition(sample_clusters(again), sample_clusters(once)[rows]))
      expect_equal(tree_splits(again)$support, tree_splits(once)$support, tolerance = 0.2)
      expect_equal(dim(fitted(again)), dim(x[rows, ]))
    }
  }
})

test_that("blocks of any size give the groups of the whole, with twins and missing cells", {
  many <- rep(groups, 6)
  x <- draw_logs(many, 150, shift = 3)
  x[seq_along(many) %% 5 < 2, c(TRUE, FALSE)] <- NA
  x <- rbind(x, x[1:100, ])
  for (sketch in c(100, 300, Inf)) {
    expect_groups(groups_of(x, sketch = sketch), c(many, many[1:100]), 0.999)
  }
})
