types <- rep(1:3, c(60, 50, 40))
counts <- draw_counts(types, 600, 2)
dimnames(counts) <- list(paste0("c", 1:150), paste0("g", 1:600))
fit <- groups_of(Matrix::Matrix(counts, sparse = TRUE))
names <- c("T cells", "=B", "NK")
named <- label_features(rename_biclusters(fit, names), c(g1 = "CD3D", g2 = NA))

plain_auc <- function(values, is_inside) {
  inside <- na.omit(values[is_inside])
  mean(sign(outer(inside, na.omit(values[!is_inside]), "-")) + 1) / 2
}

test_that("the markers of counts agree with plain R", {
  table <- marker_table(fit, Inf, "both")
  rates <- counts / (rowSums(counts) / sum(colMeans(counts)))
  for (row in spaced(nrow(table), 25)) {
    values <- rates[, table$feature[row]]
    is_inside <- sample_clusters(fit) == table$bicluster[row]
    means <- c(mean(values[is_inside]), mean(values[!is_inside]))
    columns <- c("inside", "outside", "effect", "auc", "detected_inside", "detected_outside")
    expect_equal(unlist(table[row, columns], use.names = FALSE), c(
      means, -diff(log2(means + 1 / 150)), plain_auc(values, is_inside),
      mean(values[is_inside] > 0), mean(values[!is_inside] > 0)
    ))
  }
  expect_equal(table$direction, ifelse(table$effect > 0, "up", "down"))
  top <- marker_table(fit)
  expect_equal(ceiling(match(top$feature, colnames(counts)) / 30), top$bicluster)
  expect_true(all(marker_table(fit, 3, "down")$effect < 0))
})

test_that("those of a table are on its own scale, with ties, negatives and missing cells", {
  table <- withr::with_seed(1, data.frame(
    size = exp(2 * types + rnorm(150, 0, 0.3)), change = round(4 * (types - 2) + rnorm(150)) / 2,
    colour = letters[types], smoker = types == 1
  ))
  table$change[1:150 %% 9 == 0] <- NA
  own <- groups_of(table, k = 3)
  found <- marker_table(own, Inf, "both")
  is_inside <- sample_clusters(own) == 1
  for (name in c("size", "change")) {
    row <- found[found$bicluster == 1 & found$feature == name, ]
    values <- table[[name]]
    expect_equal(
      c(row$inside, row$auc), c(mean(values[is_inside], na.rm = TRUE), plain_auc(values, is_inside))
    )
    model <- summary(lm(values ~ is_inside))
    expect_equal(row$effect, coef(model)[2, 1] / model$sigma)
  }
  expect_equal(found$level[found$feature == "colour"], letters[1:3])
})

test_that("raw intensities have fold changes, and features that were screened out are ranked", {
  x <- draw_kind("intensities", width = 5500)
  found <- marker_table(groups_of(x), Inf)
  expect_equal(median(found$effect[found$bicluster == 1 & found$rank < 300]), 2, tolerance = 0.15)
  screened <- marker_table(quietly(fit_bbc1(x, k = 2, sweeps = 20, prepare = TRUE, seed = 1)), Inf)
  expect_equal(sum(is.na(screened$prob)), 500)
})

test_that("features go to a cluster where they are up, and the gene sets differ", {
  x <- draw_correlated(types, 200, 3, 0)
  x[types == 1, 101:110] <- x[types == 1, 101:110] - 3
  for (fitter in list(fit_groups, fit_bbc1, fit_bbc2)) {
    own <- quietly(fitter(x, k = 3, sweeps = 40, seed = 1))
    clusters <- feature_clusters(own)
    means <- rowsum(x, sample_clusters(own)) / tabulate(sample_clusters(own))
    marked <- c(1:30, 101:110)
    expect_true(all(means[cbind(clusters[marked], marked)] > colMeans(x)[marked]))
    lines <- strsplit(
      readLines(write_biclusters(own, withr::local_tempfile(fileext = ".gmt"))), "\t"
    )
    sets <- lapply(lines, function(line) intersect(line[-(1:2)], 1:30))
    expect_setequal(sets, unname(split(paste(1:30), rep(1:3, each = 10))))
    tests <- enrich(own, split(1:30, rep(letters[1:3], each = 10)))
    expect_setequal(tests$set[!duplicated(tests$bicluster)], letters[1:3])
    expect_setequal(tidy(own, "features")$direction, c("up", "down"))
  }
})

test_that("names and labels are carried through the tables, exports and plots", {
  tables <- list(
    tidy(named), tidy(named, "samples"), marker_table(named), top_features(named),
    summary(named)$biclusters, associate(named, factor(types)), enrich(named, list(a = "CD3D")),
    stability(named, 1, seed = 1)
  )
  for (table in tables) expect_identical(levels(table$bicluster), names)
  expect_identical(as.integer(sample_clusters(named)), unname(sample_clusters(fit)))
  expect_identical(predict(named, counts), sample_clusters(named))
  expect_identical(colnames(sample_scores(named))[1:3], names(biclusters(named)))
  expect_identical(levels(augment(named)$.cluster), colnames(feature_membership(named)))
  expect_identical(with(marker_table(named, Inf), label[feature == "g1"]), "CD3D")
  gmt <- readLines(write_biclusters(named, withr::local_tempfile(fileext = ".gmt")))
  expect_match(gmt[1], "^T cells\t.*markers up\tCD3D\tg2")
  csv <- read.csv(quietly(write_biclusters(named, withr::local_tempfile(fileext = ".csv"))))
  expect_setequal(csv$bicluster, c("T cells", "'=B", "NK"))
  for (type in setdiff(plot_types(named), c("evidence", "convergence"))) {
    picture <- autoplot(named, type, bicluster = if (type == "bicluster") "T cells")
    axes <- ggplot2::ggplot_build(picture)$layout$panel_params[[1]]
    texts <- c(axes$x$get_labels(), axes$y$get_labels(), axes$y.sec$get_labels())
    expect_match(
      c(texts, picture$labels$title, paste(picture$data$cluster)), "T cells", all = FALSE
    )
  }
  expect_identical(rename_biclusters(label_features(named, NULL), NULL), fit)
  expect_identical(
    bicluster_labels(rename_biclusters(named, c(NK = "x", `1` = "y"))), c("y", "=B", "x")
  )
  expect_error(rename_biclusters(fit, c("a", "a", "b")), "different")
  expect_error(rename_biclusters(fit, "a"), "3 strings")
  expect_error(label_features(fit, "a"), "600")
})

test_that("the default plot of wide data names the markers, and shows their z-scores", {
  picture <- autoplot(fit, n_markers = 2, max_samples = 1000)
  top <- marker_table(fit, 2)$feature
  expect_identical(ggplot2::layer_scales(picture)$x$labels, top)
  logs <- log1p(counts[, top[1]] / (rowSums(counts) / sum(colMeans(counts))))
  expect_equal(sort(picture$data$value[picture$data$feature == 1]), sort(c(scale(logs))))
  dots <- autoplot(fit, "dots", n_markers = 2)$data
  expect_equal(dots$share[1], mean(logs[types == 1] > mean(logs)))
  overlapping <- quietly(bicluster(counts, overlap = TRUE, seed = 1))
  expect_equal(nlevels(autoplot(overlapping)$data$panel), n_biclusters(overlapping))
})

test_that("the embedding is the object's own, if it has one", {
  skip_if_not_installed("SingleCellExperiment")
  umap <- cbind(sin(1:150), types)
  cells <- SingleCellExperiment::SingleCellExperiment(t(counts), reducedDims = list(UMAP = umap))
  own <- groups_of(cells)
  expect_equal(sort(autoplot(own, "embedding")$data$x), sort(umap[, 1]))
  expect_equal(sort(autoplot(fit, "embedding", embedding = 2 * umap)$data$y), 2 * types)
  marked <- SummarizedExperiment::rowData(add_biclusters(cells, rename_biclusters(own, names)))
  expect_identical(c(paste(marked$bicluster[31]), marked$up_in_bicluster[31]), c("=B", "=B"))
})

test_that("two annotations never share a colour", {
  known <- data.frame(a = letters[1:150 %% 9 + 1], b = LETTERS[1:150 %% 8 + 1], c = factor(types))
  layers <- ggplot2::ggplot_build(autoplot(fit, annotation = known))$data
  colours <- lapply(1:3, function(a) unique(pluck(layers, paste0("annotation", a))))
  expect_length(unique(unlist(colours)), 20)
})

test_that("subcluster() divides one group, and keeps the others", {
  groups <- rep(1:4, c(40, 30, 25, 20))
  all <- draw_correlated(rep(pmin(groups, 3), 2), 600, 4, 0.1)
  all[, 501:530] <- all[, 501:530] + 2 * (groups == 4)
  for (fitter in list(fit_groups, fit_bbc1)) {
    coarse <- quietly(fitter(all[1:115, ], k = 3, sweeps = 30, seed = 1))
    mixed <- sample_clusters(coarse)[[115]]
    finer <- quietly(subcluster(rename_biclusters(coarse, LETTERS[1:3]), mixed, seed = 1))
    expect_true(same_partition(as.integer(sample_clusters(finer)), groups))
    expect_identical(
      as.integer(sample_clusters(finer))[1:95], unname(sample_clusters(coarse))[1:95]
    )
    expect_identical(paste(sample_clusters(finer)[115]), paste(LETTERS[mixed], "b"))
    expect_true(all(with(marker_table(finer, 3), feature[as.integer(bicluster) == 4]) %in% 501:530))
    expect_gt(mean(predict(finer, all[116:230, ]) == sample_clusters(finer)), 0.95)
    expect_true(same_partition(cut_tree(finer, 3), sample_clusters(coarse)))
    expect_usable(rename_biclusters(finer, NULL), all[1:115, ])
  }
  expect_message(same <- subcluster(coarse, sample_clusters(coarse)[[1]], seed = 1), "unchanged")
  expect_identical(same, coarse)
})

test_that("associate() tests survival, gives one overall test, and leaves out names and dates", {
  skip_if_not_installed("survival")
  known <- withr::with_seed(1, data.frame(
    age = rnorm(150, types), stage = sample(letters[1:3], 150, TRUE), patient_id = 1:150,
    seen = sprintf("%d/1/1997", 1:150 %% 12 + 1), born = as.Date("1950-01-01") + 1:150,
    row.names = rownames(counts)
  ))
  known$time <- withr::with_seed(1, survival::Surv(rexp(150, types^2), runif(150) < 0.8))
  expect_message(
    overall <- associate(fit, known[150:1, ], by = "covariate"), "patient_id.*seen.*born"
  )
  clusters <- sample_clusters(fit)
  expect_equal(overall$p_value[match(c("age", "stage", "time"), overall$covariate)], c(
    kruskal.test(known$age, clusters)$p.value, chisq.test(clusters, known$stage)$p.value,
    pchisq(survival::survdiff(known$time ~ clusters)$chisq, 2, lower.tail = FALSE)
  ))
  each <- associate(fit, known$time)
  expect_equal(sign(each$effect[c(1, 3)]), sign(each$inside - each$outside)[c(1, 3)])
  expect_gt(each$effect[1], 0.3)
  curves <- autoplot(fit, outcome = known$time)$data
  expect_equal(
    curves$share[curves$cluster == 1][-1], survival::survfit(known$time[types == 1] ~ 1)$surv
  )
  page <- report(named, withr::local_tempfile(fileext = ".html"), association = each)
  expect_match(
    paste(readLines(page), collapse = " "),
    "was found.*Group T cells .distinct. has 60.*How sure.*to check.*Kaplan.*analysed.*Diagnostics"
  )
})

test_that("augment() places new samples, and tidy() takes broom's arguments", {
  expect_identical(tidy(fit, conf.int = FALSE, conf.level = 0.9), tidy(fit))
  new <- augment(fit, newdata = counts[5:1, ])
  expect_identical(new$.cluster, unname(sample_clusters(fit)[5:1]))
  expect_equal(dim(new), c(5, 602))
})

test_that("ordered levels are marked by their direction", {
  withr::local_seed(1)
  group <- rep(1:2, c(120, 60))
  x <- as.data.frame(sapply(1:8, function(j) {
    pmin(6, pmax(1, round(rnorm(180, if (j <= 5) c(4, 1)[group] else 3.5, 1))))
  }))
  x[cbind(1:8, 1:8)] <- NA
  as_factors <- as.data.frame(lapply(x, factor, 1:6, letters[6:1], ordered = TRUE))
  for (data in list(as_factors, x)) {
    fit <- quietly(quick_fit(data, fit_bbc2))
    is_low <- sample_clusters(fit) == sample_clusters(fit)[180]
    found <- marker_table(fit, 5, "both")
    found <- found[found$bicluster == sample_clusters(fit)[180], ]
    expect_equal(found$direction, rep("down", 5))
    expect_equal(found$auc, unname(sapply(x[found$feature], plain_auc, is_low)))
    means <- function(rows) unname(colMeans(x[rows, found$feature], na.rm = TRUE))
    expect_equal(found$effect, means(is_low) - means(!is_low))
    expect_true(all(found$measure == "difference in mean" & is.na(found$level)))
  }
  expect_equal(found$inside, means(is_low))
  expect_match(report_markers(fit, NULL)$sentences[found$bicluster[1]], "^ It is lower .* V[1-5],")
  shown <- shown_markers(fit, list(), 2)
  expect_equal(shown$values, as.matrix(x[shown$table$feature]), ignore_attr = TRUE)
  unordered <- quietly(quick_fit(x, fit_bbc2, family = "categorical"))
  expect_match(report_markers(unordered, NULL)$sentences[found$bicluster[1]], "has V[1-5] = 1 ")
})

test_that("the counts of levels give the sums of their columns, also where biclusters overlap", {
  withr::local_seed(1)
  x <- data.frame(
    rating = sample(c(0, 1, 2, 5), 40, TRUE), vote = rbinom(40, 1, 0.5),
    colour = sample(c("red", "green", "blue"), 40, TRUE), answer = sample(c("n", "y"), 40, TRUE)
  )
  x[cbind(1:8, 1:4)] <- NA
  part <- marker_parts(quietly(quick_fit(x)), NULL)[[1]]
  columns <- marker_columns(part)
  values <- marker_values(part, seq_along(columns$owners))
  expect_equal(values[, 1:3], cbind(x$rating, x$vote, x$colour == "blue"), ignore_attr = TRUE)
  for (members in list(one_hot(rep(0:3, 10), 3), matrix(runif(120) < 0.5, 40))) {
    expected <- cpp_member_sums(values, cbind(members, TRUE))
    expect_equal(level_member_sums(part, columns, members)[names(expected)], expected)
  }
})

test_that("a group's markers are its own, and `against` compares it with some others", {
  types <- rep(1:4, c(30, 30, 90, 90))
  x <- draw_logs(types, shift = 2)
  x[types <= 2, 101:125] <- x[types <= 2, 101:125] + 6
  fit <- groups_of(x, labels = letters[types])
  top <- marker_table(fit, 10)
  expect_true(all(top$feature[top$bicluster == "a"] %in% colnames(x)[1:25]))
  some <- marker_table(fit, 25, against = c("c", "d"))
  own <- some[some$bicluster == "a", ]
  expect_setequal(own$feature, colnames(x)[101:125])
  expect_equal(own$outside, unname(colMeans(x[types > 2, own$feature])))
  sister <- marker_table(fit, 1, "down", against = 2)
  expect_equal(as.character(sister$bicluster), c("a", "c", "d"))
  test <- wilcox.test(x[types == 1, sister$feature[1]], x[types == 2, sister$feature[1]])
  expect_equal(sister$auc[1], test$statistic[[1]] / 900)
  for (against in list(9, "e", list(1), numeric())) {
    expect_error(marker_table(fit, against = against), class = "bayesbiclust_error_argument")
  }
})

test_that("no list is filled with rejected features, and both tables have one effect", {
  fit <- groups_of(sequenced(draw_profiles(rep(1:3, 40))))
  all <- marker_table(fit, 200, "both")
  expect_true(all(all$prob > 0.5) && nrow(all) < 600)
  both <- merge(all, top_features(fit, Inf), c("bicluster", "feature"))
  expect_equal(nrow(both), nrow(all))
  expect_equal(both$effect.x, both$effect.y)
})

test_that("detection comes from the counts, not from integrated values", {
  types <- rep(1:2, 40)
  counts <- sequenced(draw_profiles(types), 500)
  integrated <- scale(log1p(counts[, colSums(counts) > 5]))
  expect_true(all(is.na(marker_table(groups_of(integrated, labels = types))$detected_inside)))
  skip_if_not_installed("SummarizedExperiment")
  object <- SummarizedExperiment::SummarizedExperiment(
    list(counts = t(counts[, colnames(integrated)]), integrated = t(integrated))
  )
  top <- marker_table(groups_of(object, assay = "integrated", labels = types), 5)[1:5, ]
  expect_equal(top$detected_outside, unname(colMeans(counts[types == 2, top$feature] > 0)))
})
