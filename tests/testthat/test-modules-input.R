sim <- small_compendium()
reference <- quick_modules(sim$x, sim$query)
refit <- function(datasets, ...) quick_modules(datasets, sim$query, ...)

test_that("the form, units and orientation of a data set do not matter", {
  forms <- list(
    as.data.frame, function(x) Matrix::Matrix(x, sparse = TRUE), function(x) 1e3 * x + 1e6
  )
  expect_same_modules(refit(Map(function(x, form) form(x), sim$x, forms)), reference)
  expect_same_modules(refit(lapply(sim$x, t), samples_in = "columns"), reference)
  skip_if_not_installed("Biobase")
  expect_same_modules(refit(lapply(sim$x, function(x) Biobase::ExpressionSet(t(x)))), reference)
})

test_that("files give the same fit and scores, either way round", {
  folder <- withr::local_tempdir()
  paths <- file.path(folder, paste0(names(sim$x), c(".rds", ".csv", ".tsv.gz", ".csv.gz")))
  writers <- list(
    saveRDS, function(x, path) write.csv(x, path, row.names = FALSE),
    function(x, path) write.table(t(x), gzfile(path), sep = "\t", quote = FALSE),
    function(x, path) write.csv(data.frame(id = colnames(x), t(x)), gzfile(path), row.names = FALSE)
  )
  Map(function(write, x, path) write(x, path), writers, sim$x, paths)
  expect_message(fit <- refit(paths, keep_data = FALSE), "samples are columns in 6 data sets")
  expect_same_modules(fit, reference)
  expect_equal(expand_modules(fit), expand_modules(reference))
  expect_error(refit(paths, samples_in = "rows"), "dataset3.*should be its rows")

  writeLines(c("a,b,c", "1,2,3", "4,five,6"), paths[2])
  expect_error(refit(paths), "dataset2.csv.*cannot be read.*five")
  unlink(paths)
  expect_error(expand_modules(fit), "cannot be found")
})

test_that("genes in a file may have numbers for names", {
  paths <- file.path(withr::local_tempdir(), paste0(names(sim$x), ".csv"))
  number <- function(genes) sub("gene", "", genes)
  for (d in seq_along(paths)) {
    table <- data.frame(id = as.integer(number(colnames(sim$x[[d]]))), t(sim$x[[d]]))
    write.csv(table, paths[d], row.names = FALSE)
  }
  fit <- quick_modules(paths, number(sim$query), samples_in = "columns")
  expect_equal(module_support(fit), module_support(reference))
})

test_that("files may be of any format that read_matrix() reads", {
  as_gct <- function(x) {
    rows <- paste(colnames(x), "", apply(x, 2, paste, collapse = "\t"), sep = "\t")
    header <- paste(c("Name", "Description", seq_len(nrow(x))), collapse = "\t")
    c("#1.2", paste(ncol(x), nrow(x)), header, rows)
  }
  as_european <- function(x) compressed(capture.output(write.csv2(x)), xzfile)
  files <- Map(function(x, write) write(x), sim$x, c(as_gct, as_european))
  paths <- file.path(local_files(files), names(files))
  expect_silent(fit <- refit(paths, samples_in = "rows"))
  expect_same_modules(fit, reference)
})

test_that("the order of genes does not matter where the background is sampled", {
  wide <- simulate_biclusters("modules", n_datasets = 5, n_features = 600, seed = 1)
  reversed <- lapply(wide$x, function(x) x[, rev(colnames(x))])
  expect_same_modules(quick_modules(reversed, wide$query), quick_modules(wide$x, wide$query))
})

test_that("what is set aside is named, and keeps its place", {
  x <- sim$x[[1]]
  extras <- list(few_samples = x[1:2, ], no_background = x[, 1:5], no_query = x[, 40:90])
  for (kind in names(extras)) {
    expect_message(
      fit <- refit(c(list(extra = extras[[kind]]), sim$x)), "Setting aside 1 data set.*extra",
      class = paste0("bayesbiclust_message_", kind)
    )
    expect_equal(sample_membership(fit)[-1, ], sample_membership(reference))
    expect_equal(unname(sample_membership(fit, "prob")[1, ]), c(0.1, 0.1))
    expect_output(print(fit), "1 set aside")
    expect_equal(logLik(fit)[1], logLik(reference)[1])
  }
  expect_message(fit <- quick_modules(sim$x, c("absent", sim$query)), "absent")
  expect_equal(feature_clusters(fit), c(absent = 0, feature_clusters(reference)))
  expect_message(quick_modules(sim$x, c(sim$query, "gene2")), "repeats.*gene2")
  expect_message(refit(lapply(sim$x, function(x) round(exp(x)))), "counts")
})

test_that("genes seen in one sample make no module", {
  rare <- lapply(sim$x, function(x) cbind(x, a = seq_len(nrow(x)) == 1, b = seq_len(nrow(x)) == 1))
  query <- c(sim$query, "a", "b")
  expect_message(expect_message(fit <- quick_modules(rare, query), "min_detected"), "2 query genes")
  expect_equal(n_biclusters(fit), 2)
  expect_equal(n_biclusters(quick_modules(rare, query, min_detected = 1)), 3)
})

test_that("missing cells and copies of a gene leave the modules as they are", {
  withr::local_seed(1)
  holes <- lapply(sim$x, function(x) {
    x <- cbind(x, copy = x[, 1])
    replace(x, runif(length(x)) < 0.1, NA)
  })
  expect_equal(feature_clusters(refit(holes)), feature_clusters(reference))
})

test_that("bad input is refused with its cause", {
  x <- sim$x[[1]]
  fitter <- function(x, query = sim$query, ...) quick_modules(x, query, ...)
  one <- function(x) list(x = list(a = x))
  expect_refusals(fitter, sim$x, list(
    list(list(x = x), "argument", "named list.*list\\(name = x\\)"),
    list(list(x = list()), "argument", "one or more"),
    list(list(x = unname(sim$x)), "input", "needs a name"),
    list(list(x = sim$x[c(1, 1)]), "input", "repeat: \"dataset1\""),
    list(list(x = "nowhere.csv"), "input", "cannot be found"),
    list(one(NULL), "input", "datasets\\[\\[\"a\"\\]\\]` must be a matrix"),
    list(one(t(x)), "input", "samples_in = \"columns\""),
    list(one(unname(x)), "input", "no gene names"),
    list(one(cbind(x, x)), "input", "more than once"),
    list(one(replace(x, 3, Inf)), "input", "finite"),
    list(one(data.frame(x, group = "a")), "input", "text or factors: \"group\""),
    list(one(x[1:2, ]), "input", "at least 3 samples"),
    list(list(query = toupper(sim$query)), "input", "GENE1.*same case"),
    list(list(query = "gene1"), "argument", "two or more"),
    list(list(query = 1:5), "argument", "names"),
    list(list(query = paste0("g", 1:1e6)), "size", "shorter `query`"),
    list(list(pool = "yes"), "argument", "`pool`"),
    list(list(min_size = 3), "argument", "`min_size` does not apply with a `query`"),
    list(list(screen = "yes"), "argument", "`screen`"),
    list(list(min_detected = 0), "argument", "`min_detected`"),
    list(list(k = 2.5), "argument", "`k`"),
    list(list(k = 19), "argument", "from 1 to 18"),
    list(list(null_prior = 0), "argument", "above 0"),
    list(list(prior = list(men = 1)), "argument", "\"men\""),
    list(list(prior = list(scale = 0)), "argument", "prior\\$scale"),
    list(list(assay = "counts"), "argument", "no data set has assays"),
    list(list(chain = 3), "argument", "Did you mean `chains`")
  ))
})
