# Ordinary and bad input, a row of `cases` at a time, for every fitter and every method of its fit.
values <- planted_values()
binary <- planted()

# What a fit says, without the names.
findings <- function(fit) {
  lapply(list(sample_membership(fit, "prob"), feature_membership(fit, "prob")), unname)
}

# The planted features are a bicluster with the planted samples. A module has data sets instead,
# and MFA groups all features by their correlation within a cluster.
expect_found <- function(fit) {
  has_planted <- vapply(biclusters(fit), function(one) {
    has_features <- all(1:10 %in% one$features) && sum(one$features %in% 11:40) <= 3
    c(setequal(intersect(one$samples, 1:60), 1:20), has_features)
  }, logical(2))
  sides <- switch(fit$method, modules = 2, mfa = 1, 1:2)
  expect_true(any(apply(has_planted[sides, , drop = FALSE], 2, all)))
}

expect_works <- function(fit, x) {
  if (fit$method == "modules") expect_usable_modules(fit, list(new = x)) else expect_usable(fit, x)
}

expect_same_fit <- function(fit, inputs) {
  reference <- findings(fit(binary))
  for (input in inputs) {
    before <- serialize(input, NULL)
    expect_equal(findings(fit(input)), reference)
    expect_identical(serialize(input, NULL), before)
  }
}

expect_refused <- function(code, pattern) {
  error <- expect_error(code, class = "bayesbiclust_error")
  expect_match(gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error))), pattern)
}

noise <- function(n, p) {
  withr::with_seed(2, matrix(rnorm(n * p), n, dimnames = list(NULL, paste0("f", seq_len(p)))))
}

# One other R process serves all the cases.
sessions <- new.env()
withr::defer(if (!is.null(sessions$other)) sessions$other$close())
other_session <- function() {
  skip_if_not_installed("callr")
  sessions$other <- sessions$other %||% callr::r_session$new()
  sessions$other
}

elsewhere <- function(call) other_session()$run(function(call) eval(call[[1]]), list(list(call)))

is_interrupted <- function(call) {
  elsewhere(quote(is.environment(loadNamespace("bayesbiclust"))))
  session <- other_session()
  session$call(
    function(call) tryCatch(repeat eval(call[[1]]), interrupt = function(condition) TRUE),
    list(list(call))
  )
  Sys.sleep(0.5)
  session$interrupt()
  session$poll_process(60000) == "ready" && session$read()$result
}

case <- function(check, except = NULL, only = names(every_fitter())) {
  list(check = check, methods = setdiff(only, except))
}
partitions <- c("groups", "bbc1", "bbc2", "hbbc", "lbm", "vem")

cases <- list(
  "matrices and tables of any class give one fit" = case(function(fit) {
    skip_if_not_installed("tibble")
    sparse <- Matrix::Matrix(binary, sparse = TRUE)
    expect_same_fit(fit, list(
      `storage.mode<-`(binary, "integer"), binary == 1, sparse, sparse > 0,
      methods::as(sparse, "nMatrix"), methods::as(sparse, "TsparseMatrix"), as.data.frame(binary),
      tibble::as_tibble(binary), data.table::as.data.table(binary)
    ))
  }),
  "containers give that fit, and name their assay" = case(function(fit) {
    for (package in c("SingleCellExperiment", "SeuratObject")) skip_if_not_installed(package)
    two <- SummarizedExperiment::SummarizedExperiment(list(calls = t(binary), other = t(values)))
    expect_same_fit(fit, list(
      two, SingleCellExperiment::SingleCellExperiment(list(counts = t(binary))),
      Biobase::ExpressionSet(t(binary)),
      SeuratObject::CreateSeuratObject(Matrix::Matrix(t(binary), sparse = TRUE)),
      SummarizedExperiment::SummarizedExperiment(list(DelayedArray::DelayedArray(t(binary))))
    ))
    expect_match(capture_messages(fit(two, quiet = FALSE)), "assay", all = FALSE)
  }),
  "units do not matter" = case(function(fit) {
    for (scale in c(1, 1000, 0.001)) expect_found(fit(scale * values))
  }),
  "an offset does not matter" = case(only = c(partitions, "mfa"), function(fit) {
    expect_found(fit(values + 1e6))
  }),
  "constant and repeated samples and features stay aligned" = case(function(fit) {
    x <- cbind(rbind(values, values[c(1, 30), ], 0), zero = 0, one = 1)
    result <- fit(x)
    expect_found(result)
    expect_works(result, x)
  }),
  "missing cells drop no sample" = case(function(fit) {
    x <- replace(values, cbind(1:60, rep_len(1:40, 60)), NA)
    x <- cbind(rbind(x, empty = NA), blank = NA)
    result <- fit(x)
    expect_found(result)
    expect_works(result, x)
  }),
  "text and factors keep their labels" = case(only = partitions, function(fit) {
    x <- data.frame(ifelse(binary == 1, "y", "n"), one = factor("n"))
    x$f2 <- factor(x$f2, c("n", "y", "unused"))
    result <- fit(x)
    expect_found(result)
    expect_true(any(grepl("unused", unlist(dimnames(coef(result))))))
  }),
  "text is refused where numbers are needed" = case(except = partitions, function(fit) {
    expect_refused(fit(data.frame(values, vote = c("y", "n", "away"))), "numbers.*vote")
  }),
  "a first column of names gives the names" = case(except = "modules", function(fit) {
    table <- data.frame(id = rownames(values), values, row.names = NULL)
    expect_match(capture_messages(result <- fit(table, quiet = FALSE)), "\"id\"", all = FALSE)
    expect_identical(sample_clusters(result), sample_clusters(fit(values)))
  }),
  "odd names are kept" = case(except = "modules", function(fit) {
    odd <- c("a", "a", NA, "", "\u00e9t\u00e9", strrep("long", 200), "<b>", "=A1")
    rownames(values)[1:8] <- colnames(values)[1:8] <- odd
    result <- fit(values)
    expect_identical(dimnames(fitted(result)), dimnames(values))
    expect_works(result, values)
  }),
  "very wide and very long data give finite results" = case(function(fit) {
    skip_on_cran()
    for (x in list(noise(20, 50000), noise(50000, 20))) {
      result <- fit(x, pace = briefly)
      probabilities <- cluster_probabilities(result)
      expect_true(all(probabilities >= 0 & probabilities <= 1 + 1e-12))
      expect_true(is.finite(logLik(result)))
      if (result$method %in% c(partitions, "mfa")) {
        expect_equal(rowSums(probabilities), rep(1, nrow(x)))
      }
    }
  }),
  "noise has one cluster or none" = case(function(fit) {
    result <- fit(noise(60, 40))
    expect_length(unique(sample_clusters(result)), 1)
    if (has_signs(result) || result$method == "modules") expect_equal(n_biclusters(result), 0)
    expect_works(result, noise(60, 40))
  }),
  "a bicluster of one sample leaves matrices" = case(except = "modules", function(fit) {
    x <- noise(60, 40)
    x[1, 1:10] <- x[1, 1:10] + 20
    expect_works(fit(x), x)
  }),
  "4 x 3 with two clusters is a fit" = case(except = c("hbbc", "sslb", "modules"), function(fit) {
    expect_s3_class(fit(values[c(1:2, 59:60), 1:3], k = 2), "bicluster_fit")
  }),
  "a bad k is named" = case(except = c("hbbc", "sslb"), function(fit) {
    expect_refused(fit(values, k = 61), "`k`.*61")
    expect_refused(fit(values, k = 2.5), "`k`.*whole.*2.5")
  }),
  "bad data are named" = case(function(fit) {
    expect_refused(fit(values[0, ]), "0 samples")
    expect_refused(fit(replace(values, 70, Inf)), "infinite.*f2.*NA")
    expect_refused(fit(values, sead = 1), "Did you mean `seed`")
    huge <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(1e6, 1e6))
    expect_refused(fit(huge), "8 TB")
  }),
  "values must suit the family" = case(except = c("mfa", "modules"), function(fit) {
    expect_refused(fit(replace(binary, 1, -1), family = "poisson"), "negative")
    expect_refused(fit(values, family = "bernoulli"), "bernoulli|binary")
    expect_refused(fit(values, family = rep("gaussian", 60)), "transpose")
  }),
  "predict() matches features by name" = case(except = "modules", function(fit) {
    result <- fit(values)
    all <- predict(result, values, "prob")
    expect_equal(predict(result, values[, 40:1], "prob"), all)
    expect_equal(predict(result, values[3, , drop = FALSE], "prob"), all[3, , drop = FALSE])
    expect_message(predict(result, values[, -7]), "f7", class = "bayesbiclust_message_features")
  }),
  "predict() copes with other levels" = case(only = partitions, function(fit) {
    x <- ifelse(binary == 1, "y", "n")
    result <- fit(x)
    expect_identical(predict(result, x[x[, 1] == "n", ]), predict(result, x)[x[, 1] == "n"])
    expect_message(predict(result, replace(x, 1, "maybe")), "maybe")
  }),
  "a forked child gives the same fit" = case(function(fit) {
    skip_on_os("windows")
    result <- fit(values, threads = 2)
    expect_identical(parallel::mccollect(parallel::mcparallel(fit(values)))[[1]], result)
  }),
  "another process, with nothing attached, gives the same fit" = case(function(fit) {
    expect_identical(fit(values, evaluate = elsewhere), fit(values))
  }),
  "an interrupt ends a long fit, and the next fit works" = case(function(fit) {
    skip_on_cran()
    skip_on_os("windows")
    x <- noise(300, 300)
    for (threads in 1:2) {
      expect_true(fit(x, threads = threads, pace = endlessly, evaluate = is_interrupted))
    }
    expect_s3_class(fit(values, evaluate = elsewhere), "bicluster_fit")
  }),
  "a table as a spreadsheet saves it gives the clean table's fit" = case(function(fit) {
    rounded <- round(values, 2)
    lines <- utils::capture.output(utils::write.table(rounded, sep = ";", dec = ","))
    lines <- c("\ufeffMy study", "", append(lines, strrep(";", 40), 30))
    saved <- local_file(as_bytes(lines, "\r\n", "UTF-16LE"))
    expect_identical(findings(fit(saved)), findings(fit(rounded)))
  }),
  "the caller's random stream moves on" = case(function(fit) {
    withr::local_seed(1)
    seeds <- replicate(2, fit(values, seed = NULL)$settings$seed)
    expect_false(seeds[1] == seeds[2])
  })
)

# What keeps a fit of large data short, and what makes it last.
briefly <- list(
  bbc1 = list(sweeps = 4, chains = 1), bbc2 = list(sweeps = 4, chains = 1),
  hbbc = list(sweeps = 4, chains = 1, min_size = 20000),
  lbm = list(k = 2, g = 2, sweeps = 4, start = "one"),
  vem = list(k = 2, g = 2, starts = 1, max_iter = 3), sslb = list(starts = 1),
  mfa = list(k = 1, q = 2, starts = 1, max_iter = 3)
)
endlessly <- lapply(quick_calls, function(call) {
  if (is.null(call$sweeps)) list(starts = 1000) else list(sweeps = 1e7, thin = 1e4)
})

for (name in names(cases)) {
  for (method in cases[[name]]$methods) {
    test_that(paste0(name, ": ", method), {
      cases[[name]]$check(function(x, ..., quiet = TRUE, pace = NULL, evaluate = eval) {
        call <- do.call(fitter_call, c(list(method, x, ...), pace[[method]]))
        run <- function() suppressWarnings(evaluate(call), classes = "bayesbiclust_warning")
        if (quiet) quietly(run()) else run()
      })
    })
  }
}
