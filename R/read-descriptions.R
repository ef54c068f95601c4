# Beside samples in columns, the columns that describe the features: known by their text, by their
# headings, or by how unlike the samples their numbers are.

description_rules <- list(
  # Descriptions come before or after the samples, and seldom number more than this.
  edge = 12,
  # With fewer rows, correlations and kinds of number are too much a matter of chance.
  rows = 20,
  # Samples that measure the same features reach this rank correlation with their median.
  agreement = 0.6,
  # Lengths, positions and identifiers are at least this many times the size of scores and codes.
  size = 10,
  # In a few rows, each number must be this many times the largest of a usual sample.
  size_in_few_rows = 20,
  # What holds for this share of a column's cells, or of the samples, holds for them all.
  nearly_all = 0.9,
  # Genotypes and calls of copy number take no more values than this.
  codes = 5
)

is_description_heading <- function(heading) {
  of <- "gene|transcript|tx|exon|exonic|cds|feature|protein|sequence|peak|chrom|effective|eff"
  patterns <- c(
    sprintf("(?:%s)?(?:start|end|stop|length|width|strand|position)(?:bp|kb|position)?", of),
    "(?:locus|tax|taxon|ncbigene|ncbitax)id|mapinfo|gc(?:content|percent)|percentgc",
    "basemean|aveexpr|log2?(?:fc|foldchange)|lfcse|pval(?:ue)?|padj|adjpval|qvalue|fdr|molweightkda"
  )
  matches(paste0("^(?:", paste(patterns, collapse = "|"), ")$"), bare_heading(heading)) |
    is_feature_heading(heading) | is_chromosome_heading(heading)
}

# "pos" and "score" may name samples, but not beside a chromosome.
has_description_heading <- function(headings, on_chromosomes) {
  beside_chromosome <- c("pos", "bp", "cm", "score", "qual", "maf", "af")
  is_description_heading(headings) |
    (on_chromosomes & bare_heading(headings) %in% beside_chromosome)
}

# The grid without those columns. `all_headings` include those of the columns that it lacks.
# Unless they are to be guessed, only those of text are dropped.
drop_descriptions <- function(grid, all_headings, is_guessed) {
  headings <- grid$names[[2]] %||% character(ncol(grid$numbers))
  is_headed <- is_guessed &
    has_description_heading(headings, any(is_chromosome_heading(all_headings)))
  describes <- is_headed
  # Rows that are all text are features themselves, and say nothing about the columns.
  if (any(grid$is_word)) {
    rows <- rowSums(grid$leaning) <= 0 | rowSums(grid$leaning < 0) > 1
    is_text <- colSums(grid$leaning[rows, , drop = FALSE]) > 0
    if (!all(describes | is_text)) describes <- describes | is_text
  }
  if (all(describes)) {
    return(grid)
  }
  label <- function(at) list_some(names_or_positions(grid$names[[2]], at))
  if (any(describes)) {
    remark("Left out the columns that describe features, and are not samples: ",
           label(which(describes)), ".")
  }
  odd <- if (is_guessed) find_odd_columns(grid$numbers, which(!describes))
  # `annotations` replaces every guess, so the remedy must name the columns that stay left out.
  if (length(odd$unlike) > 0) {
    remedy <- if (any(is_headed)) deparse1(headings[is_headed]) else "character()"
    remark("Left out the columns whose numbers are unlike those of any sample: ", label(odd$unlike),
           ". If they are samples, use `annotations = ", remedy, "`.")
  }
  if (length(odd$doubtful) > 0) {
    remark("Kept as samples the columns ", label(odd$doubtful), ", which do not rise and fall ",
           "with the others. If they describe the features, name them in `annotations`",
           if (any(is_headed) || length(odd$unlike) > 0) ", with those that were left out", ".")
  }
  describes[odd$unlike] <- TRUE
  if (any(describes)) take_grid(grid, columns = !describes) else grid
}

# Of the `columns` of `numbers`, those that are `unlike` any sample, and those that are `doubtful`.
find_odd_columns <- function(numbers, columns) {
  rules <- description_rules
  n <- length(columns)
  if (n < 3 || nrow(numbers) < 2) {
    return(NULL)
  }
  at_edge <- pmin(seq_len(n), rev(seq_len(n))) <= rules$edge
  judged <- sort(union(which(at_edge), spaced(n, 100)))
  cells <- numbers[spaced(nrow(numbers), 2000), columns[judged], drop = FALSE]
  cells[!is.finite(cells)] <- NA
  traits <- column_traits(cells)
  usual <- lapply(traits, stats::median, na.rm = TRUE)
  is_label <- traits$whole == 1 & traits$nonzero > rules$nearly_all
  unlike <- is_label & traits$least > rules$size_in_few_rows * max(usual$most, 1)
  strays <- FALSE
  if (nrow(cells) >= rules$rows) {
    agree <- isTRUE(usual$agreement > rules$agreement)
    is_apart <- !(traits$agreement > if (agree) usual$agreement / 2 else rules$agreement) %in% TRUE
    strays <- agree & is_apart & traits$nonzero > 0
    is_large <- traits$size > usual$size * if (agree) 1 else rules$size
    is_fraction <- traits$whole < 0.5 & usual$whole == 1 & traits$nonzero > 0
    is_whole <- is_label & usual$whole < 0.5
    steps <- diff(numbers[seq_len(rules$rows), columns[judged], drop = FALSE])
    unlike <- unlike | colSums(steps != 1) == 0 | (is_apart & is_label & is_large) |
      (strays & is_whole) | (is_fraction & (is_apart | usual$distinct <= rules$codes))
  }
  unlike <- unlike %in% TRUE & at_edge[judged]
  if (mean(unlike) >= 0.5) {
    return(NULL)
  }
  is_outermost <- judged %in% range(judged[!unlike])
  list(unlike = columns[judged[unlike]], doubtful = columns[judged[which(strays & is_outermost)]])
}

# For each column: the shares of its numbers that are `whole` and `nonzero`, how many are
# `distinct`, the `least`, median (`size`) and `most` of their sizes apart from zeros, and its rank
# correlation with the columns' median (`agreement`).
column_traits <- function(cells) {
  sizes <- replace(abs(cells), which(cells == 0), NA)
  quantiles <- apply(sizes, 2, stats::quantile, c(0, 0.5, 1), na.rm = TRUE, names = FALSE)
  # A column that does not vary has no correlation, which is no cause for a warning.
  agreement <- suppressWarnings(
    stats::cor(cells, row_medians(cells), "pairwise.complete.obs", "spearman")
  )
  list(
    whole = colMeans(sizes == round(sizes), na.rm = TRUE),
    nonzero = colMeans(cells != 0, na.rm = TRUE),
    distinct = apply(cells, 2, function(column) length(unique(column[!is.na(column)]))),
    least = quantiles[1, ], size = quantiles[2, ], most = quantiles[3, ], agreement = c(agreement)
  )
}
