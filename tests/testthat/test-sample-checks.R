three <- rep(1:3, 100)
profiles <- draw_profiles(three)
cells <- sequenced(profiles)
causes <- function(fit) tidy(fit)$caution

test_that("clean data draw no caution, and hardly any flag", {
  genotypes <- draw_kind("genotypes")
  for (x in list(cells, draw_logs(three), genotypes, iris[1:4], house_votes[-1])) {
    expect_no_message(
      fit <- bicluster(x, seed = 1), class = "bayesbiclust_message_caution"
    ) |> suppressMessages()
    expect_true(all(causes(fit) == ""))
    flags <- Filter(is.logical, sample_checks(fit))
    expect_length(flags, 6)
    expect_lt(max(colMeans(flags), na.rm = TRUE), 0.03)
  }
})

test_that("doublets are flagged with their parents, and so is their group", {
  pairs <- sequenced(profiles[three == 1, ][1:40, ] + profiles[three == 2, ][1:40, ], seed = 2)
  x <- with_names(rbind(cells, pairs))
  fit <- groups_of(x)
  expect_equal(causes(fit), c("", "", "", "doublets"))
  checks <- sample_checks(fit)
  expect_gt(mean(checks$doublet[301:340]), 0.9)
  expect_lt(mean(checks$doublet[1:300]), 0.02)
  parents <- sort(sample_clusters(fit)[1:2])
  expect_setequal(na.omit(checks$parents[301:340]), paste(parents, collapse = " + "))
  named <- rename_biclusters(fit, c("T", "B", "NK", "odd"))
  expect_output(print(named), wrapped("Group odd has mostly cells that look like doublets"))
  report(fit, file = page <- withr::local_tempfile(fileext = ".html"))
  expect_match(paste(readLines(page), collapse = " "), "look like doublets")
  expect_equal(sample_checks(groups_of(x, keep_data = FALSE), data = x), checks)
  expect_equal(causes(groups_of(x, sketch = 150))[4], "doublets")
})

test_that("damaged cells are flagged, and leaving out their genes joins them to their types", {
  x <- cells
  colnames(x)[691:700] <- paste0("MT-", c(paste0("ND", 1:6), paste0("CO", 1:3), "CYB"))
  is_damaged <- seq_len(300) > 240
  x[, 691:700] <- withr::with_seed(1, rpois(3000, ifelse(is_damaged, 150, 5)))
  fit <- groups_of(x)
  expect_equal(sample_checks(fit)$damaged, is_damaged)
  expect_equal(causes(fit)[sample_clusters(fit)] == "damaged cells", is_damaged)
  expect_groups(groups_of(x, exclude = 691:700), three)
})

test_that("replicates and relatives are named", {
  withr::local_seed(1)
  subjects <- rep(1:20, each = 4)
  fit <- groups_of(draw_logs(rep(1:2, 10))[subjects, ] + rnorm(80 * 300, 0, 0.3))
  expect_true(all(causes(fit) == "replicates"))
  expect_equal(sample_checks(fit)$related_to, paste0("s", subjects))
  rates <- rep(runif(2000, 0.2, 0.8), each = 60)
  alleles <- replicate(2, matrix(rbinom(60 * 2000, 1, rates), 60), FALSE)
  alleles[[1]][59:60, ] <- alleles[[1]][1:2, ]
  checks <- sample_checks(groups_of(alleles[[1]] + alleles[[2]]))
  expect_equal(checks$related_to[checks$related], c(59, 60, 1, 2))
})

test_that("groups that rest on sex or on spike-ins say so, and `exclude` is the remedy", {
  known <- list(
    `sex chromosomes` = c("XIST", "RPS4Y1", "DDX3Y", "KDM5D", "UTY", "ENSG00000198692.9"),
    `spike-ins` = sprintf("ERCC-%05d", 1:6)
  )
  for (cause in names(known)) {
    x <- draw_logs(three[1:120])
    colnames(x)[295:300] <- known[[cause]]
    x[, 295:300] <- x[, 295:300] + 5 * (1:120 > 60)
    expect_message(
      fit <- bicluster(x, seed = 1), "exclude", class = "bayesbiclust_message_caution"
    ) |>
      suppressMessages()
    expect_equal(causes(fit), rep(cause, 6))
    fit <- groups_of(x, exclude = known[[cause]])
    expect_groups(fit, three[1:120])
    expect_equal(causes(fit), rep("", 3))
  }
})

test_that("twins and outliers are found in a fit of any method", {
  x <- draw_logs(three[1:60])
  x[7, ] <- x[7, ] + 3 * sin(1:300)
  x <- with_names(rbind(x, x[2, ]))
  for (fit in list(groups_of(x), quietly(fit_bbc2(x, k = 3, sweeps = 30, seed = 1)))) {
    checks <- sample_checks(fit)
    expect_equal(checks$twin_of[checks$twin], "s2")
    expect_equal(which(checks$outlier), 7)
    expect_true(all(is.na(checks[c("depth", "doublet", "damaged")])))
  }
  expect_error(sample_checks(groups_of(x, keep_data = FALSE)), class = "bayesbiclust_error_data")
})
