# Every sample that is predicted here is new to the fit.
types <- rep(1:4, 60)
profiles <- draw_profiles(1:5)
reference <- groups_of(sequenced(profiles[types, ]), labels = letters[types])
answers <- function(fit, new, ...) as.integer(quietly(predict(fit, new, ...)))
sureness <- function(fit, new, ...) apply(quietly(predict(fit, new, type = "prob", ...)), 1, max)

test_that("cells at a fifth of the depth find their groups, together or alone", {
  shallow <- sequenced(profiles[types, ], 300, seed = 2)
  for (align in c(TRUE, FALSE)) {
    expect_gt(mean(answers(reference, shallow, align = align) == types), 0.95)
  }
  alone <- quietly(predict(reference, shallow, type = "prob", align = FALSE))
  expect_equal(quietly(predict(reference, shallow[1:3, ], type = "prob")), alone[1:3, ])
})

test_that("another platform is aligned in its own mix of the groups, with a message", {
  mixes <- list(rep(1:3, each = 30), rep(c(1, 3), c(80, 10)))
  for (seed in 1:2) {
    x <- draw_logs(c(mixes[[1]], mixes[[seed]]), seed = seed)
    fit <- groups_of(x[1:90, ], labels = mixes[[1]])
    # Most of the offsets point toward the second group.
    offsets <- withr::with_seed(seed, rnorm(300)) + 1.5 * (1:300 %in% 26:50)
    new <- x[91:180, ] + rep(offsets, each = 90)
    expect_message(found <- predict(fit, new), "aligned", class = "bayesbiclust_message_aligned")
    expect_gt(mean(found == mixes[[seed]]), 0.97)
    expect_no_message(predict(fit, x[91:180, ]))
  }
  expect_message(predict(fit, new[1:80, ]), "another batch or platform")
  expect_error(predict(fit, new, align = NA), class = "bayesbiclust_error_argument")
})

test_that("a type that the reference lacks gets low probabilities, alone or among others", {
  mixed <- rep(1:5, c(20, 20, 20, 20, 60))
  new <- sequenced(profiles[mixed, ], seed = 3)
  expect_message(found <- predict(reference, new), "like none of the groups")
  expect_gt(mean(found[mixed == 5] == "none"), 0.9)
  expect_lt(max(sureness(reference, new)[mixed == 5]), 0.9)
  expect_gt(mean(sureness(reference, new)[mixed < 5] > 0.9), 0.9)
  expect_lt(max(sureness(reference, new[mixed == 5, ])), 0.5)
  expect_gt(mean(sureness(reference, new[mixed == 1, ]) > 0.9), 0.9)
})

test_that("a few markers are enough, and the probabilities stay honest", {
  groups <- rep(1:3, 80)
  x <- draw_logs(groups, shift = 1.5)
  fit <- groups_of(x[1:120, ], labels = groups[1:120])
  new <- x[121:240, unique(marker_table(fit, 3)$feature)]
  expect_match(capture_messages(predict(fit, new)), "learned again", all = FALSE)
  is_right <- answers(fit, new) == groups[121:240]
  expect_gt(mean(is_right), 0.9)
  expect_lt(mean(!is_right & sureness(fit, new) > 0.99), 0.02)
  lean <- groups_of(x[1:120, ], labels = groups[1:120], keep_data = FALSE)
  expect_warning(suppressMessages(predict(lean, new)), "keep_data")
})

test_that("the probabilities of groups that touch are calibrated", {
  withr::local_seed(1)
  groups <- rep(1:3, 700)
  x <- with_names(1.5 * one_hot(groups, 5) + matrix(rnorm(2100 * 5), 2100))
  fit <- groups_of(x[1:600, ], labels = groups[1:600])
  is_right <- answers(fit, x[-(1:600), ]) == groups[-(1:600)]
  expect_lt(abs(mean(is_right) - mean(sureness(fit, x[-(1:600), ]))), 0.04)
})

test_that("the alignment gives back a known shift and scale", {
  classifier <- as_classifier(reference$parameters$reference)
  points <- reference$parameters$reference$scores %*% classifier$whitening * 0.7 + 1
  none <- list(shift = numeric(ncol(points)), scale = 1, variance = 1, shares = classifier$sizes)
  once <- fit_alignment(none, classifier, points, TRUE)
  twice <- fit_alignment(once, classifier, points, TRUE)
  expect_gt(twice$log_likelihood, once$log_likelihood - 0.1)
  expect_equal(twice$scale, 0.7, tolerance = 0.02)
  expect_equal(twice$shift, rep(1, ncol(points)), tolerance = 0.05)
})

test_that("a table's missing cells leave a sample in its group, and only the prior places none", {
  fit <- groups_of(iris[c(TRUE, FALSE), 1:4], labels = iris$Species[c(TRUE, FALSE)])
  new <- replace(iris[c(FALSE, TRUE), 1:4], cbind(1:75, rep_len(1:4, 75)), NA)
  expect_gt(mean(predict(fit, new) == iris$Species[c(FALSE, TRUE)]), 0.9)
  empty <- quietly(predict(fit, new[1, ] * NA, type = "prob"))
  expect_equal(c(empty), rep(1 / 3, 3), tolerance = 0.01)
})

test_that("nearly empty cells get no sure call, and columns of NA count as lacking", {
  empty <- rbind(0, sequenced(profiles[types, ], 15, seed = 4))
  expect_match(capture_messages(found <- predict(reference, empty)), "too few counts", all = FALSE)
  expect_equal(as.character(found[1]), "none")
  expect_lt(max(sureness(reference, empty)), 0.9)
  new <- sequenced(profiles[types, ], seed = 5)
  panel <- colnames(new) %in% marker_table(reference, 3)$feature
  expect_equal(
    sureness(reference, replace(new, !panel[col(new)], NA)), sureness(reference, new[, panel])
  )
})
