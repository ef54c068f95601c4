# Cell Ranger's matrices: matrix.mtx with features in rows, barcodes.tsv, and features.tsv, or
# genes.tsv before version 3, or peaks.bed. GEO's submitters put a sample's name before or after
# each of those words.

tenx_words <- c(matrix = "matrix", barcodes = "barcodes", features = "features|genes|peaks")
tenx_extensions <- c(matrix = "mtx", barcodes = "tsv|txt", features = "tsv|txt|bed")

# `cellranger multi` keeps a sample's matrix this many folders below the top of its run.
tenx_depth <- 6
# A search that has reached this many folders is not in a run's output.
tenx_most_folders <- 2000

# Its two groups are what comes before and after the word.
tenx_pattern <- function(part) {
  sprintf("^(.*)(?:%s)((?:[-_.].*)?)[.](?:%s)(?:[.](?:gz|bz2|xz))?$",
          tenx_words[[part]], tenx_extensions[[part]])
}

# What the three files of one matrix share, or NA for a file that is not that `part`.
tenx_stems <- function(names, part) {
  stems <- sub(tenx_pattern(part), "\\1*\\2", names, perl = TRUE, useBytes = TRUE)
  replace(stems, !matches(tenx_pattern(part), names), NA)
}

# The paths of the three files, or NULL if the path does not point to 10x data.
find_10x <- function(request, is_from_folder) {
  path <- request$path
  parts <- stats::setNames(nm = names(tenx_words))
  stems <- if (is_file(path)) {
    stats::na.omit(vapply(parts, tenx_stems, "", names = basename(path)))
  } else {
    paste0(basename(path), c("", "_", ".", "-"), "*")
  }
  if (length(stems) == 0) {
    return(NULL)
  }
  names <- list.files(dirname(path))
  paths <- lapply(parts, function(part) {
    file.path(dirname(path), utils::head(names[tenx_stems(names, part) %in% stems], 1))
  })
  absent <- lengths(paths) == 0
  if (absent[["matrix"]] || (sum(absent) == 2 && is_file(path) && !is_from_folder)) {
    return(NULL)
  }
  if (any(absent)) {
    stem <- tenx_stems(basename(paths$matrix), "matrix")
    wanted <- paste0(
      sub("[*].*", "", stem), names(paths)[absent], sub(".*[*]", "", stem), ".tsv.gz"
    )
    refuse_file(request_for(request, paths$matrix), c("Its folder lacks ", toString(wanted), "."),
                "Keep the matrix, the barcodes and the features (or genes) together.")
  }
  paths
}

# The matrix nearest the top of a folder. A raw one, which has the empty droplets too, is taken only
# if there is no other, and an HDF5 file only if there is no matrix.mtx.
find_10x_matrix <- function(request) {
  top <- sub("(.)/+$", "\\1", request$path)
  below_top <- function(paths) substring(paths, nchar(top) + 2)
  is_raw <- function(paths) matches("(?:^|[/_])(?:raw|unfiltered)[/_]", below_top(paths))
  folders <- top
  found <- character()
  for (depth in seq_len(tenx_depth)) {
    files <- list.files(folders, "[.](mtx|h5)", full.names = TRUE)
    stems <- tenx_stems(basename(files), "matrix")
    is_matrix <- !is.na(stems) & !duplicated(file.path(dirname(files), stems))
    found <- c(found, files[is_matrix | matches("_bc_matri(?:x|ces)(?:_h5)?[.]h5$", files)])
    if (any(!is_raw(found) & !endsWith(found, ".h5"))) break
    folders <- list.dirs(folders, recursive = FALSE)
    if (length(folders) > tenx_most_folders) break
  }
  prefer <- function(paths, is_better) if (any(is_better)) paths[is_better] else paths
  chosen <- prefer(found, !is_raw(found))
  chosen <- prefer(chosen, !endsWith(chosen, ".h5"))
  chosen <- prefer(chosen, matches("(?:^|/)filtered[/_]", below_top(chosen)))
  if (length(chosen) != 1) {
    fail("input", c(
      "The folder {.file {request$path}} must hold one 10x matrix.mtx or one PLINK bed file.",
      x = if (length(found) == 0) "It has none." else "It has {.file {below_top(chosen)}}.",
      i = "Give the path of the file to read."
    ))
  }
  if (length(found) > 1) remark("Of the folder's matrices, this is ", below_top(chosen), ".")
  if (is_raw(chosen)) remark("This is a raw matrix, whose barcodes include empty droplets.")
  chosen
}

# The columns of a file that lists samples or features, a line each, as text.
read_listing <- function(path, request, sep) {
  request <- request_for(request, path)
  file <- local_unpacked(request)
  lines <- read_lines(file, request)
  if (sep == " ") lines <- spaces_to_tabs(lines)
  records <- new_records(mask_quoted(lines, "\t"), seq_along(lines), "\t")
  if (length(records$text) == 0) refuse_file(request, "It is empty.")
  records <- even_records(records, max(records$count), request, "Correct the line.")
  request$decimal <- "."
  record_columns(records, request, seq_len(records$count[1]))
}

read_10x <- function(paths, request) {
  for_matrix <- request_for(request, paths$matrix)
  file <- local_unpacked(for_matrix)
  x <- read_market(file, for_matrix)
  x <- Matrix::t(x)
  listed <- Map(function(path, n, noun) {
    columns <- read_listing(path, request, "\t")
    if (length(columns[[1]]) != n) {
      refuse_file(request_for(request, path), c(
        "It has ", count_of(length(columns[[1]]), "line"), ", but the matrix has ",
        count_of(n, noun), "."
      ), "Use the three files of one run, with no header lines.")
    }
    columns
  }, paths[c("barcodes", "features")], dim(x), c("column", "row"))
  features <- utils::head(listed$features, 3)
  if (matches("[.]bed(?:[.]\\w+)?$", paths$features) && length(features) == 3) {
    features <- list(paste0(features[[1]], ":", features[[2]], "-", features[[3]]))
  }
  names(features) <- c("id", "symbol", "type")[seq_along(features)]
  as_10x_data(x, listed$barcodes[[1]], features, "a 10x matrix", request)
}

# `features` has their `id`, and may have their `symbol` and `type`.
as_10x_data <- function(x, barcodes, features, format, request) {
  names <- if (request$feature_names == "symbols") features$symbol
  dimnames(x) <- list(barcodes, names %||% features$id)
  kept <- choose_feature_types(features$type %||% rep("Gene Expression", ncol(x)), request)
  if (!all(kept)) x <- x[, kept, drop = FALSE]
  new_file_data(x, format, features = lapply(features, `[`, kept))
}

choose_feature_types <- function(types, request) {
  wanted <- request$feature_type %||% if ("Gene Expression" %in% types) "Gene Expression" else types
  if (!all(wanted %in% types)) {
    fail("argument", c(
      "{.arg feature_type} has {list_some(setdiff(wanted, types))}, which no feature is.",
      i = "The types are {list_some(unique(types))}."
    ))
  }
  kept <- types %in% wanted
  if (!all(kept) && is.null(request$feature_type)) {
    remark(
      "Left out ", count_of(sum(!kept), "feature"), " of type ", list_some(unique(types[!kept])),
      ". Choose types with `feature_type`."
    )
  }
  kept
}
