# Sums over the cells of a base matrix or dgCMatrix of numbers. Missing cells are left out, and a
# sparse matrix stays sparse.

# The passes over a large matrix use the threads of the fit that is running, and otherwise one.
pass_threads <- function() getOption("bayesbiclust.pass_threads", 1L)

local_pass_threads <- function(threads, frame = parent.frame()) {
  threads <- affordable_threads(threads)
  withr::local_options(bayesbiclust.pass_threads = threads, .local_envir = frame)
}

stored_values <- function(values) if (isS4(values)) values@x else values

is_on_disk <- function(x) inherits(x, "DelayedMatrix")

# Whether `x` is numbers to be read a few samples at a time. `side` is that of the samples.
is_left_unread <- function(x, most_read, side = 1) {
  is_on_disk(x) && dim(x)[side] > most_read &&
    DelayedArray::type(x) %in% c("raw", "integer", "double")
}

# Where the two packages share a library, HDF5Array's reading turns off the errors of rhdf5. Both
# need them to open the next file.
restore_hdf5_errors <- function() if (isNamespaceLoaded("rhdf5")) rhdf5::h5errorHandling("normal")

as_general_sparse <- function(x) {
  x <- methods::as(methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix"), "dMatrix")
  problem <- methods::validObject(x, test = TRUE)
  if (is.character(problem)) {
    fail("input", c("The sparse matrix is damaged: {problem}.", i = "Build it again."))
  }
  x
}

# A data frame with a row for each column: see cpp_describe_features().
describe_columns <- function(values, n = nrow(values)) {
  as.data.frame(cpp_describe_features(values, n, pass_threads()))
}

# As values[rows, columns, drop = FALSE], for positions.
select_cells <- function(values, rows = seq_len(nrow(values)), columns = seq_len(ncol(values))) {
  if (!inherits(values, "dgCMatrix") || is.unsorted(rows, strictly = TRUE)) {
    return(values[rows, columns, drop = FALSE])
  }
  new_sparse(
    cpp_select_cells(values, rows, columns, pass_threads()), c(length(rows), length(columns)),
    list(rownames(values)[rows], colnames(values)[columns])
  )
}

# A dgCMatrix from its `slots`, which are not checked.
new_sparse <- function(slots, dim, dimnames = list(NULL, NULL)) {
  values <- methods::new("dgCMatrix")
  slots[c("Dim", "Dimnames")] <- list(as.integer(dim), dimnames)
  for (name in names(slots)) methods::slot(values, name, check = FALSE) <- slots[[name]]
  values
}

# Some dgCMatrices side by side, without their names.
join_sparse <- function(blocks) {
  join <- function(get) unlist(lapply(blocks, get))
  new_sparse(list(
    i = join(function(one) one@i), x = join(function(one) one@x),
    p = c(0L, cumsum(join(function(one) diff(one@p))))
  ), c(nrow(blocks[[1]]), sum(join(ncol))))
}

# The matrices one above the other: sparse if any is.
bind_rows <- function(matrices) {
  if (!any(vapply(matrices, isS4, NA))) {
    return(do.call(rbind, matrices))
  }
  matrices <- lapply(matrices, function(one) if (isS4(one)) one else as_general_sparse(one))
  heights <- vapply(matrices, nrow, 0L)
  slots <- cpp_stack_sparse(matrices, heights, pass_threads())
  new_sparse(slots, c(sum(heights), ncol(matrices[[1]])))
}

# The base matrix values %*% by, or crossprod(values, by).
cell_product <- function(values, by, is_turned = FALSE) {
  if (isS4(values)) {
    cpp_sparse_product(values, by, is_turned, pass_threads())
  } else if (is_turned) {
    crossprod(values, by)
  } else {
    values %*% by
  }
}

# For each sample: see cpp_sample_sums().
sample_sums <- function(values) cpp_sample_sums(values, nrow(values), pass_threads())

# `f` must keep zeros.
map_stored <- function(values, f) {
  if (isS4(values)) values@x <- as.double(f(values@x)) else values[] <- f(values)
  values
}

without_missing <- function(values) {
  if (!anyNA(values)) {
    return(values)
  }
  if (isS4(values)) values@x[is.na(values@x)] <- 0 else values[is.na(values)] <- 0
  values
}

with_means <- function(values, means = describe_columns(values)$mean) {
  if (!anyNA(values)) {
    return(values)
  }
  map_stored(values, function(x) {
    at <- which(is.na(x))
    starts <- if (isS4(values)) values@p else as.double(nrow(values)) * 0:ncol(values)
    replace(x, at, means[findInterval(at - 1, starts)])
  })
}

# Each stored cell's entry of `by_feature`.
at_features <- function(values, by_feature) {
  rep.int(by_feature, if (isS4(values)) diff(values@p) else rep.int(nrow(values), ncol(values)))
}

# features x groups: the total `size` of the observed cells, their `sum` and their sum of `squares`.
# They are those of the values less each feature's `centre` and over its `scale`.
group_moments <- function(values, groups, n_groups, sizes = 1, centre = 0, scale = 1) {
  cpp_group_moments(
    values, groups, n_groups, rep_len(sizes, length(groups)), rep_len(centre, ncol(values)),
    rep_len(scale, ncol(values)), pass_threads()
  )
}

# samples x columns: the sum of the rows of `table` for a sample's observed features.
sum_over_observed <- function(values, table) {
  sums <- matrix(rep(Matrix::colSums(table), each = nrow(values)), nrow(values), ncol(table))
  if (anyNA(values)) sums - as.matrix(map_stored(values, is.na) %*% table) else sums
}

# The `centre` and `scale` that give each feature a variance of 1, its `n` cells, and whether it
# `varies`. A feature that is mostly zero is not centred: its mean is small beside its spread.
standard_units <- function(values, features = describe_columns(values)) {
  varies <- features$variance > 0
  centre <- features$mean * (features$nonzero > features$n / 2)
  scale <- ifelse(varies, sqrt(features$variance), 1)
  list(centre = centre, scale = scale, n = features$n, varies = varies)
}

shift_and_scale <- function(values, centre, scale) {
  if (!isS4(values)) {
    return((values - at_features(values, centre)) / at_features(values, scale))
  }
  shifted <- which(centre != 0)
  n <- nrow(values)
  values <- values - Matrix::sparseMatrix(
    rep.int(seq_len(n), length(shifted)), rep(shifted, each = n),
    x = rep(centre[shifted], each = n), dims = dim(values)
  )
  map_stored(values, function(x) x / at_features(values, scale))
}

# Each column standardised, as one vector. A constant column is all 0.
z_scores <- function(values) {
  standardised <- c(scale(values))
  replace(standardised, !is.na(values) & is.nan(standardised), 0)
}

# A dense matrix of evenly spaced rows and columns, by which a large one is judged.
probe_cells <- function(values, columns = spaced(ncol(values), 500)) {
  as.matrix(select_cells(values, spaced(nrow(values), 500), columns))
}

# The matrices side by side: sparse if any is.
bind_columns <- function(matrices) {
  if (length(matrices) == 1) {
    return(matrices[[1]])
  }
  if (any(vapply(matrices, isS4, NA))) matrices <- lapply(matrices, as_general_sparse)
  do.call(cbind, unname(matrices))
}

# Of each row's observed cells, in a base matrix.
row_medians <- function(cells) {
  sorted <- matrix(cells[order(row(cells), cells)], ncol(cells))
  n <- colSums(!is.na(sorted))
  middle <- function(at) sorted[cbind(pmax(at, 1), seq_along(n))]
  (middle((n + 1) %/% 2) + middle(n %/% 2 + 1)) / 2
}
