# The HDF5 formats of single cells: Cell Ranger's, AnnData's h5ad, and loom.

# Version 3 has one group, "matrix". Version 2 has one for each genome, with the same barcodes.
read_10x_hdf5 <- function(h5, groups, request) {
  group <- choose_file_assay(stats::setNames(groups, basename(groups)), request)
  read <- function(name) {
    path <- intersect(file.path(group, name), h5$paths)
    if (length(path) > 0) h5_read(h5, path[1])
  }
  features <- Filter(Negate(is.null), list(
    id = read(c("features/id", "genes")), symbol = read(c("features/name", "gene_names")),
    type = read("features/feature_type")
  ))
  barcodes <- read("barcodes")
  if (is.null(features$id) || is.null(read("shape"))) {
    refuse_file(request, "It has barcodes, but is not a matrix of features by barcodes.",
                "Give the path of Cell Ranger's filtered_feature_bc_matrix.h5.")
  }
  x <- Matrix::t(h5_sparse(h5, group, c(length(features$id), length(barcodes)), length(barcodes)))
  c(as_10x_data(x, barcodes, features, "a 10x HDF5 file", request), has_assays = TRUE)
}

# Cells are the rows of X, which the tables obs and var describe. `raw` has features of its own.
read_h5ad <- function(h5, request) {
  assays <- c(X = "/X", raw = "/raw/X", raw = "/raw.X", h5_members(h5, "/layers"))
  path <- choose_file_assay(assays[assays %in% h5$paths], request)
  samples <- h5ad_table(h5, "/obs")
  features <- h5ad_table(h5, if (startsWith(path, "/raw")) sub("X$", "var", path) else "/var")
  dim <- c(length(samples$names), length(features$names))
  if (any(dim == 0)) refuse_file(request, "It has no cells or no features.")
  about <- h5_attributes(h5, path)
  x <- if (!h5_is_group(h5, path)) {
    Matrix::t(h5_dense(h5, path, rev(dim), dim[1]))
  } else if (startsWith(c(about$`encoding-type` %||% about$h5sparse_format), "csc")) {
    h5_sparse(h5, path, dim)
  } else {
    Matrix::t(h5_sparse(h5, path, rev(dim), dim[1]))
  }
  dimnames(x) <- list(samples$names, features$names)
  with_assays(x, "an h5ad file", "rows", samples$columns, features$columns)
}

with_assays <- function(x, format, samples_in, samples, features) {
  c(has_assays = TRUE, new_file_data(
    x, format, samples_in, reading = point_to_annotations(samples), samples = samples,
    features = features
  ))
}

# A table's row `names` and its `columns`. Before AnnData 0.7, it is one dataset of records.
h5ad_table <- function(h5, path) {
  if (!h5_is_group(h5, path)) {
    columns <- h5_read(h5, path, compoundAsDataFrame = FALSE)
    decoded <- Map(function(column, name) {
      as_categories(h5, column, paste0("/uns/", name, "_categories"))
    }, columns[-1], names(columns)[-1])
    return(list(names = as_names(columns[[1]]), columns = decoded))
  }
  about <- h5_attributes(h5, path)
  index <- c(about$`_index` %||% "_index")
  names <- c(as.character(about$`column-order`), h5_children(h5, path))
  names <- setdiff(names[file.path(path, names) %in% h5$paths], c(index, "__categories"))
  columns <- lapply(stats::setNames(nm = names), h5ad_column, h5 = h5, table = path)
  list(names = as_names(h5ad_column(index, h5, path)), columns = Filter(Negate(is.null), columns))
}

h5ad_column <- function(name, h5, table) {
  path <- file.path(table, name)
  part <- function(name) h5_read(h5, file.path(path, name))
  if (!h5_is_group(h5, path)) {
    as_categories(h5, h5_read(h5, path), file.path(table, "__categories", name))
  } else if ("codes" %in% h5_children(h5, path)) {
    levels <- h5ad_column("categories", h5, path)
    coded_factor(part("codes"), levels)
  } else if ("mask" %in% h5_children(h5, path)) {
    replace(part("values"), as.logical(part("mask")), NA)
  }
}

# Before AnnData 0.8, a column's categories, if it has any, are kept apart from it at `path`.
as_categories <- function(h5, column, path) {
  if (path %in% h5$paths) coded_factor(column, h5_read(h5, path)) else column
}

# Codes count from 0, and -1 is missing.
coded_factor <- function(codes, levels) factor(codes, seq_along(levels) - 1, as_names(levels))

# Genes are the rows of the matrix. The attributes that hold the names are a matter of custom.
read_loom <- function(h5, request) {
  path <- choose_file_assay(c(matrix = "/matrix", h5_members(h5, "/layers")), request)
  dim <- h5_dim(h5, "/matrix")
  if (any(dim == 0)) refuse_file(request, "It has no cells or no features.")
  samples <- h5_columns(h5, "/col_attrs", dim[1])
  features <- h5_columns(h5, "/row_attrs", dim[2])
  symbols <- c("Gene", "var_names", "gene_name", "gene_names", "rownames")
  ids <- c("Accession", "gene_ids", "gene_id", "ensembl_ids")
  gene <- intersect(c(if (request$feature_names == "ids") ids, symbols, ids), names(features))[1]
  barcodes <- c("CellID", "obs_names", "cell_id", "cell_names", "colnames")
  cell <- intersect(barcodes, names(samples))[1]
  x <- h5_dense(h5, path, dim, dim[1])
  dimnames(x) <- list(
    if (!is.na(cell)) as_names(samples[[cell]]), if (!is.na(gene)) as_names(features[[gene]])
  )
  without <- function(columns, name) columns[!names(columns) %in% name]
  with_assays(x, "a loom file", "columns", without(samples, cell), without(features, gene))
}
