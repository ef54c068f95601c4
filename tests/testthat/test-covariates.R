# Each batch shifts every feature.
with_batches <- function(x, batch, spread = 1, seed = 1) {
  x +
    withr::with_seed(seed + 99, matrix(rnorm(max(batch) * ncol(x), 0, spread), max(batch)))[batch, ]
}

counts_in_batches <- function(types, batch, level = -0.5, seed = 1, p = 600) {
  logs <- with_batches(draw_correlated(types, p, 2, 0.1, numeric, seed), batch, 0.6, seed)
  withr::local_seed(seed)
  logs <- logs + rep(rnorm(p, level), each = length(types)) + rnorm(length(types), 0, 0.3)
  matrix(rnbinom(length(logs), 10, mu = exp(logs)), length(types))
}

types <- rep(1:2, 45)
batch <- rep(1:3, each = 30)
clean <- draw_correlated(types, 400, 2.5, 0.2)
x <- `dimnames<-`(with_batches(clean, batch), list(paste0("s", 1:90), paste0("g", 1:400)))
fit <- groups_of(x, covariates = data.frame(batch))

test_that("groups are found across batches, and a message says what was allowed for", {
  expect_lt(agreement(groups_of(x), types), 0.5)
  expect_equal(agreement(fit, types), 1)
  expect_message(bicluster(x, covariates = data.frame(batch), seed = 1), "batch \\(3\\s+levels")
  expect_match(fit$preparation, "Allowing for batch")
})

test_that("a batch effect alone gives one group, with a warning that names it", {
  found <- vapply(1:6, function(seed) {
    alone <- with_batches(draw_correlated(numeric(90), 300, seed = seed), batch, seed = seed)
    n_biclusters(groups_of(alone, covariates = batch))
  }, 0L)
  expect_gte(sum(found == 1), 5)
  two <- rep(1:2, each = 100)
  cells <- counts_in_batches(numeric(200), two)
  expect_warning(
    one <- suppressMessages(bicluster(cells, covariates = data.frame(site = two), seed = 1)),
    "site", class = "bayesbiclust_warning_confounded"
  )
  expect_equal(n_biclusters(one), 1)
})

test_that("a group that only one batch has is kept", {
  groups <- rep(c(1, 2, 1, 2, 3), each = 40)
  two <- rep(1:2, c(80, 120))
  for (seed in 1:2) {
    values <- with_batches(draw_correlated(groups, 600, 2.5, 0.3, seed = seed), two, seed = seed)
    expect_equal(agreement(groups_of(values, covariates = two), groups), 1)
    cells <- Matrix::Matrix(counts_in_batches(groups, two, seed = seed), sparse = TRUE)
    found <- groups_of(cells, covariates = two)
    expect_gt(agreement(found, groups), 0.97)
    expect_s4_class(fit_data(found)$parts[[1]]$values, "dgCMatrix")
  }
})

test_that("a confounded design warns, and noise changes nothing", {
  nested <- ifelse(types == 1, 1 + (1:90 > 70), 2 + (1:90 > 30))
  expect_warning(
    kept <- suppressMessages(bicluster(clean, covariates = data.frame(nested), seed = 1)), "nested"
  )
  expect_equal(agreement(kept, types), 1)
  noise <- withr::with_seed(1, data.frame(age = rnorm(90), day = sample(letters[1:4], 90, TRUE)))
  expect_no_warning(same <- suppressMessages(bicluster(clean, covariates = noise, seed = 1)))
  expect_equal(agreement(same, types), 1)
})

test_that("numbers and factors are allowed for at once, also in a mixed table", {
  age <- withr::with_seed(1, runif(90, 20, 80))
  aged <- x + outer(age, sin(1:400)) / 15
  expect_equal(agreement(groups_of(aged, covariates = data.frame(batch, age)), types), 1)
  table <- withr::with_seed(1, data.frame(
    size = 6 * types + 9 * batch + rnorm(90), weight = age + 30 * types + rnorm(90),
    colour = letters[batch], length = 5 * types + rnorm(90), age, batch
  ))
  mixed <- groups_of(table, covariates = c("age", "batch"))
  expect_equal(agreement(mixed, types), 1)
  expect_false(any(feature_membership(mixed)["colour", ]))
  expect_identical(quietly(predict(mixed, table)), sample_clusters(mixed))
  expect_lt(max(abs(residuals(mixed)[, "colour"])), 0.1)
})

test_that("the effects are those of lm() and of a penalised glm()", {
  step <- list(terms = learn_terms(data.frame(batch = factor(batch))))
  step$covariates <- data.frame(batch = factor(batch))
  rows <- 1:90 %% 7 != 0
  strata <- regression_strata(step, types)
  found <- regress_columns(list(values = replace(x[, 1:2], !rows, NA)), strata, "identity")
  model <- coef(lm(x[rows, 2] ~ factor(types[rows]) + factor(batch[rows])))
  expect_equal(found[2, c(2, 4, 5)] - found[2, c(1, 3, 3)], unname(model[-1]), tolerance = 1e-4)
  counts <- pmin(counts_in_batches(types, batch, 1)[, 1:3], 20)
  for (link in c("log", "logit")) {
    trials <- if (link == "logit") 20 else 1
    found <- regress_columns(list(values = counts, trials = trials), strata, link)
    design <- strata$design[strata$rows, ]
    gradient <- crossprod(design, counts - trials * links[[link]]$mean(design %*% t(found)))
    expect_equal(unname(gradient), t(found) * c(0.01, 0.01, 1, 1, 1), tolerance = 1e-4)
  }
})

test_that("markers, heatmaps, fitted values and stability allow for the batches", {
  expect_lt(sum(feature_membership(fit)[-(1:40), ]), 12)
  expect_true(all(top_features(fit, 10)$feature %in% paste0("g", 1:40)))
  by_batch <- function(values) mean(abs(scale(rowsum(values, batch) / 30, scale = FALSE)))
  expect_lt(by_batch(residuals(fit)), by_batch(x) / 20)
  expect_lt(by_batch(data_cells(fit_data(fit), 1:400)), by_batch(x) / 20)
  expect_gt(min(stability(fit, 1, seed = 1)$sample_agreement), 0.95)
  without <- groups_of(x, covariates = data.frame(batch), keep_data = FALSE)
  expect_equal(top_features(without, data = x[90:1, ]), top_features(fit))
  expect_draws(autoplot(fit))
})

test_that("new samples are placed, also from a new batch with another mix of groups", {
  groups <- c(types, rep(1:2, c(27, 3)), 1:2)
  batches <- c(batch, rep(4, 30), 1, 3)
  draws <- list(
    with_batches(draw_correlated(groups, 400, 2.5, 0.2), batches),
    counts_in_batches(groups, batches)
  )
  for (all in draws) {
    first <- groups_of(all[1:90, ], covariates = data.frame(batch))
    expect_message(
      new <- predict(first, all[-(1:90), ], covariates = batches[-(1:90)]), "new, so their effects"
    )
    expect_gt(mean(new == sample_clusters(first)[groups[-(1:90)]]), 0.9)
  }
  expect_identical(predict(fit, x, covariates = batch), sample_clusters(fit))
  expect_error(predict(fit, x), "covariates", class = "bayesbiclust_error_argument")
  expect_error(predict(groups_of(clean), clean, covariates = batch), "unless the fit had them")
})

test_that("the other fitters allow for batches where their data's type lets them", {
  counts <- counts_in_batches(types, batch, 2, p = 200)
  for (method in c("bbc1", "bbc2", "hbbc", "vem", "sslb", "gbc", "mfa")) {
    for (values in list(x[, 1:100], counts)[c(TRUE, method != "mfa")]) {
      own <- quietly(every_fitter()[[method]](values, covariates = data.frame(batch)))
      members <- sample_membership(own)
      expect_lt(max(shares_explained(members, factor(batch)), 0), least_confounding)
      expect_equal(nrow(quietly(predict(own, values, "prob", covariates = batch))), 90)
      expect_lt(max(shares_explained(residuals(own)[, 1:20], factor(batch))), 0.3)
    }
  }
  expect_error(fit_bbc1(x > 0, covariates = batch), "fit_groups")
  expect_error(every_fitter()$modules(x, covariates = batch), "fit_groups")
})

test_that("GBC allows for batches in binary features", {
  members <- 1:180 %% 5 == 0
  three <- rep(1:3, each = 60)
  logits <- with_batches(4 * outer(members, 1:300 <= 40) - 1.5, three)
  binary <- withr::with_seed(1, 1 * (logits + rlogis(length(logits)) > 0))
  own <- quietly(fit_gbc(binary, covariates = three, seed = 1))
  expect_equal(ncol(sample_scores(own)), 1)
  expect_gt(cor(sample_membership(own)[, 1], members), 0.95)
  expect_lt(max(abs(rowsum(residuals(own), three) / 60)), 0.15)
})

test_that("thinned counts have the distribution of a lower rate", {
  withr::local_seed(1)
  thinned <- thin_counts(rnbinom(2e4, 4, mu = 12), rep(0.25, 2e4), runif(2e4))
  expect_equal(c(mean(thinned), var(thinned)), c(3, 3 + 9 / 4), tolerance = 0.04)
})

test_that("covariates can be named in an object, and are matched by the samples' names", {
  reversed <- data.frame(batch, row.names = rownames(x))[90:1, , drop = FALSE]
  expect_identical(groups_of(x, covariates = reversed), fit)
  skip_if_not_installed("SummarizedExperiment")
  object <- SummarizedExperiment::SummarizedExperiment(t(x), colData = data.frame(batch))
  named <- groups_of(object, covariates = "batch")
  expect_identical(sample_clusters(named), sample_clusters(fit))
  expect_identical(predict(named, object[, 1:3]), sample_clusters(fit)[1:3])
  layers <- list(a = object[1:200, ], b = x[, 201:400])
  expect_equal(agreement(groups_of(layers, covariates = "batch"), types), 1)
  expect_error(bicluster(object, covariates = "donor"), "no column \"donor\".*batch")
})

test_that("bad covariates get a clear error", {
  expect_error(bicluster(x, covariates = replace(batch, 4, NA)), "missing.*s4")
  expect_error(bicluster(x, covariates = batch[-1]), "90 samples.*89")
  expect_error(bicluster(x, covariates = letters[batch[-1]]), "90 samples")
  expect_error(bicluster(x, covariates = data.frame(id = paste("n", 1:90))), "too many")
  expect_error(bicluster(x, covariates = mean), "data frame")
  expect_message(fit_groups(clean, covariates = rep(1, 90)), "do not vary")
})

test_that("associate() and the report point out groups that line up with a batch", {
  plain <- groups_of(x)
  known <- data.frame(seq_batch = batch, type = types)
  expect_message(associate(plain, known), "seq_batch.*covariates", class = "bayesbiclust_message")
  expect_no_message(associate(fit, known))
  page <- report(
    plain, withr::local_tempfile(fileext = ".html"), annotation = known, max_biclusters = 0
  )
  expect_match(paste(readLines(page), collapse = " "), "may be a batch effect.*may be biology")
})

test_that("a state that only some donors have is not erased", {
  donor <- rep(1:6, each = 60)
  types <- rep(1:3, 120)
  states <- replace(types, types == 1 & donor > 3, 4)
  effects <- withr::with_seed(1, matrix(rnorm(6 * 300, 0, 0.3), 6))
  x <- draw_logs(types) + 1.2 * outer(states == 4, 1:300 %in% 201:225) + effects[donor, ]
  expect_groups(groups_of(x, covariates = data.frame(donor = letters[donor])), states)
})
