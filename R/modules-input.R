# A compendium: data sets, in memory or in files, that are opened one at a time.
#   sources     a named list of data sets and paths
#   query       the names of the query genes
#   assay, samples_in, min_detected  as the user gave them
#   arg         the argument's name, for messages

new_compendium <- function(datasets, query, assay, samples_in, min_detected, arg = "datasets") {
  if (!is.null(samples_in)) samples_in <- check_choice(samples_in, c("rows", "columns"))
  sources <- check_sources(datasets, arg)
  could_have_assays <- function(source) offers_assays(source) || is_path(source)
  if (!is.null(assay) && !any(vapply(sources, could_have_assays, NA))) {
    fail("argument", c(
      "{.arg assay} was given, but no data set has assays.", i = "Leave {.arg assay} out."
    ))
  }
  list(
    sources = sources, query = query, assay = assay, samples_in = samples_in,
    min_detected = check_whole(min_detected), arg = arg
  )
}

check_sources <- function(datasets, arg) {
  if (inherits(datasets, "bicluster_simulation")) datasets <- datasets$x
  if (is.character(datasets) && is.null(dim(datasets))) datasets <- as.list(datasets)
  if (!is.list(datasets) || !is.null(dim(datasets)) || length(datasets) == 0) {
    reject_argument(
      arg, "a named list of one or more data sets, or the paths of their files", datasets,
      "For a single data set, use {.code list(name = x)}."
    )
  }
  in_file <- vapply(datasets, is_path, NA)
  paths <- as.character(unlist(datasets[in_file]))
  absent <- !file.exists(paths)
  if (any(absent)) {
    fail("input", c(
      "{count_of(sum(absent), 'file')} of {.arg {arg}} cannot be found:
       {list_some(paths[absent])}.",
      i = "Check the paths. {.code list.files(folder, full.names = TRUE)} gives those of a folder."
    ))
  }
  datasets[in_file] <- as.list(normalizePath(paths))
  names <- rlang::names2(datasets)
  unnamed <- names[in_file] == ""
  names[in_file][unnamed] <- sub("[.][^.]*([.](gz|bz2|xz|zip))?$", "", basename(paths[unnamed]))
  if (any(names == "") || anyDuplicated(names)) {
    fail("input", c(
      "Each data set in {.arg {arg}} needs a name of its own.",
      x = if (any(names == "")) {
        "Those at these positions have none: {list_some(which(names == ''))}."
      } else {
        "These repeat: {list_some(unique(names[duplicated(names)]))}."
      },
      i = "Set them with {.fn names}."
    ))
  }
  stats::setNames(as.list(datasets), names)
}

check_query <- function(query) {
  if (is.factor(query)) query <- as.character(query)
  if (!is.character(query) || length(unique(query)) < 2 || anyNA(query) || !all(nzchar(query))) {
    reject_argument("query", "the names of two or more genes, none of them empty or NA", query)
  }
  if (anyDuplicated(query)) {
    tell("query", c(i = "Counting once the genes that {.arg query} repeats:
                         {list_some(unique(query[duplicated(query)]))}."))
  }
  unique(as.vector(query))
}

# A file's data set `x`, and the `notes` that apply. Any but an .rds file has its samples in rows.
open_file <- function(path, compendium, arg) {
  request <- new_request(path, compendium$samples_in, header = TRUE)
  if (is_rds(path)) {
    return(list(x = or_refuse(readRDS(path), request, "It is not a saved R object")))
  }
  data <- read_file(c(request, list(query = compendium$query)))
  is_stated <- !is.null(compendium$samples_in)
  if (is_stated && !data$is_fixed) check_orientation(compendium$samples_in, data$samples_in, arg)
  list(x = data$x, notes = c(
    if (!is_stated && !data$is_fixed && data$samples_in == "columns") "turned",
    if (length(data$remarks) > 0) "tidied"
  ))
}

is_rds <- function(path) grepl("[.]rds([.]gz)?$", path, ignore.case = TRUE)

# One data set, with genes in columns: its numeric `values`, `n_samples`, `genes`, the positions of
# those that are `varying`, and `notes`, the names of the `dataset_notes` that apply.
open_dataset <- function(name, source, compendium) {
  arg <- sprintf("%s[[\"%s\"]]", compendium$arg, shorten(name, 40))
  opened <- if (is_path(source)) open_file(source, compendium, arg) else list(x = source)
  x <- opened$x
  notes <- opened$notes
  has_assays <- is_container(x)
  is_oriented <- has_assays || (is_path(source) && !is_rds(source))
  dataset <- withCallingHandlers(
    as_dataset(x, if (offers_assays(x)) compendium$assay, arg),
    bayesbiclust_message = function(message) {
      notes <<- c(notes, if (has_assays) "assay" else "names")
      invokeRestart("muffleMessage")
    },
    bayesbiclust_error = function(error) {
      if (has_assays) error$body <- c(error$body, i = paste0("This concerns `", arg, "`."))
      stop(error)
    }
  )
  if (any(text_features(dataset))) {
    fail("input", c(
      "{.arg {arg}} must hold numbers.",
      x = "These columns are text or factors: {list_features(dataset, text_features(dataset))}.",
      i = "Leave them out, or make them the row names if they hold names."
    ))
  }
  if (!is_oriented && needs_turning(dataset, compendium, is_path(source))) {
    if (is.null(compendium$samples_in)) notes <- c(notes, "turned")
    dataset <- turned(dataset)
  }
  check_genes(dataset, compendium$query)
  features <- describe_features(dataset)
  if (all(are_counts(features)) && max(features$max) > 2) notes <- c(notes, "counts")
  # Two genes seen in one sample alone would correlate perfectly, and outweigh all other data.
  detected <- cpp_count_above(dataset$values, dataset$n_samples, features$min)
  varies <- detected >= max(1, min(compendium$min_detected, dataset$n_samples %/% 3))
  list(
    values = dataset$values, n_samples = dataset$n_samples,
    least_samples = least_shared(dataset$n_samples), genes = dataset$feature_names,
    varying = which(varies), notes = notes
  )
}

turned <- function(dataset) {
  names <- list(dataset$feature_names, dataset$sample_names)
  as_dataset(`dimnames<-`(Matrix::t(as_numbers(dataset)), names), arg = dataset$arg)
}

# Whether the samples are columns. The query's names show this, if the data set has any.
needs_turning <- function(dataset, compendium, is_file) {
  shown <- samples_by_query(list(dataset$sample_names, dataset$feature_names), compendium$query)
  stated <- compendium$samples_in %||% (if (is_file) shown) %||% "rows"
  check_orientation(stated, shown, dataset$arg)
  stated == "columns"
}

check_orientation <- function(stated, shown, arg) {
  if (!is.null(shown) && shown != stated) {
    fail("input", c(
      "The samples of {.arg {arg}} should be its {stated}.",
      x = "Its {stated} have the names of query genes.",
      i = "Transpose it with {.fn t}, or use {.code samples_in = \"{shown}\"} for all data sets."
    ))
  }
}

check_genes <- function(dataset, query) {
  genes <- dataset$feature_names
  if (is.null(genes)) {
    fail("input", c(
      "{.arg {dataset$arg}} has no gene names, by which data sets are matched.",
      i = "Name its genes as {.arg query} does."
    ))
  }
  repeated <- query[tabulate(match(genes, query), length(query)) > 1]
  if (length(repeated) > 0) {
    fail("input", c(
      "{.arg {dataset$arg}} has these query genes more than once: {list_some(repeated)}.",
      i = "Average the copies, keep one, or tell them apart with {.fn make.unique}."
    ))
  }
}

# Joins work(data, name, shared, threads) of all data sets by `fold`, starting from NULL.
# Batches depend on the number of data sets alone, so that workers do not change the order of a sum.
over_datasets <- function(compendium, work, shared, run, label, fold = c) {
  n <- length(compendium$sources)
  batches <- split(seq_len(n), ceiling(seq_len(n) / ceiling(n / 32)))
  steps <- list(work = work, fold = fold)
  Reduce(fold, over_batches(compendium, batches, steps, shared, run, label))
}

# A result for each of the `batches` of data sets. The `steps` are the `work` and `fold`, and may
# have a `finish`, which is a function(total, shared, threads) of a batch's total.
over_batches <- function(compendium, batches, steps, shared, run, label) {
  job <- c(steps, list(compendium = compendium[names(compendium) != "sources"], shared = shared))
  tasks <- lapply(unname(batches), function(at) compendium$sources[at])
  run_tasks(visit_batches, tasks, job, run, label, sum(lengths(batches)))
}

visit_batches <- function(batches, job, run) {
  done <- 0
  lapply(batches, function(sources) {
    total <- NULL
    for (name in names(sources)) {
      data <- open_dataset(name, sources[[name]], job$compendium)
      total <- job$fold(total, job$work(data, name, job$shared, run$threads))
      done <<- done + 1
      if (!is.null(run$report)) run$report(done)
    }
    if (is.null(job$finish)) total else job$finish(total, job$shared, run$threads)
  })
}

# A file is known by what it holds, wherever it is.
compendium_identity <- function(compendium) {
  list(data = lapply(compendium$sources, function(source) {
    if (is_path(source)) {
      files <- if (dir.exists(source)) list.files(source, full.names = TRUE) else source
      return(unname(tools::md5sum(files)))
    }
    assay <- if (offers_assays(source)) compendium$assay
    dataset <- suppressMessages(as_dataset(source, assay))
    fingerprint(data_identity(c(dataset, list(parts = list(dataset["values"])))))
  }))
}
