test_that("with known groups, the intervals are Student's and Wilson's", {
  withr::local_seed(1)
  groups <- rep(c("a", "b"), c(40, 20))
  table <- data.frame(
    size = c(NA, rnorm(59)), smokes = c(runif(40) < 0.4, logical(20)),
    sex = sample(c("female", "male"), 60, TRUE)
  )
  picture <- autoplot(quietly(bicluster(table, labels = groups, seed = 1)), "profiles")
  expect_identical(ggplot2::layer_scales(picture)$y$labels, c("size", "smokes", "sex: male"))
  ends <- unname(as.matrix(picture$data[c("lower", "upper")]))
  expect_equal(ends[1, ], c(t.test(scale(table$size)[1:40])$conf.int))
  wilson <- function(x) c(suppressWarnings(prop.test(sum(x), length(x), correct = FALSE))$conf.int)
  expect_equal(ends[2, ], wilson(table$smokes[1:40]))
  expect_equal(ends[5, ], wilson(table$smokes[41:60]))
  expect_draws(picture)
})

test_that("the profiles of latent classes hold the true rates, and allow for the doubt", {
  withr::local_seed(1)
  rates <- rbind(rep(0.75, 8), rep(0.25, 8))
  answers <- 1 * (matrix(runif(400 * 8), 400) < rates[rep(1:2, c(260, 140)), ])
  fit <- quietly(bicluster(answers, seed = 1))
  drawn <- autoplot(fit, "profiles")$data
  expect_gte(sum(drawn$lower < c(t(rates)) & drawn$upper > c(t(rates))), 14)
  expect_equal(drawn$mean, c(coef(fit)), tolerance = 0.03)
  expect_equal(ggplot2::layer_scales(autoplot(fit, "profiles"))$x$get_limits(), 0:1)
  fixed <- profile_means(answers, list(sample_membership(fit)), rep(TRUE, 8))
  expect_gt(mean(drawn$upper - drawn$lower), 1.05 * mean(fixed$upper - fixed$lower))
})

test_that("a few ratings show each answer, and many their means", {
  withr::local_seed(1)
  words <- c("no", "perhaps", "yes")
  ratings <- data.frame(lapply(rlang::set_names(letters[1:16]), function(item) {
    ordered(sample(words, 40, TRUE), words)
  }))
  fit <- quietly(bicluster(ratings, labels = rep(1:2, 20), seed = 1))
  picture <- autoplot(fit, "profiles")
  expect_equal(picture$data$mean, c(t(rowsum(data.matrix(ratings) - 1, rep(1:2, 20)))) / 20)
  expect_match(picture$labels$caption, "0\\s=\\sno")
  one <- autoplot(fit, "profiles", features = "b")$data
  expect_equal(one$mean, c(table(ratings$b, rep(1:2, 20))) / 20)
})

test_that("the block model and MFA have the markers of their clusters of samples", {
  x <- planted_values()[, 1:16]
  fits <- quietly(list(
    fit_lbm(x, 2, 2, engine = "vem", seed = 1),
    fit_mfa(x, k = 2, q = 2, models = "UUUU", starts = 1, seed = 1)
  ))
  for (fit in fits) {
    picture <- autoplot(fit, "dots", n_markers = 3)
    shown <- ggplot2::layer_scales(picture)$y$labels
    clusters <- sample_clusters(fit)
    expect_equal(picture$data$value, c(t(rowsum(scale(x[, shown]), clusters) / tabulate(clusters))))
    expect_gte(sum(shown %in% colnames(x)[1:10]), 3)
  }
})

test_that("only ordered levels share a ramp", {
  withr::local_seed(1)
  table <- data.frame(
    sex = sample(c("female", "male"), 60, TRUE),
    eyes = sample(c("blue", "brown", "grey"), 60, TRUE),
    pain = ordered(sample(c("mild", "bad", "worst"), 60, TRUE), c("mild", "bad", "worst"))
  )
  fit <- quietly(bicluster(table, k = 1, seed = 1))
  for (most in c(60, 20)) {
    picture <- autoplot(fit, "heatmap", max_samples = most)
    colours <- tapply(ggplot2::layer_data(picture)$fill, picture$data$value, unique)
    expect_identical(as.vector(colours[levels(table$pain)]), blues)
    lab <- grDevices::convertColor(t(grDevices::col2rgb(colours)) / 255, "sRGB", "Lab")
    expect_gt(min(dist(lab)), 25)
  }
  mixed <- quietly(bicluster(cbind(table[1:2], size = rnorm(60)), k = 1, seed = 1))
  picture <- autoplot(mixed, "heatmap")
  expect_equal(c(table(paste(layer_input(picture, 2)$value))), c(table(unlist(table[1:2]))))
  expect_draws(picture)
})

test_that("coef() says which scale each row is on", {
  withr::local_seed(1)
  table <- data.frame(height = rnorm(80, 170), income = exp(rnorm(80)), smokes = runif(80) < 0.5)
  fit <- quietly(bicluster(table, k = 1, seed = 1))
  expect_identical(feature_table(fit)$scale, c("as given", "log2(x)", "probability"))
  expect_message(rows <- coef(fit), "log2(x): \"income\"", fixed = TRUE)
  expect_equal(
    c(rows), with(table, c(mean(height), mean(log2(income)), mean(smokes))), tolerance = 0.02
  )
  expect_silent(coef(quick_fit(planted())))
  expect_identical(unique(feature_table(quietly(quick_gbc(planted())))$scale), "log odds")
})

test_that("each split names the layer that carries it", {
  withr::local_seed(1)
  groups <- rep(1:3, c(40, 30, 20))
  layer <- function(p, shifted) {
    matrix(rnorm(90 * p), 90, dimnames = list(paste0("s", 1:90), NULL)) +
      3 * outer(shifted, seq_len(p) <= p / 3)
  }
  layers <- list(
    rna = layer(90, groups == 1), dna = layer(30, groups == 3), noise = layer(60, 0 * groups)
  )
  fit <- quietly(bicluster(layers, seed = 1))
  expect_equal(unname(sample_clusters(fit)), groups)
  splits <- tree_splits(fit)[1:2, ]
  expect_setequal(splits$layer, c("rna", "dna"))
  expect_equal(splits$from_rna + splits$from_dna + splits$from_noise, c(1, 1))
  expect_lt(max(splits$from_noise), 0.02)
  expect_gt(max(splits[2, c("from_rna", "from_dna")]), 0.95)
  expect_output(print(fit), "By layer")
  shares <- variance_explained(fit, by_layer = TRUE)
  expect_equal(shares[, "dna"], colMeans(cor(layers$dna, sample_scores(fit))^2))
  expect_identical(tree_splits(merge_biclusters(fit, 2:3))$layer[1], "rna")
})
