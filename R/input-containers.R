# Objects of other packages that say which side their samples are on, and may describe them.

# A kind of container has:
#   assays(x)   their `names`, the usual one first, and `get(at)` for one by position. Names after
#               the first `n` are further ways to choose, and a fit keeps their `recorded` form.
#               An only matrix has no name.
#   samples(x)  the table of its samples, or NULL
#   keep(x, positions, dataset)  the object with those features of the `dataset` made from it
#   in_rows(x)  whether samples are rows
container_kind <- function(assays, samples = function(x) NULL,
                           keep = function(x, positions, dataset) x[positions, ],
                           in_rows = function(x) FALSE) {
  list(assays = assays, samples = samples, keep = keep, in_rows = in_rows)
}

only_matrix <- function(get = identity) function(x) list(get = function(at) get(x))

container_kinds <- function() {
  taxa <- container_kind(only_matrix(otu_counts), phyloseq_samples, keep_taxa, has_otu_columns)
  terms <- container_kind(only_matrix(), keep = keep_terms, in_rows = has_term_columns)
  list(
    SummarizedExperiment = container_kind(experiment_assays, function(x) {
      SummarizedExperiment::colData(x)
    }),
    ExpressionSet = container_kind(expression_assays, function(x) Biobase::pData(x)),
    Seurat = container_kind(seurat_assays, function(x) x[[]], keep_seurat_features),
    TENxMatrix = container_kind(only_matrix()), H5ADMatrix = container_kind(only_matrix()),
    DGEList = container_kind(only_matrix(edger_counts), function(x) x[["samples"]]),
    EList = container_kind(only_matrix(function(x) x[["E"]]), limma_targets),
    phyloseq = taxa, otu_table = taxa, DocumentTermMatrix = terms, TermDocumentMatrix = terms,
    SnpMatrix = container_kind(only_matrix(), keep = keep_variants, in_rows = function(x) TRUE),
    plink_list = container_kind(
      only_matrix(function(x) x$genotypes), function(x) x$fam, keep_variants, function(x) TRUE
    )
  )
}

# NULL if `x` is no container.
kind_of_container <- function(x) {
  if (is_plink_list(x)) {
    return(container_kinds()$plink_list)
  }
  if (is.object(x)) {
    kinds <- container_kinds()
    at <- which(inherits(x, names(kinds), which = TRUE) > 0)
    if (length(at) > 0) kinds[[at[1]]]
  }
}

is_container <- function(x) !is.null(kind_of_container(x))

container_assays <- function(x) kind_of_container(x)$assays(x)

experiment_assays <- function(x) {
  n_assays <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
  if (n_assays == 0) fail("input", c("The object has no assay.", i = "Add the data as one."))
  names <- SummarizedExperiment::assayNames(x) %||% rep("", n_assays)
  list(names = names, get = function(at) SummarizedExperiment::assay(x, at))
}

expression_assays <- function(x) {
  names <- union("exprs", Biobase::assayDataElementNames(x))
  list(names = names, get = function(at) Biobase::assayDataElement(x, names[at]))
}

offers_assays <- function(x) is_container(x) && !is.null(container_assays(x)$names)

# The assay's `values`, with samples in rows, and its name or position as `assay`. `most_read` is as
# in as_dataset().
take_assay <- function(x, assay, most_read = Inf) {
  assays <- container_assays(x)
  at <- choose_assay(assays, assay, x)
  values <- assays$get(at)
  check_cell_limit(dim(values), "x")
  is_turned <- !kind_of_container(x)$in_rows(x)
  if (!is_left_unread(values, most_read, 1 + is_turned)) values <- plain_matrix(values)
  if (is_turned && length(dim(values)) == 2) values <- Matrix::t(values)
  name <- (assays$recorded %||% assays$names)[at]
  list(values = values, assay = if (identical(name, "")) at else name)
}

# The rows of a container's `table` of samples for the `values` of one of its assays. Seurat's may
# hold only some of the cells, and phyloseq's table may have another order.
samples_of_assay <- function(table, values) {
  rows <- match(rownames(values), rownames(table))
  is_matched <- !all(is.na(rows)) && !anyDuplicated(rownames(values)) &&
    (!anyNA(rows) || nrow(table) != nrow(values))
  if (is_matched && !identical(rownames(values), rownames(table))) {
    table <- table[rows, , drop = FALSE]
  }
  table
}

choose_assay <- function(assays, assay, x) {
  names <- assays$names
  n <- assays[["n"]] %||% length(names)
  if (is.null(assay)) {
    if (n > 1) {
      tell("assay", c(i = "Using the first of the assays {list_some(names[seq_len(n)])}.
                           Choose another with {.arg assay}."))
    }
    1L
  } else if (n == 0) {
    fail("argument", c(
      "{.arg assay} was given, but {describe(x)} has no assays.", i = "Leave {.arg assay} out."
    ))
  } else if (is.numeric(assay)) {
    check_whole(assay, max = n)
  } else {
    match(check_choice(assay, names), names)
  }
}

# Integrated and scaled `values` have lost their zeros. This is the pattern of the same cells in the
# object's counts, if it has them all; or NULL.
own_detection <- function(x, values) {
  assays <- container_assays(x)
  at <- grep("(^|/)counts$", assays$names)
  if (length(at) == 0 || is_on_disk(values) || !is.numeric(stored_values(values)) ||
    !any(probe_cells(values) < 0, na.rm = TRUE)) {
    return(NULL)
  }
  counts <- suppressMessages(assays$get(at[1]), "bayesbiclust_message")
  places <- Map(function(wanted, given, n, m) {
    if (identical(wanted, given) && n == m) seq_len(n) else match(wanted %||% NA, given)
  }, rev(dimnames(values) %||% list(NULL, NULL)), dimnames(counts) %||% list(NULL, NULL),
  rev(dim(values)), dim(counts))
  if (!anyNA(unlist(places)) && !is_on_disk(counts)) {
    own <- as_general_sparse(counts[places[[1]], places[[2]], drop = FALSE])
    methods::as(Matrix::t(Matrix::drop0(without_missing(own))), "nMatrix")
  }
}
