counts <- withr::with_seed(1, matrix(rpois(1200, 3) + 0, 40))
dimnames(counts) <- list(paste0("c", 1:40), paste0("g", 1:30))
counts[1:20, 1:10] <- counts[1:20, 1:10] + 12
about <- data.frame(batch = rep(c("a", "b"), 20), age = 1:40, row.names = rownames(counts))

values_of <- function(x, ...) as.matrix(quietly(as_dataset(x, ...))$values)
batches_of <- function(x) take_covariates(quietly(as_dataset(x)), "batch")$columns$batch
sparse <- function(x) as_general_sparse(Matrix::Matrix(x, sparse = TRUE))

# These have the documented parts of the real classes.
triplets <- function(x, class = NULL) {
  at <- unname(which(x != 0, arr.ind = TRUE))
  parts <- list(i = at[, 1], j = at[, 2], v = x[at], nrow = nrow(x), ncol = ncol(x))
  structure(c(parts, list(dimnames = dimnames(x))), class = c(class, "simple_triplet_matrix"))
}
otus <- function(x, taxa_are_rows) structure(x, taxa_are_rows = taxa_are_rows, class = "otu_table")
assay5 <- function(...) {
  layers <- list(...)
  map <- function(names) {
    all <- unique(unlist(lapply(layers, names)))
    `rownames<-`(vapply(layers, function(one) all %in% names(one), logical(length(all))), all)
  }
  structure(
    list(),
    layers = lapply(layers, function(one) sparse(t(unname(one)))), features = map(colnames),
    cells = map(rownames), class = "StdAssay"
  )
}

test_that("an object gives its values with samples in rows, and its table of samples", {
  described <- list(
    structure(list(counts = t(counts), samples = about), class = "DGEList"),
    structure(list(E = t(counts), targets = `rownames<-`(about, 40:1)), class = "EList"),
    structure(
      list(), otu_table = otus(t(counts), TRUE), sam_data = about[40:1, ], class = "phyloseq"
    )
  )
  bare <- list(
    otus(counts, FALSE), otus(t(counts), TRUE), triplets(counts, "DocumentTermMatrix"),
    triplets(t(counts), "TermDocumentMatrix")
  )
  fit <- quietly(quick_fit(counts))
  for (object in c(described, bare)) {
    expect_equal(values_of(object), counts)
    expect_equal(quietly(predict(fit, object)), predict(fit, counts))
    expect_error(as_dataset(object, "counts"), "no assays", class = "bayesbiclust_error_argument")
    expect_error(add_biclusters(object, fit), "augment", class = "bayesbiclust_error_argument")
  }
  for (object in described) expect_equal(batches_of(object), about$batch)
  for (object in bare[3:4]) {
    expect_equal(values_of(select_variable(object, 7)), select_variable(counts, 7))
  }
  expect_error(associate(fit, bare[[1]]), "has one", class = "bayesbiclust_error_argument")
  described[[1]]$samples$norm.factors <- c(0.9, 1.1)
  expect_message(as_dataset(described[[1]]), "normalisation factors")
})

test_that("other classes of sparse matrix stay sparse", {
  expect_equal(plain_matrix(triplets(counts)), sparse(counts))
  home <- environment()
  methods::setClass("SparseArray", contains = "matrix", where = home)
  methods::setAs("SparseArray", "dgCMatrix", function(from) sparse(from@.Data), where = home)
  withr::defer(methods::removeClass("SparseArray", home))
  expect_equal(plain_matrix(methods::new("SparseArray", counts)), sparse(counts))
})

test_that("a SnpMatrix gives copies of the second allele", {
  skip_if_not_installed("snpStats")
  copies <- replace(counts %% 3, 5, NA)
  bytes <- array(as.raw(replace(copies + 1, 5, 0)), dim(copies), dimnames(copies))
  genotypes <- methods::new("SnpMatrix", bytes)
  plink <- list(genotypes = genotypes, fam = about, map = data.frame(name = colnames(counts)))
  expect_equal(values_of(genotypes), copies)
  expect_equal(batches_of(plink), about$batch)
  fewer <- select_variable(plink, 5)
  expect_equal(values_of(fewer), select_variable(copies, 5))
  expect_equal(fewer$map$name, colnames(fewer$genotypes))
  bytes[1] <- as.raw(100)
  expect_message(as_dataset(methods::new("SnpMatrix", bytes)), "1 uncertain genotype")
})

test_that("the parts of a Seurat layer are joined", {
  merged <- assay5(counts.1 = counts[1:20, ], counts.2 = counts[21:40, -3], data.1 = counts[1:20, ])
  expect_message(joined <- seurat_values(merged, "counts"), "get 0.*g3")
  expect_equal(t(as.matrix(joined)), replace(counts, cbind(21:40, 3), 0))
  expect_message(seurat_values(merged, "data"), "Leaving out 20 cells")
  by_feature <- assay5(counts.genes = counts[, 1:20], counts.tags = counts[, 21:30])
  expect_equal(t(as.matrix(quietly(seurat_values(by_feature, "counts")))), counts)
  expect_error(seurat_values(assay5(counts.a = counts, counts.b = counts), "counts"), "overlap")
})

test_that("`assay` chooses a Seurat object's assay or layer, and only that assay is cut", {
  skip_if_not_installed("SeuratObject")
  make <- function(rows) SeuratObject::CreateSeuratObject(sparse(t(counts[rows, ])))
  object <- merge(make(1:20), make(21:40))
  expect_equal(values_of(object), counts)
  object <- make(1:40)
  object[["RNA"]] <- SeuratObject::SetAssayData(
    object[["RNA"]], "data", new.data = sparse(t(log1p(counts)))
  )
  proteins <- `colnames<-`(counts[, 1:6], paste0("p", 1:6))
  object[["ADT"]] <- SeuratObject::CreateAssayObject(sparse(t(proteins)))
  expect_equal(values_of(object, "data"), log1p(counts))
  expect_equal(values_of(object, "ADT/counts"), proteins)
  fewer <- select_variable(object, 2, assay = "ADT")
  expect_equal(values_of(fewer, "ADT"), select_variable(proteins, 2))
  expect_equal(values_of(fewer, "RNA"), counts)
  expect_identical(filter_missing(object, assay = "ADT"), object)
  fit <- quietly(quick_fit(object, assay = "data"))
  SeuratObject::DefaultAssay(object) <- "ADT"
  expect_equal(quietly(predict(fit, object)), quietly(predict(fit, log1p(counts))))
  expect_true("bicluster" %in% names(add_biclusters(object, fit)[["RNA"]][[]]))
})

test_that("an assay with some of a Seurat object's cells gets their annotations and places", {
  skip_if_not_installed("SeuratObject", "5.0.0")
  object <- SeuratObject::CreateSeuratObject(sparse(t(counts)), meta.data = about)
  some <- rownames(counts)[11:30]
  object[["sketch"]] <- SeuratObject::CreateAssay5Object(sparse(t(counts[some, ])))
  places <- function(cells, key) {
    coordinates <- `colnames<-`(counts[cells, 1:2], paste0(key, 1:2))
    SeuratObject::CreateDimReducObject(coordinates, key = key, assay = "RNA")
  }
  object[["umap"]] <- places(some, "umap_")
  object[["tsne"]] <- places(rownames(counts), "tsne_")
  embedded <- function(kind) list(NULL, paste(kind, 1:2))
  expect_equal(as_dataset(object, "RNA")$embedding, `dimnames<-`(counts[, 1:2], embedded("t-SNE")))
  dataset <- as_dataset(object, "sketch")
  expect_equal(dataset$embedding, `dimnames<-`(counts[some, 1:2], embedded("UMAP")))
  expect_equal(take_covariates(dataset, "age")$columns$age, 11:30)
  saveRDS(object, path <- withr::local_tempfile())
  expect_equal(read_annotations(path, assay = "sketch")$age, 11:30)
  expect_equal(quietly(as_dataset(path, "sketch"))$sample_table$age, 11:30)
})

test_that("a saved object's table of samples follows the order of its values", {
  object <- structure(
    list(), otu_table = otus(counts, FALSE), sam_data = about[40:1, ], class = "phyloseq"
  )
  saveRDS(object, path <- withr::local_tempfile())
  expect_equal(read_annotations(path)$age, about$age)
})

test_that("a saved object whose parts do not fit gets the package's own error", {
  expect_refused <- function(pattern, class, ...) {
    saveRDS(structure(list(...), class = class), path <- withr::local_tempfile())
    expect_error(read_annotations(path), wrapped(pattern), class = "bayesbiclust_error_input")
  }
  expect_refused("annotations for 4", "DGEList", counts = t(counts), samples = data.frame(a = 1:4))
  expect_refused("not a matrix", "EList", E = 1:3)
  expect_refused("otu_table", "phyloseq")
})

test_that("replicates in a MultiAssayExperiment get advice", {
  skip_if_not_installed("MultiAssayExperiment")
  twice <- t(rbind(counts, again = counts[1, ]))
  map <- data.frame(
    assay = factor("rna"), primary = rownames(counts)[c(1:40, 1)], colname = colnames(twice)
  )
  object <- MultiAssayExperiment::MultiAssayExperiment(list(rna = twice), about, map)
  expect_error(fit_gbc(object), "mergeReplicates", class = "bayesbiclust_error_input")
})

test_that("a data.table with new values has no key or index of the old", {
  table <- data.table::as.data.table(counts)
  data.table::setkeyv(table, "g2")
  data.table::setindexv(table, "g1")
  changed <- normalize_quantiles(table)
  expect_null(c(data.table::key(changed), data.table::indices(changed)))
  data.table::set(select_variable(table, 30), 1L, "g1", -1)
  expect_true(all(table$g1 >= 0))
})

test_that("repeated names are matched by their order, and never by a guess", {
  matched <- function(...) do.call(match_repeated, strsplit(c(...), ""))
  expect_identical(matched("abc", "cxa"), c(3L, NA, 1L))
  expect_identical(matched("abac", "caab"), c(2L, 4L, 3L, 1L))
  expect_identical(matched("bac", "abxac"), c(2L, 4L, 5L))
  expect_identical(matched("abac", "bac"), c(NA, 1:3))
  expect_identical(matched("ab", "aab"), c(NA, 3L))
  expect_identical(matched("bac", "caba"), c(3L, NA, 1L))
  expect_identical(match_repeated(c(NA, "", "a", ""), c("", "", NA)), c(3L, 1L, NA, 2L))

  colnames(counts)[c(2, 25)] <- "g1"
  fit <- quietly(quick_fit(counts[, 1:20]))
  expect_message(predict(fit, counts[, c(1:20, 25)]), "go by their order: \"g1\"")
  expect_equal(quietly(predict(fit, counts, type = "prob")), predict(fit, counts[, 1:20], "prob"))
  expect_message(predict(fit, counts[, -c(1, 21:30)]), "count as missing: \"g1\"")
})
