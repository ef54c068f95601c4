# HDF5 files, through rhdf5: which format one holds, and the lengths and values of its datasets.

# A name takes about this many bytes in R, and a number fewer.
hdf5_entry_bytes <- 100

read_hdf5 <- function(file, request) {
  need_package("rhdf5", "to read HDF5 files", "Bioconductor")
  restore_hdf5_errors()
  tryCatch(
    read_hdf5_format(open_hdf5(file, request), request),
    error = function(error) refuse_hdf5(error, request)
  )
}

# rhdf5 starts the errors of the HDF5 library with "HDF5". Any other error passes.
refuse_hdf5 <- function(error, request) {
  said <- conditionMessage(error)
  cause <- c(" (", shorten(said, 200), ").")
  if (is_explained(error)) {
    stop(error)
  } else if (matches("(?i)missing filters", said)) {
    refuse_file(request, c("It is compressed in a way that rhdf5 lacks", cause),
                "Install the package rhdf5filters, or write the file again with gzip.")
  } else if (matches("HDF5[.] ", said)) {
    refuse_file(
      request, c("It is an HDF5 file that is damaged or cut short, or is being written", cause),
      "Close it in any program that has it open. Otherwise download or export it again."
    )
  }
  stop(error)
}

read_hdf5_format <- function(h5, request) {
  has <- function(...) all(c(...) %in% h5$paths)
  genomes <- dirname(grep("^/[^/]+/barcodes$", h5$paths, value = TRUE))
  if (has("/obs", "/var")) {
    read_h5ad(h5, request)
  } else if (has("/matrix", "/row_attrs", "/col_attrs")) {
    read_loom(h5, request)
  } else if (has("/observation/ids", "/sample/matrix")) {
    read_biom_hdf5(h5, request)
  } else if (length(genomes) > 0) {
    read_10x_hdf5(h5, genomes, request)
  } else {
    refuse_file(
      request,
      c("It is an HDF5 file, but not of 10x, AnnData, loom or BIOM. It holds ",
        list_some(h5_children(h5, "/")), "."),
      "Open its matrix with `HDF5Array::HDF5Array()`, and pass that with samples in rows."
    )
  }
}

# The `file`, the `paths` of all that it holds, whether each `is_group`, and the `request`.
open_hdf5 <- function(file, request) {
  listing <- rhdf5::h5ls(file, datasetinfo = FALSE)
  paths <- paste0(sub("/$", "", listing$group), "/", listing$name)
  list(file = file, paths = paths, is_group = listing$otype == "H5I_GROUP", request = request)
}

h5_children <- function(h5, group) basename(h5$paths[dirname(h5$paths) == group])

h5_is_group <- function(h5, path) path %in% h5$paths[h5$is_group]

# rhdf5 warns of each attribute of a type that it cannot read, wanted or not.
h5_attributes <- function(h5, path) {
  suppressWarnings(rhdf5::h5readAttributes(h5$file, path))
}

# rhdf5 reverses the dimensions, so that what is a row in Python is a column here.
h5_dim <- function(h5, path) {
  if (!path %in% h5$paths || h5_is_group(h5, path)) {
    refuse_file(h5$request, c("It lacks the dataset ", path, ", which its format requires."))
  }
  dataset_dim(local_hdf5_dataset(h5$file, path))
}

# The dataset at `path`, which is open until `frame` exits.
local_hdf5_dataset <- function(file, path, frame = parent.frame()) {
  opened <- rhdf5::H5Fopen(file, "H5F_ACC_RDONLY")
  withr::defer(rhdf5::H5Fclose(opened), frame)
  dataset <- rhdf5::H5Dopen(opened, path)
  withr::defer(rhdf5::H5Dclose(dataset), frame)
  dataset
}

dataset_dim <- function(dataset) {
  space <- rhdf5::H5Dget_space(dataset)
  withr::defer(rhdf5::H5Sclose(space))
  as.double(rhdf5::H5Sget_simple_extent_dims(space)$size)
}

# The length that Python gives a dataset. A single value has no dimensions.
h5_length <- function(h5, path) utils::tail(c(1, h5_dim(h5, path)), 1)

# A file may declare any length at no cost in bytes, so lengths are compared before any is read.
# `source` names what calls for `n` entries.
check_h5_lengths <- function(h5, paths, n, source) {
  for (path in paths) {
    found <- h5_length(h5, path)
    if (found != n) {
      refuse_file(h5$request, c(
        "Its parts do not fit together: the length of ", path, " is ", with_commas(found), ", but ",
        source, " calls for ", with_commas(n), "."
      ))
    }
  }
}

h5_is_vector <- function(h5, path) prod(h5_dim(h5, path)) == h5_length(h5, path)

h5_names <- function(h5, path) {
  if (!h5_is_vector(h5, path)) {
    refuse_file(h5$request, c("The names in ", path, " are a table, in place of a vector."))
  }
  as_names(h5_read(h5, path))
}

# Names and indices cannot all be the value that HDF5 gives where nothing was written. A dataset
# of less than a block is not judged, since it costs little to read.
check_h5_written <- function(h5, path) {
  n <- prod(h5_dim(h5, path))
  if (n > hdf5_block_cells && rhdf5::H5Dget_storage_size(local_hdf5_dataset(h5$file, path)) == 0) {
    refuse_file(h5$request, c(
      "Its parts do not fit together: ", path, " declares ", count_of(n, "value"),
      ", but none was written."
    ))
  }
}

check_h5_whole <- function(h5, path) {
  check_file_memory(hdf5_entry_bytes * prod(h5_dim(h5, path)))
  check_h5_written(h5, path)
}

h5_read <- function(h5, path, ..., count = NULL) {
  if (is.null(count)) check_h5_whole(h5, path)
  plain_hdf5_values(rhdf5::h5read(h5$file, path, ..., count = count, bit64conversion = "double"))
}

# rhdf5 gives Python's logicals as factors, unsigned bytes as raw, and vectors as arrays.
plain_hdf5_values <- function(values) {
  if (is.list(values)) {
    return(lapply(values, plain_hdf5_values))
  }
  dim <- dim(values)
  if (is.factor(values)) {
    values <- if (all(levels(values) %in% c("FALSE", "TRUE"))) values == "TRUE" else paste(values)
  }
  values <- if (is.raw(values)) as.integer(values) else as.vector(values)
  if (is.character(values)) Encoding(values) <- "UTF-8"
  if (is.double(values) && anyNA(values)) values[is.nan(values)] <- NA
  if (length(dim) > 1) dim(values) <- dim
  values
}

# The datasets among `paths` that are not empty, by name. Each must have an entry for each of `n`
# samples or features.
h5_columns <- function(h5, paths, n, source) {
  paths <- Filter(function(path) !h5_is_group(h5, path) && h5_length(h5, path) > 0, paths)
  check_h5_lengths(h5, paths, n, source)
  paths
}

# The matrices of a file by name: its `own`, and then its layers. A layer that has the name of one
# of the former is called by its path.
h5_assays <- function(h5, own) {
  own <- own[own %in% h5$paths]
  layers <- h5_members(h5, "/layers")
  clashes <- names(layers) %in% names(own)
  for (name in intersect(h5$request$assay, names(layers)[clashes])) {
    remark("This is the matrix at ", own[[name]], ". For the layer of the same name, use ",
           "`assay = \"layers/", name, "\"`.")
  }
  names(layers)[clashes] <- file.path("layers", names(layers)[clashes])
  c(own, layers)
}

# The path of the matrix to read. `assays` are the paths by name, the usual one first.
choose_file_assay <- function(assays, request) {
  if (length(assays) == 0) refuse_file(request, "It holds no matrix of values.")
  if (is.null(request$assay) && length(assays) > 1) {
    remark("This is the first of the matrices ", list_some(names(assays)),
           ". Choose another with `assay`.")
  }
  assay <- request$assay %||% 1
  if (is.character(assay)) {
    assays[[check_choice(assay, names(assays))]]
  } else {
    assays[[check_whole(assay, max = length(assays))]]
  }
}

# The paths of a group's members, by name.
h5_members <- function(h5, group) {
  names <- h5_children(h5, group)
  stats::setNames(file.path(group, names), names)
}
