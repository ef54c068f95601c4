# The layers of R/, from the first to the last. A model's files go by their role: its spec and the
# list of models name pieces of every layer.
layer_patterns <- c(
  base = "^(base|RcppExports)", read = "^read-", input = "^input-", family = "^family",
  data = "^data", recipe = "^recipe", tasks = "^(run|select)", space = "^(space|markers)",
  driver = "^driver", fit = "^fit-|-result",
  findings = "^(finding|compare|export|plot|report|simulate)|-plot|-simulate",
  models = "-spec[.]R|^models|^bicluster"
)

source_files <- function() {
  files <- list.files(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "The sources are not at hand.")
  files
}

# The file that defines each name, and every use of one by a top-level definition.
source_uses <- function() {
  statements <- lapply(
    source_files(), function(file) Filter(function(x) inherits(x, "<-"), parse(file))
  )
  files <- rep(basename(source_files()), lengths(statements))
  statements <- do.call(c, statements)
  homes <- setNames(files, vapply(statements, function(code) deparse(code[[2]]), ""))
  uses <- lapply(statements, function(code) {
    intersect(codetools::findGlobals(as.function(list(code[[3]]))), names(homes))
  })
  data.frame(
    from = rep(files, lengths(uses)), name = unlist(uses), to = unname(homes[unlist(uses)])
  )
}

model_of <- function(files) {
  prefixes <- sub("-.*", "", files)
  # HBBC is BBC2 at each node of a tree, so the two are one model here.
  ifelse(prefixes %in% c(model_names(), "bbc"), sub("hbbc", "bbc", prefixes), NA)
}

layer_of <- function(files) {
  layers <- ifelse(is.na(model_of(files)), NA, match("driver", names(layer_patterns)))
  for (at in seq_along(layer_patterns)) layers[grepl(layer_patterns[at], files)] <- at
  replace(layers, startsWith(files, "driver"), match("driver", names(layer_patterns)))
}

listed <- function(uses) paste(uses$from, "uses", uses$name, recycle0 = TRUE)

test_that("no layer of R/ calls a later one", {
  skip_if_not_installed("codetools")
  uses <- source_uses()
  expect_gt(nrow(uses), 1000)
  expect_false(anyNA(layer_of(c(uses$from, uses$to))))
  expect_identical(listed(uses[layer_of(uses$to) > layer_of(uses$from), ]), character())
})

test_that("only the list of models and the front door name a model's code", {
  skip_if_not_installed("codetools")
  uses <- source_uses()
  is_shared <- is.na(model_of(uses$from)) & !uses$from %in% c("models.R", "bicluster.R")
  expect_identical(listed(uses[is_shared & !is.na(model_of(uses$to)), ]), character())
})

test_that("no model calls another, in R or in C++", {
  skip_if_not_installed("codetools")
  uses <- source_uses()
  expect_identical(listed(uses[which(model_of(uses$from) != model_of(uses$to)), ]), character())
  sources <- list.files(test_path("..", "..", "src"), "[.](h|cpp)$", recursive = TRUE)
  sources <- grep("/", sources, value = TRUE)
  expect_gt(length(sources), 100)
  for (source in sources) {
    lines <- grep("^#include \"", readLines(test_path("..", "..", "src", source)), value = TRUE)
    expect_true(all(sub(".*\"(.*)/.*", "\\1", lines) %in% c("core", dirname(source))), source)
  }
})

test_that("only the blocks know whether data are on disk", {
  skip_if_not_installed("codetools")
  uses <- source_uses()
  asks <- uses[uses$name %in% c("is_streamed", "is_on_disk", "read_stream"), ]
  is_later <- layer_of(asks$from) > match("data", names(layer_patterns))
  expect_setequal(asks$from[is_later], c("run-blocks.R", "driver-sketch.R"))
})

test_that("an unknown family is an error in R and in C++", {
  expect_error(family_of("gamma"), "gamma", class = "bayesbiclust_error_argument")
  model <- model_of_case(tiny_case("bbc1"))
  model$sets[[1]]$family <- "gamma"
  expect_error(probe_bbc_state(model, 2, list(rep(1L, 7))), "\"gamma\" is unknown")
  blocks <- replace(lbm_case_model(lbm_cases()$gaussian), "family", "gamma")
  expect_error(cpp_lbm_profiles(blocks, 1, diag(4)), "\"gamma\" is unknown")
})
