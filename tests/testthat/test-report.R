skip_if_not_installed("xml2")
x <- planted_values()
colnames(x)[1:3] <- c("<script>alert(1)</script>", "\"><img src=http://example.org/x>", "\u00e9&")
page_of <- function(fit, ...) xml2::read_html(report(fit, tempfile(fileext = ".html"), ...))
texts <- function(page, path) trimws(xml2::xml_text(xml2::xml_find_all(page, path)))

authors <- c(bbc2 = "Yan", modules = "Yan", vem = "Wyse", sslb = "Moran", gbc = "Li", mfa = "Tu")
for (method in names(authors)) {
  test_that(paste("a report is whole, and holds names as text:", method), {
    if (method != "sslb") skip_on_cran()
    fit <- quietly(every_fitter()[[method]](x))
    page <- page_of(fit, max_biclusters = 1, title = "<b>Mine</b>")
    expect_identical(texts(page, "//h1"), "<b>Mine</b>")
    expect_identical(texts(page, "//h2")[-2], c("Markers", "Methods", "Diagnostics", "Settings"))
    expect_match(texts(page, "//*[@id='settings']"), colnames(x)[1], fixed = TRUE)
    expect_false(any(grepl("_", texts(page, "//th"))))
    expect_length(xml2::xml_find_all(page, "//script|//b"), 0)
    expect_match(texts(page, "//@src|//@href"), "^(data:|#)")
    expect_gte(length(texts(page, "//*[@id='markers']//img")), 1)
    expect_match(texts(page, "//*[@id='methods']/p")[2], paste0("^", authors[[method]], " "))
    expect_length(texts(page, "//*[@id='markers']/div[1]//tbody/tr"), n_biclusters(fit))
  })
}

test_that("a report takes findings, no bicluster, and a fit without its data", {
  fit <- fit_sslb(x, seed = 1, keep_data = FALSE)
  page <- page_of(
    fit,
    stability = data.frame(bicluster = 1, stability = 0.875),
    enrichment = data.frame(bicluster = 1, set = "<i>set</i>", p_value = 1.234e-20)
  )
  expect_true(all(c("0.875", "<i>set</i>", "1.23e-20", colnames(x)[1:3]) %in% texts(page, "//td")))
  expect_match(texts(page, "//p"), "no heatmap", all = FALSE)
  expect_match(texts(page_of(fit_sslb(x[, 11:40], seed = 1)), "//p"), "0 biclusters", all = FALSE)
  refusal <- "bayesbiclust_error_argument"
  expect_error(report(fit), "`file`", class = refusal)
  expect_error(page_of(fit, stability = data.frame(bicluster = 9)), "`stability`", class = refusal)
})

test_that("a report describes a module by its features, and counts every membership", {
  fit <- quietly(fit_modules(planted_modules(list(1:30, 41:60), n = 200)$x, seed = 1))
  fit$samples$prob[, 1] <- fit$samples$hard[, 1]
  fit$samples$prob[, 2] <- 0.6 * fit$samples$hard[, 2]
  page <- page_of(fit, max_biclusters = 0)
  sizes <- tidy(fit)$n_samples
  expect_identical(texts(page, "//h1"), "Modules of the features")
  expect_match(texts(page, "//li")[1], paste("30 features .led by .* high in", sizes[1], "samples"))
  share <- paste0(" ", floor(100 * sizes[1] / sum(sizes)), "% of their samples")
  expect_match(texts(page, "//li"), share, all = FALSE)
})

test_that("a report of latent classes gives whole answers, their shares and the paper", {
  withr::local_seed(1)
  agrees <- matrix(runif(300 * 6), 300) < rep(c(0.85, 0.15), c(200, 100))
  answers <- as.data.frame(ifelse(agrees, "agrees on the whole", "disagrees on the whole"))
  fit <- groups_of(answers)
  known <- data.frame(side = rep(c("a", "b"), c(200, 100)), turn = c("odd", "even"))
  page <- page_of(fit, association = associate(fit, known), max_biclusters = 0)
  best <- marker_table(fit, 1)$feature[1]
  shares <- round(100 * tapply(agrees[, names(answers) == best], sample_clusters(fit), mean))
  said <- sprintf("%s = agrees on the whole (%d%% against %d%%)", best, shares[1], shares[2])
  expect_match(texts(page, "//li")[1], said, fixed = TRUE)
  expect_match(texts(page, "//main/p")[1], "latent classes")
  expect_match(texts(page, "//main/p"), "differ in side, .* No difference .* turn", all = FALSE)
  expect_match(texts(page, "//*[@id='methods']/p")[2], "^Yan ")
  expect_no_match(texts(page, "//main"), "batches|fold change|continuum|Support|every draw|placed")
  fit$models$posterior[1:3] <- c(0, 0.74, 0.26)
  expect_output(print(fit), "close call: 2 has a probability of 74%, and 3 of 26%")
  fit$models$posterior[1:3] <- c(0, 0.99, 0.01)
  expect_null(describe_close_call(fit))
})

test_that("a report says when no gap divides the data, and when the groups were given", {
  flowers <- groups_of(iris[1:4], labels = iris$Species)
  expect_null(describe_continuum(flowers))
  expect_match(what_was_found(flowers, list())$summary, "were given as 3 groups", all = FALSE)
  expect_no_match(toString(what_to_check(flowers, NULL, NULL)), "chose")
  flowers$resamples$valleys[cbind(1:2, 2:1)] <- 1
  expect_match(describe_continuum(flowers), "one continuum")
})

test_that("settings are listed with the preparation", {
  table <- settings_table(quick_fit(planted(), sweeps = 50))
  values <- stats::setNames(table$value, table$setting)
  expect_identical(
    values[c("method", "preparation", "sweeps", "feature_prior")],
    c(method = "bbc1", preparation = "none", sweeps = "50", feature_prior = "0.1")
  )
})

test_that("a report names an outcome's measure, and narrows a wide table", {
  skip_if_not_installed("survival")
  known <- data.frame(kind = iris$Species, age = 1:150)
  known$relapse <- survival::Surv(150:1, rep(1, 150))
  table <- with_measures(quietly(associate(groups_of(iris[1:4]), known)))
  measures <- c(kind = "share", age = "mean", relapse = "median time")
  expect_identical(table$measure, unname(measures[table$covariate]))
  class_of <- function(n) html_table(data.frame(condition = t(seq_len(n))))[[1]]$attribs$class
  expect_identical(c(class_of(3), class_of(12)), c("table", "table wide"))
})

test_that("an annotation has no group's colour, and a layer takes none of a name's room", {
  expect_length(intersect(annotation_colours(24, 1, 24), distinct_colours(24)), 0)
  fit <- quick_fit(planted(), sweeps = 50)
  fit$labels <- rep("cn:chr10_95Mb", fit_dim(fit)[2])
  fit$input$layers <- rep("cn", fit_dim(fit)[2])
  expect_identical(marker_names(fit, data.frame(feature = 1, level = NA), 12), "cn:chr10_95Mb")
})
