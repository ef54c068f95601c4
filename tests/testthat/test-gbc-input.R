x <- planted_values()
layers <- list(rna = x[, 1:25], mutations = planted()[60:11, c(1:5, 26:40)])

test_that("layers are matched by sample name, and a sample may lack one", {
  expect_message(dataset <- as_layers(layers, NULL), "mutations lacks 10")
  expect_equal(dataset$feature_names[c(1, 26)], c("rna:f1", "mutations:f1"))
  expect_equal(dataset$values[, 31], replace(unname(planted()[, 26]), 1:10, NA))
  fit <- quick_gbc(layers, family = c(mutations = "bernoulli", rna = "gaussian"))
  expect_equal(unname(which(sample_membership(fit)[, 1])), 1:20)
  expect_equal(c(table(feature_table(fit)$layer)), c(rna = 25, mutations = 20))
  members <- tidy(fit, "features")
  expect_equal(as.character(members$layer), sub(":.*", "", members$feature))
  expect_output(print(fit), "rna \\(25\\), mutations \\(20\\)")
  expect_equal(quietly(predict(fit, layers["rna"])), sample_clusters(fit))
  expect_equal(quietly(residuals(fit, data = rev(layers))), residuals(fit))
  expect_equal(as_layers(list(a = x[, 1:2], b = x[, 3:4]), NULL)$feature_names, paste0("f", 1:4))
})

test_that("a MultiAssayExperiment is its list of layers", {
  skip_if_not_installed("MultiAssayExperiment")
  experiments <- lapply(layers, function(one) `colnames<-`(t(one), paste0("run_", rownames(one))))
  map <- data.frame(
    assay = factor(rep(names(layers), c(60, 50))), primary = unlist(lapply(layers, rownames)),
    colname = unlist(lapply(experiments, colnames))
  )
  experiments$rna <- SummarizedExperiment::SummarizedExperiment(list(log = experiments$rna))
  object <- MultiAssayExperiment::MultiAssayExperiment(
    experiments, data.frame(group = 1:60, row.names = rownames(x)), map
  )
  expect_equal(quietly(fit_gbc(object, seed = 1)), quick_gbc(layers))
})

test_that("every form of a graph gives the same edges", {
  dataset <- as_dataset(x)
  edges <- cbind(c(1L, 1L, 7L), c(2L, 5L, 40L))
  messy <- rbind(edges[3:1, ], edges[, 2:1], c(3, 3))
  named <- matrix(paste0("f", messy), ncol = 2)
  adjacency <- Matrix::sparseMatrix(messy[, 1], messy[, 2], x = 0.5, dims = c(40, 40))
  reversed <- as.matrix(adjacency)[40:1, 40:1]
  dimnames(reversed) <- rep(list(paste0("f", 40:1)), 2)
  forms <- list(messy, named, data.frame(factor(named[, 1]), named[, 2]), adjacency, reversed)
  for (graph in forms) expect_identical(as_edges(graph, dataset), edges)
  expect_identical(as_edges(edges[1:2, ], dataset), edges[1:2, ])
  expect_equal(dim(as_edges(named[0, ], dataset)), c(0, 2))
  unknown <- rbind(named, c("f1", "{z}"), c("y", "{z}"))
  expect_message(expect_identical(as_edges(unknown, dataset), edges), "2 unknown names, in 2 edges")
  both <- as_edges(cbind("f1", "f26"), quietly(as_layers(layers, NULL)))
  expect_identical(both, cbind(c(1L, 26L), 31L))
  skip_if_not_installed("igraph")
  expect_identical(as_edges(igraph::graph_from_edgelist(named), dataset), edges)
})

test_that("bad layers and graphs are refused", {
  expect_refusals(fit_gbc, x, list(
    list(list(x = unname(layers)), "input", "name of their own"),
    list(list(x = list(a = x, b = unname(x))), "input", "absent or repeated in \"b\""),
    list(list(x = list(a = x, b = t(x))), "input", "share no sample"),
    list(list(x = list(a = x, b = 1:3)), "input", "`x\\$b` must be a matrix"),
    list(list(x = layers, size = c(rna = 5)), "argument", "each of the layers"),
    list(list(size = mean), "argument", "`size` must be"),
    list(list(graph = cbind(0, 1)), "graph", "from 1 to 40"),
    list(list(graph = cbind(1, NA)), "graph", "missing values"),
    list(list(graph = cbind("a", "b")), "graph", "No name"),
    list(list(graph = diag(5)), "graph", "row for each of the 40"),
    list(list(graph = cbind(1, 2, 3)), "argument", "two columns")
  ))
  expect_error(fit_sslb(layers), "fit_gbc")
})

test_that("rare and uneven genotypes are binomial too, but sparse counts beside them are not", {
  withr::local_seed(1)
  rates <- rbind(c(runif(100, 0.2, 0.5), rep(0.02, 20)), c(runif(100, 0.2, 0.5), rep(0.05, 20)))
  rates[, 1:5] <- c(0.02, 0.95)
  snps <- matrix(rbinom(80 * 120, 2, rates[rep(1:2, 40), ]), 80)
  counts <- matrix(rnbinom(80 * 120, 1, mu = 0.5), 80)
  table <- feature_table(quick_gbc(list(snps = snps, rna = counts), k = 1, nu1 = 3, nu4 = 20))
  varies <- apply(cbind(snps, counts), 2, sd) > 0
  families <- tapply(as.character(table$family[varies]), table$layer[varies], unique)
  expect_equal(c(families), c(snps = "binomial", rna = "negbin"))
})

test_that("layers have their own variances with the paper's memberships too", {
  fit <- quick_gbc(layers, membership = "paper")
  shares <- variance_explained(fit, by_layer = TRUE)
  expect_identical(colnames(shares), names(layers))
  expect_gt(min(shares[1, ]), 0.05)
})
