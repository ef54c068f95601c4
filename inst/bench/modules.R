# Co-expression modules: the paper's size, genome-wide expansion from files, and blood cells.
#   Rscript inst/bench/modules.R <folder of data>
# The expansion writes 3 GB of temporary files.
source("inst/bench/helper-bench.R")

# The paper's query: 58 genes from two modules, each active in 40% of the data sets.
paper_design <- function(..., n_null = 0) {
  simulate_biclusters("modules", sizes = c(36, 22), n_null = n_null, ...)
}

auc <- function(scores, is_member) {
  ranks <- rank(scores, na.last = FALSE)
  (mean(ranks[is_member]) - (sum(is_member) + 1) / 2) / sum(!is_member)
}

# This runs first, so that the peak memory is its own.
expand_from_files <- function(n_datasets = 1774, batch = 5) {
  folder <- withr::local_tempdir()
  paths <- file.path(folder, paste0("dataset", seq_len(n_datasets), ".rds"))
  for (at in split(seq_len(n_datasets), (seq_len(n_datasets) - 1) %/% batch)) {
    sim <- paper_design(
      n_datasets = length(at), n_features = 20000, n_samples = c(10, 30), n_withheld = 50,
      seed = at[1]
    )
    for (i in seq_along(at)) {
      saveRDS(`storage.mode<-`(1000 * sim$x[[i]], "integer"), paths[at[i]], compress = FALSE)
    }
  }
  fit <- timed(fit_modules(paths, sim$query, seed = 1))
  expansion <- timed(expand_modules(fit$value))
  rows <- lapply(split(expansion$value, expansion$value$module), function(scores) {
    module <- scores$module[1]
    truth <- feature_clusters(sim$truth)[match(module, feature_clusters(fit$value))]
    is_member <- scores$feature %in% sim$withheld[[truth]]
    data.frame(
      module, genes = nrow(scores), auc = auc(scores$score, is_member),
      positive = sum(scores$score > 0), positive_members = sum(scores$score[is_member] > 0),
      fit_seconds = fit$seconds, expand_seconds = expansion$seconds, peak_mb = peak_megabytes()
    )
  })
  show_table("1,774 files of 20,000 genes, with 50 withheld from each module", do.call(rbind, rows))
}

paper_size <- function(seed, correlation, n_null) {
  sim <- paper_design(n_datasets = 1774, correlation = correlation, n_null = n_null, seed = seed)
  run <- timed(fit_modules(sim$x, sim$query, seed = seed))
  data.frame(
    seed, correlation = toString(correlation), n_null, k = chosen_k(run$value),
    gene_ari = ari(feature_clusters(run$value), feature_clusters(sim$truth)),
    compare_biclusters(run$value, sim$truth)[c("consensus", "sensitivity", "specificity")],
    seconds = run$seconds
  )
}

# The runs with a module in the MAP, and with one after the screen.
noise <- function(n_datasets, most_samples, n_query, runs) {
  found <- vapply(seq_len(runs), function(seed) {
    sim <- simulate_biclusters(
      "modules",
      n_datasets = n_datasets, n_samples = c(10, most_samples), n_null = n_query - 20, active = 0,
      seed = seed
    )
    fit <- quietly(fit_modules(sim$x, sim$query, seed = seed))
    c(glance(fit)$occupied, n_biclusters(fit)) > 0
  }, logical(2))
  data.frame(
    n_datasets, most_samples, n_query, runs, in_map = sum(found[1, ]), reported = sum(found[2, ])
  )
}

# A data set for each cell type. The query has half the ribosomal genes, and expansion is to find
# the others. Its random genes come from those detected in at least the share `detected` of cells.
blood_cells <- function(pbmc, seed, detected, settings = list()) {
  logs <- log1p(pbmc$x / Matrix::rowSums(pbmc$x) * 1e4)
  datasets <- lapply(split(seq_len(nrow(logs)), pbmc$labels), function(cells) logs[cells, ])
  genes <- colnames(logs)
  shares <- Matrix::colMeans(logs > 0)
  ribosomal <- genes[grepl("^RP[LS][0-9]+[AXY]?$", genes) & shares > 0.05]
  hla <- grep("^HLA-D", genes, value = TRUE)
  withr::local_seed(seed)
  given <- sample(ribosomal, length(ribosomal) %/% 2)
  random <- sample(setdiff(genes[shares >= detected], c(ribosomal, hla)), 30)
  query <- c(given, hla, random)
  run <- timed(do.call(fit_modules, c(list(datasets, query, seed = seed), settings)))
  kinds <- rep(c("ribosomal", "hla", "random"), lengths(list(given, hla, random)))
  clusters <- split(feature_clusters(run$value), kinds)
  modules <- vapply(clusters[c("ribosomal", "hla")], function(own) which.max(tabulate(own)), 0L)
  scores <- quietly(expand_modules(run$value))
  scores <- scores[scores$module == modules[["ribosomal"]], ]
  share_in <- function(kind) {
    paste(sum(clusters[[kind]] == modules[[kind]]), "of", length(clusters[[kind]]))
  }
  data.frame(
    seed, detected, modules = n_biclusters(run$value), ribosomal = share_in("ribosomal"),
    hla = share_in("hla"), apart = modules[[1]] != modules[[2]],
    random_in_those = sum(clusters$random %in% modules), random_null = sum(clusters$random == 0),
    withheld_auc = auc(scores$score, scores$feature %in% ribosomal), seconds = run$seconds
  )
}

rows_of <- function(...) do.call(rbind, Map(...))

expand_from_files()
show_table("1,774 data sets x 58 query genes", rows_of(
  paper_size, rep(1:3, 3), rep(list(c(0.3, 0.7), c(0.1, 0.3)), c(6, 3)), rep(c(0, 20, 0), each = 3)
))
show_table("Noise", rows_of(
  noise, c(30, 30, 30, 2, 1774), c(60, 12, 60, 12, 60), c(25, 25, 100, 200, 58), c(rep(50, 4), 3)
))
pbmc <- read_real("pbmc3k")
if (!is.null(pbmc)) {
  show_table("pbmc3k", rows_of(blood_cells, list(pbmc), rep(1:5, 2), rep(c(0.05, 0), each = 5)))
  show_table("pbmc3k, with the paper's model", rows_of(
    blood_cells, list(pbmc), 1:5, 0,
    list(list(prior = list(least_mean = -Inf, floor = -Inf), min_detected = 1, screen = FALSE))
  ))
}
