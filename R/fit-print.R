#' Print and summarise a fit
#'
#' `print()` gives the size of the data, their [preparation], the choice of K and the size of each
#' bicluster. For groups it gives the verdicts and any cautions. For a factor model it also gives
#' the size of each [core][feature_membership()], the way that most of it goes, and the leading
#' features that go that way. `summary()` adds each bicluster's leading markers from
#' [marker_table()], the [model_table()], and as they apply the [tree_splits()], the [chain_table()]
#' and the [confounders()].
#'
#' For a sampler it also gives R-hat and the bulk and tail effective sample sizes (Vehtari and
#' others 2021) of the variables of [as_draws()], if the posterior package is installed. A variable
#' that is the same in every draw has none, and is named below them. A blank, or `NA`, is a figure
#' that too few distinct draws leave undefined.
#'
#' @param x,object A fit.
#' @param ... Ignored.
#' @return `print()` returns the fit, invisibly. `summary()` returns a list of the data frames
#'   `biclusters`, `models`, `splits`, `chains`, `confounders` and `convergence`, with a print
#'   method.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' fit
#' summary(fit)
#' @export
summary.bicluster_fit <- function(object, ...) summarise_fit(with_draws(check_fit(object)))

# Only a fit that holds its draws gets their diagnostics.
summarise_fit <- function(object) {
  has_draws <- !is.null(object[["sampling"]])
  table <- with_cores(tidy(object), object)
  table$core <- NULL
  table$top_features <- summarise_markers(object)
  diagnostics <- if (has_draws) chain_diagnostics(object)
  structure(
    list(
      heading = fit_heading(object), biclusters = table, models = model_table(object),
      splits = if (has_tree(object)) tree_splits(object),
      chains = if (has_draws) chain_table(object),
      confounders = if (has_factors(object)) confounders(object), convergence = diagnostics$table
    ),
    notes = diagnostics$notes, printed_models = spec_of(object)$models(object),
    printed_splits = if (has_tree(object)) {
      list(table = tree_splits(object), most = min(n_biclusters(object) + 3, 60))
    },
    class = "bicluster_summary"
  )
}

# The table of a factor model's biclusters, with their cores. Each names three features, or fewer
# if the line would be too long. They go the way that most of the core does.
with_cores <- function(table, fit) {
  if (!has_signs(fit)) {
    return(table)
  }
  is_core <- core_members(fit)
  signs <- is_core * without_missing(marker_signs(fit))
  ways <- ifelse(colSums(signs) < 0, -1, colSums(signs > 0) > 0)
  is_named <- is_core & signs == rep(ways, each = nrow(signs))
  wider <- max(nchar(table$pattern) - nchar("pattern"), 0)
  room <- getOption("width") - sum(nchar(c(names(table), "n_core")) + 1) - wider
  for (most in 3:1) {
    names <- describe_cores(fit, seq_len(nrow(table)), is_named, most)$core
    core <- paste0(c("down: ", "", "up: ")[ways + 2], names)
    if (all(nchar(utils::head(core, 10)) + 1 < room)) break
  }
  cbind(table, n_core = as.integer(colSums(is_core)), core)
}

# Each bicluster's three leading markers. Without the data, they are the model's likeliest.
summarise_markers <- function(fit) {
  if (has_markers(fit)) {
    return(list_markers(fit, headline_markers(fit, marker_parts(fit, NULL), 3, 3)))
  }
  own <- own_markers(fit)
  ranked <- rank_features(fit, available_parts(fit))
  vapply(seq_along(own), function(b) {
    top <- utils::head(intersect(ranked[[b]]$feature, own[[b]]), 3)
    toString(marker_names(fit, data.frame(feature = top, level = rep(NA, length(top))), 16))
  }, "")
}

# Whether the biclusters' samples can be compared with others in the data.
has_markers <- function(fit, data = NULL) {
  !is.null(data %||% fit[["data"]]) && is.null(spec_of(fit)$read) &&
    is.null(fit$samples$columns) &&
    any(colSums(fit$samples$hard) < fit$schema$n_samples)
}

#' @rdname summary.bicluster_fit
#' @export
print.bicluster_fit <- function(x, ...) {
  fit <- check_fit(x)
  writeLines(fit_heading(fit))
  table <- tidy(fit)
  table <- table[!names(table) %in% c("sample_prob", "feature_prob", "explained")]
  print_table(with_cores(table, fit), most = 10)
  invisible(x)
}

#' @export
print.bicluster_summary <- function(x, ...) {
  writeLines(x$heading)
  titles <- c(
    biclusters = "Biclusters", splits = "Splits", confounders = "Confounders",
    models = "Candidates", chains = "Chains", convergence = "Convergence"
  )
  for (part in names(titles)) {
    if (NROW(x[[part]]) == 0) next
    writeLines(c("", titles[[part]]))
    shown <- attr(x, paste0("printed_", part)) %||% list(table = x[[part]], most = 60)
    print_table(shown$table[names(shown$table) != "reason"], shown$most)
    writeLines(describe_reasons(shown$table))
  }
  if (!is.null(attr(x, "notes"))) writeLines(c("", attr(x, "notes")))
  invisible(x)
}

describe_reasons <- function(table) {
  numbers <- split(seq_len(nrow(table)), table[["reason"]] %||% rep(NA, nrow(table)))
  strwrap(sprintf("Set aside as %s: %s.", names(numbers), vapply(numbers, list_some, "", 12)))
}

print_table <- function(table, most = Inf) {
  table <- without_blank_columns(table)
  decimal <- vapply(table, is.double, NA)
  digits <- c(explained = 4, rhat = 3, ess_bulk = 0, ess_tail = 0)[names(table)]
  digits[is.na(digits)] <- 2
  table[decimal] <- Map(function(values, digits) {
    replace(formatC(values, digits = digits, format = "f"), is.na(values), "")
  }, table[decimal], digits[decimal])
  if (nrow(table) > 0) print(utils::head(table, most), row.names = FALSE)
  if (nrow(table) > most) writeLines(paste(" and", nrow(table) - most, "more"))
}

fit_heading <- function(fit) {
  dim <- fit_dim(fit)
  outside <- sum(cluster_numbers(fit, "samples") == 0)
  c(
    paste(fit_title(fit), "of", describe_size(dim, sample_noun(fit))),
    if (fit$preparation != "none") strwrap(paste0(fit$preparation, "."), getOption("width")),
    strwrap(
      c(
        describe_choice(fit), describe_touching(fit[["touching"]], "clusters"),
        describe_cautions(fit), describe_left_out(fit)
      ),
      getOption("width") + 20
    ),
    paste0(
      count_of(n_biclusters(fit), "bicluster"), " on ",
      count_of(sum(cluster_numbers(fit, "features") > 0), "feature"),
      if (outside > 0) paste0("; ", count_of(outside, sample_noun(fit)), " in none")
    )
  )
}

describe_choice <- function(fit) spec_of(fit)$describe(fit)

without_blank_columns <- function(table) {
  table[vapply(table, function(column) !all(column %in% c(NA, NaN, "")), NA) | nrow(table) == 0]
}
