# The HDF5 formats of single cells: Cell Ranger's, AnnData's h5ad, and loom.

# Version 3 has one group, "matrix". Version 2 has one for each genome, with the same barcodes.
read_10x_hdf5 <- function(h5, groups, request) {
  group <- choose_file_assay(stats::setNames(groups, basename(groups)), request)
  find <- function(...) utils::head(intersect(file.path(group, c(...)), h5$paths), 1)
  features <- c(
    id = find("features/id", "genes"), symbol = find("features/name", "gene_names"),
    type = find("features/feature_type")
  )
  if (!"id" %in% names(features) || length(find("shape")) == 0) {
    refuse_file(request, "It has barcodes, but is not a matrix of features by barcodes.",
                "Give the path of Cell Ranger's filtered_feature_bc_matrix.h5.")
  }
  dim <- c(h5_length(h5, features[["id"]]), h5_length(h5, find("barcodes")))
  check_h5_lengths(h5, find("shape"), 2, "a matrix")
  check_shape(h5_read(h5, find("shape")), dim, request)
  check_h5_lengths(h5, features, dim[1], find("shape"))
  x <- h5_sparse(h5, group, dim, dim[2])
  x <- Matrix::t(x)
  barcodes <- h5_names(h5, find("barcodes"))
  features <- lapply(features, h5_names, h5 = h5)
  c(as_10x_data(x, barcodes, features, "a 10x HDF5 file", request), has_assays = TRUE)
}

# Cells are the rows of X, which the tables obs and var describe. `raw` has features of its own.
read_h5ad <- function(h5, request) {
  path <- choose_file_assay(h5_assays(h5, c(X = "/X", raw = "/raw/X", raw = "/raw.X")), request)
  tables <- c("/obs", if (startsWith(path, "/raw")) sub("X$", "var", path) else "/var")
  tables <- lapply(tables, h5ad_layout, h5 = h5)
  x <- h5ad_matrix(h5, path, pluck(tables, "n"))
  tables <- lapply(tables, h5ad_table, h5 = h5)
  dimnames(x) <- lapply(tables, `[[`, "names")
  with_assays(x, "an h5ad file", "rows", tables[[1]]$columns, tables[[2]]$columns)
}

h5ad_matrix <- function(h5, path, dim) {
  if (h5_is_group(h5, path)) {
    about <- h5_attributes(h5, path)
    check_shape(about[["shape"]] %||% about$h5sparse_shape, dim, h5$request)
    encoding <- c(about$`encoding-type` %||% about$h5sparse_format, "")[1]
    if (!matches("^cs[rc]", encoding)) {
      refuse_file(h5$request, c(
        "The encoding of its matrix ", path, " is ", list_some(encoding),
        ", in place of \"csr_matrix\" or \"csc_matrix\"."
      ))
    }
    if (startsWith(encoding, "csc")) {
      return(h5_sparse(h5, path, dim))
    }
    x <- h5_sparse(h5, path, rev(dim), dim[1])
  } else {
    x <- h5_dense(h5, path, rev(dim), dim[1])
  }
  Matrix::t(x)
}

with_assays <- function(x, format, samples_in, samples, features) {
  c(has_assays = TRUE, new_file_data(
    x, format, samples_in, reading = point_to_annotations(samples), samples = samples,
    features = features
  ))
}

# The table at `path`, unread: its number of rows `n`, and the names of its `index` and `columns`,
# which all have that length. Before AnnData 0.7, it is one dataset of records.
h5ad_layout <- function(h5, path) {
  if (!h5_is_group(h5, path)) {
    check_h5_whole(h5, path)
    return(list(path = path, n = h5_length(h5, path)))
  }
  about <- h5_attributes(h5, path)
  index <- c(about$`_index` %||% "_index")
  listed <- as.character(about$`column-order`)
  # A slash in a column's name makes a group of what comes before it.
  columns <- union(listed, setdiff(h5_children(h5, path), sub("/.*", "", c(index, listed))))
  columns <- setdiff(columns[file.path(path, columns) %in% h5$paths], c(index, "__categories"))
  by_row <- lapply(file.path(path, c(index, columns)), h5ad_vectors, h5 = h5)
  by_row <- lapply(by_row, function(paths) if (all(vapply(paths, h5_is_vector, NA, h5 = h5))) paths)
  if (length(by_row[[1]]) == 0) refuse_nameless_rows(h5, path)
  n <- h5_length(h5, by_row[[1]][1])
  check_h5_lengths(h5, unlist(by_row), n, file.path(path, index))
  check_h5_whole(h5, by_row[[1]][1])
  is_known <- lengths(by_row[-1]) > 0
  if (!all(is_known)) {
    remark("Left out the annotations that are no vectors: ", list_some(columns[!is_known]), ".")
  }
  list(path = path, n = n, index = index, columns = columns[is_known])
}

refuse_nameless_rows <- function(h5, table) {
  refuse_file(h5$request, c("Its table ", table, " lacks a name for each row."))
}

# The datasets of a column that have an entry for each row, or NULL if its encoding is unknown.
h5ad_vectors <- function(h5, path) {
  if (!h5_is_group(h5, path)) {
    path
  } else if ("codes" %in% h5_children(h5, path)) {
    file.path(path, "codes")
  } else if ("mask" %in% h5_children(h5, path)) {
    file.path(path, c("values", "mask"))
  }
}

# The row `names` and the `columns` of a table with this `layout`.
h5ad_table <- function(h5, layout) {
  if (is.null(layout$index)) {
    records <- h5_read(h5, layout$path, compoundAsDataFrame = FALSE)
    names <- records[[1]]
    columns <- Map(function(column, name) {
      as_categories(h5, column, paste0("/uns/", name, "_categories"))
    }, records[-1], names(records)[-1])
  } else {
    names <- h5ad_column(layout$index, h5, layout$path)
    columns <- lapply(stats::setNames(nm = layout$columns), h5ad_column, h5, layout$path)
  }
  if (length(names) != layout$n) refuse_nameless_rows(h5, layout$path)
  list(names = as_names(names), columns = only_vectors(columns, layout$n))
}

# A column with several values for each row, such as an embedding, is no annotation.
only_vectors <- function(columns, n) {
  columns <- Filter(function(column) is.atomic(column) && length(column) == n, columns)
  lapply(columns, c)
}

h5ad_column <- function(name, h5, table) {
  path <- file.path(table, name)
  part <- function(name) h5_read(h5, file.path(path, name))
  if (!h5_is_group(h5, path)) {
    as_categories(h5, h5_read(h5, path), file.path(table, "__categories", name))
  } else if ("codes" %in% h5_children(h5, path)) {
    coded_factor(h5, part("codes"), h5ad_column("categories", h5, path), path)
  } else {
    replace(part("values"), as.logical(part("mask")), NA)
  }
}

# Before AnnData 0.8, a column's categories, if it has any, are kept apart from it at `path`.
as_categories <- function(h5, column, path) {
  if (path %in% h5$paths) coded_factor(h5, column, h5_read(h5, path), path) else column
}

# Codes count from 0, and -1 is missing.
coded_factor <- function(h5, codes, levels, path) {
  unknown <- setdiff(codes, c(NA, -1, seq_along(levels) - 1))
  if (length(unknown) > 0) {
    refuse_file(h5$request, c(
      "Its parts do not fit together: ", path, " has no category for the codes ",
      list_some(unknown), "."
    ))
  }
  factor(codes, seq_along(levels) - 1, as_names(levels))
}

# Genes are the rows of the matrix. The attributes that hold the names are a matter of custom.
read_loom <- function(h5, request) {
  path <- choose_file_assay(h5_assays(h5, c(matrix = "/matrix")), request)
  dim <- h5_dim(h5, "/matrix")
  if (length(dim) != 2) refuse_file(request, "Its dataset /matrix does not have two dimensions.")
  paths <- Map(function(group, n) {
    h5_columns(h5, h5_members(h5, group), n, "/matrix")
  }, c("/col_attrs", "/row_attrs"), dim)
  x <- h5_dense(h5, path, dim, dim[1])
  samples <- loom_attributes(h5, paths[[1]], dim[1])
  features <- loom_attributes(h5, paths[[2]], dim[2])
  symbols <- c("Gene", "var_names", "gene_name", "gene_names", "rownames")
  ids <- c("Accession", "gene_ids", "gene_id", "ensembl_ids")
  gene <- intersect(c(if (request$feature_names == "ids") ids, symbols, ids), names(features))[1]
  barcodes <- c("CellID", "obs_names", "cell_id", "cell_names", "colnames")
  cell <- intersect(barcodes, names(samples))[1]
  dimnames(x) <- list(
    if (!is.na(cell)) as_names(samples[[cell]]), if (!is.na(gene)) as_names(features[[gene]])
  )
  without <- function(columns, name) columns[!names(columns) %in% name]
  with_assays(x, "a loom file", "columns", without(samples, cell), without(features, gene))
}

# Version 3 holds text as UTF-8. Earlier ones, which may not state their number, hold ASCII.
loom_attributes <- function(h5, paths, n) {
  paths <- Filter(function(path) h5_is_vector(h5, path), paths)
  columns <- only_vectors(lapply(paths, h5_read, h5 = h5), n)
  stated <- "/attrs/LOOM_SPEC_VERSION"
  version <- h5_attributes(h5, "/")$LOOM_SPEC_VERSION
  if (stated %in% h5$paths) version <- h5_read(h5, stated)
  if (any(matches("^[3-9]", version))) {
    return(columns)
  }
  lapply(columns, function(column) if (is.character(column)) decode_entities(column) else column)
}

xml_entities <- c(`&amp;` = "&", `&lt;` = "<", `&gt;` = ">", `&quot;` = "\"", `&apos;` = "'")

# XML's references to characters, by name or by number. One that is no character stays as it is.
decode_entities <- function(text) {
  pattern <- paste(c(names(xml_entities), "&#\\d+;", "&#[xX][[:xdigit:]]+;"), collapse = "|")
  at <- which(matches(pattern, text))
  coded <- as_utf8(text[at])
  found <- gregexpr(pattern, coded, perl = TRUE)
  regmatches(coded, found) <- lapply(regmatches(coded, found), function(entities) {
    digits <- gsub("[&#xX;]", "", entities)
    codes <- ifelse(matches("^&#\\d", entities), strtoi(digits, 10), strtoi(digits, 16))
    characters <- ifelse(
      entities %in% names(xml_entities), xml_entities[entities],
      intToUtf8(replace(codes, !is_index(codes, 0x10ffff), NA), multiple = TRUE)
    )
    ifelse(is.na(characters), entities, characters)
  })
  replace(text, at, coded)
}
