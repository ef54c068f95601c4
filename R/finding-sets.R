# Gene sets in any form, as pairs:
#   set           a factor, whose levels are all the sets
#   gene          identifiers, as text
#   descriptions  NULL, or text named by the sets

as_set_pairs <- function(gene_sets) {
  if (is_path(gene_sets)) {
    return(read_gmt(gene_sets))
  }
  if (inherits(gene_sets, "DataFrame")) gene_sets <- as.data.frame(gene_sets)
  if (is.data.frame(gene_sets)) table_pairs(gene_sets) else list_pairs(gene_sets)
}

# Numbers are written in full, since the gene 100000 is not "1e+05".
as_ids <- function(ids, arg) {
  if (!is.null(ids) && !is_plain_values(ids)) reject_argument(arg, "text or numbers", ids)
  text <- if (is.double(ids)) sprintf("%.15g", ids) else as.character(ids)
  replace(text, is.na(ids) | text == "", NA)
}

list_pairs <- function(sets) {
  if (!is.list(sets) || length(sets) == 0) {
    reject_argument(
      "gene_sets", "a named list, the path of a GMT file, a data frame or an OrgDb", sets,
      "For a single set, use {.code list(name = genes)}."
    )
  }
  names <- rlang::names2(sets)
  if (any(names == "") || anyDuplicated(names)) {
    fail("input", c(
      "Each of the {.arg gene_sets} needs a name of its own.",
      x = "Those at these positions have none, or an earlier one's:
           {list_some(which(names == '' | duplicated(names)))}.",
      i = "Name them, or merge those that are one set."
    ))
  }
  genes <- Map(as_ids, sets, paste0("gene_sets$", names))
  list(set = rep(factor(names, names), lengths(genes)), gene = unlist(genes, use.names = FALSE))
}

table_pairs <- function(table) {
  if (ncol(table) != 2) {
    fail("input", c(
      "As a data frame, {.arg gene_sets} must have two columns: the sets, then their genes.",
      x = "It has {list_some(names(table))}.", i = "Keep those two."
    ))
  }
  sets <- as_ids(table[[1]], "gene_sets[[1]]")
  if (anyNA(sets)) {
    tell("sets", c(i = "Leaving out {count_of(sum(is.na(sets)), 'row')} with no set."))
  }
  list(set = factor(sets, unique(sets)), gene = as_ids(table[[2]], "gene_sets[[2]]"))
}

# A line has a set's name, its description and its genes, with tabs between. Spreadsheets pad the
# short lines with tabs, and quote some fields.
read_gmt <- function(path) {
  request <- new_request(path)
  file <- local_unpacked(request)
  lines <- withCallingHandlers(read_lines(file, request), bayesbiclust_remark = function(remark) {
    tell("encoding", c(i = "{.file {path}} is not UTF-8, and was read as Windows-1252."))
  })
  is_blank <- !grepl("\\S", lines)
  odd <- which(!is_blank & !grepl("^[^\t]+\t", lines))
  if (length(odd) > 0) {
    refuse_file(
      request, c("It lacks a name or a tab in ", list_lines(odd), "."),
      "Each line of a GMT file has a set's name, a description and its genes, with tabs between."
    )
  }
  fields <- strsplit(lines[!is_blank], "\t", fixed = TRUE)
  clean <- function(text) gsub("^[\\s\"]+|[\\s\"]+$", "", text, perl = TRUE)
  names <- clean(vapply(fields, `[`, "", 1))
  if (anyDuplicated(names[names != ""])) {
    tell("gene_sets", c(i = "These names of sets repeat, so the later ones get a number:
                             {list_some(unique(names[duplicated(names)]))}."))
    names[names != ""] <- make.unique(names[names != ""], " ")
  }
  pairs <- list_pairs(stats::setNames(lapply(fields, `[`, -(1:2)), names))
  pairs$gene <- as_ids(clean(pairs$gene), "gene_sets")
  c(pairs, list(descriptions = stats::setNames(clean(vapply(fields, `[`, "", 2)), names)))
}

# The sparse matrix universe x sets, of the sets whose size there is within the limits.
set_incidence <- function(pairs, universe, min_size, max_size) {
  rows <- match(pairs$gene, universe)
  found <- which(!is.na(rows) & !is.na(pairs$set))
  check_identifiers(pairs, universe, found)
  sets <- Matrix::sparseMatrix(
    rows[found], as.integer(pairs$set)[found],
    x = 1, dims = c(length(universe), nlevels(pairs$set)),
    dimnames = list(universe, levels(pairs$set))
  )
  sizes <- diff(sets@p)
  is_kept <- sizes >= min_size & sizes <= max_size
  if (!any(is_kept)) {
    fail("input", c(
      "No gene set has from {min_size} to {max_size} genes in the universe.",
      x = "They have from {min(sizes)} to {max(sizes)}.",
      i = "Change {.arg min_size} or {.arg max_size}."
    ))
  }
  if (!all(is_kept)) {
    tell("sets", c(i = "Leaving out {count_of(sum(!is_kept), 'set')} of
      {with_commas(length(sizes))}, with too few or too many genes in the universe:
      {list_some(colnames(sets)[!is_kept], 3)}."))
  }
  sets[, is_kept, drop = FALSE]
}

# A few small sets cover little of the universe, and a small universe little of the sets. Where both
# are so, the identifiers may be of different kinds.
check_identifiers <- function(pairs, universe, found) {
  genes <- setdiff(pairs$gene, NA)
  n_shared <- length(unique(pairs$gene[found]))
  if (n_shared > 0 && n_shared >= 0.1 * min(length(genes), length(universe))) {
    return(invisible())
  }
  hint <- if (sum(toupper(universe) %in% toupper(genes)) > 2 * n_shared) {
    "They differ in case, as the genes of mice and humans do. Give matching ones as {.arg ids}."
  } else if (sum(universe %in% levels(pairs$set)) > n_shared) {
    "The names of the sets match instead. In a data frame, the sets come first."
  } else {
    "Use the same kind of identifier in both, or give the features' as {.arg ids}."
  }
  (if (n_shared == 0) fail else caution)("identifiers", c(
    "The identifiers do not match: the gene sets have {with_commas(n_shared)} of the
     {count_of(length(universe), 'feature')}.",
    x = "The features are {list_some(universe, 3)}; the sets have {list_some(genes, 3)}.", i = hint
  ))
}
