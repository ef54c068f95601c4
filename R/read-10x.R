# Cell Ranger's matrices: matrix.mtx with features in rows, barcodes.tsv, and features.tsv, or
# genes.tsv before version 3. GEO puts a prefix before each name.

tenx_endings <- c(
  matrix = "matrix[.]mtx", barcodes = "barcodes[.](tsv|txt)",
  features = "(features|genes)[.](tsv|txt)"
)

tenx_pattern <- function(endings = tenx_endings) {
  paste0("(", paste(endings, collapse = "|"), ")([.](gz|bz2|xz))?$")
}

# The paths of the three files, or NULL if the path does not point to 10x data.
find_10x <- function(request) {
  path <- request$path
  is_named <- grepl(tenx_pattern(), path, useBytes = TRUE)
  if (is_file(path) && !is_named) {
    return(NULL)
  }
  if (dir.exists(path)) path <- find_10x_matrix(request)
  prefix <- sub(tenx_pattern(), "", basename(path))
  paths <- lapply(tenx_endings, function(ending) {
    names <- list.files(dirname(path), tenx_pattern(ending))
    stems <- sub(tenx_pattern(ending), "", names)
    is_ours <- stems %in% paste0(prefix, c("", if (!is_file(path)) c("_", ".", "-")))
    file.path(dirname(path), utils::head(names[is_ours], 1))
  })
  absent <- lengths(paths) == 0
  if (absent[["matrix"]] || (sum(absent) == 2 && is_file(request$path))) {
    return(NULL)
  }
  if (any(absent)) {
    wanted <- paste0(prefix, names(paths)[absent], ".tsv.gz")
    refuse_file(request_for(request, paths$matrix), c("Its folder lacks ", toString(wanted), "."),
                "Keep the matrix, the barcodes and the features (or genes) together.")
  }
  paths
}

# The matrix nearest the top of a folder. Cell Ranger's filtered one is preferred to its raw one.
find_10x_matrix <- function(request) {
  folders <- sub("(.)/+$", "\\1", request$path)
  for (depth in 1:4) {
    found <- list.files(folders, tenx_pattern(tenx_endings["matrix"]), full.names = TRUE)
    if (length(found) > 0) break
    folders <- list.dirs(folders, recursive = FALSE)
  }
  found <- found[!duplicated(sub(tenx_pattern(), "", found))]
  names <- substring(found, nchar(sub("/+$", "", request$path)) + 2)
  chosen <- length(found) == 1 | grepl("(^|/)filtered_", names)
  if (sum(chosen) != 1) {
    fail("input", c(
      "The folder {.file {request$path}} must hold one 10x matrix.mtx or one PLINK bed file.",
      x = if (length(found) == 0) "It has none." else "It has {list_some(names)}.",
      i = "Give the path of the file to read."
    ))
  }
  if (length(found) > 1) remark("Of the folder's matrices, this is ", names[chosen], ".")
  found[chosen]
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
  names(features) <- c("id", "symbol", "type")[seq_along(features)]
  names <- if (request$feature_names == "symbols") features$symbol
  dimnames(x) <- list(listed$barcodes[[1]], names %||% features$id)
  kept <- choose_feature_types(features$type %||% rep("Gene Expression", ncol(x)), request)
  if (!all(kept)) x <- x[, kept, drop = FALSE]
  new_file_data(x, "a 10x matrix", features = lapply(features, `[`, kept))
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
