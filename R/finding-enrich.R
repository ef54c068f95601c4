#' Gene sets that are over-represented in each bicluster
#'
#' Tests whether a bicluster has more features of a gene set than a random draw from the universe
#' would. The p-value is the hypergeometric one of `fisher.test(alternative = "greater")`.
#'
#' @section The universe:
#' It is the features that a bicluster could have held, whether or not any set has them. A wider one
#' would make every bicluster look enriched for whatever got the features into the fit. So it leaves
#' out, with a message, the features that the fit did not test (see [preparation]) and those with a
#' prior of 0. [fit_groups()] tests even the features that it did not search. For a query's modules
#' the universe is the query genes that were measured.
#'
#' Features with the same identifier count once, and those with none are left out.
#'
#' @section What the p-values mean:
#' They hold for gene sets that were defined without these data. They take genes to be independent,
#' so they are too small for a set whose genes vary together in any samples. Tests on the features
#' that defined the clusters, such as a t-test of a gene between a bicluster's samples and the rest,
#' are not valid p-values, since the clusters were chosen to differ in them. The same goes for sets
#' made from these data, or given to [fit_gbc()] as its `graph`.
#'
#' @inheritParams top_features
#' @param gene_sets A named list of identifiers; the path of a GMT file, which may be gzipped; a
#'   data frame of two columns, the sets and their genes; or an OrgDb such as `org.Hs.eg.db`, for
#'   the terms of the Gene Ontology, each with the genes of the terms below it.
#' @param ids `NULL` for the features' labels or else their names, or a vector of their identifiers
#'   in `gene_sets`, such as the genes of probes. It has one for each feature, in their order or
#'   named by them.
#' @param universe `NULL`, or the identifiers to test against: see below.
#' @param min_size,max_size Whole numbers, or `Inf` for the second: only sets with this many genes
#'   in the universe are tested. For the Gene Ontology, 10 and 500 are usual.
#' @param direction `"own"` for each bicluster's own markers in its
#'   [core][feature_membership()], as [write_biclusters()] describes them; `"both"` for all its
#'   features; or `"up"` or `"down"` for all whose effect in [top_features()] has that sign.
#' @param ontology For an OrgDb: `"BP"`, `"MF"` or `"CC"`, several of them, or `"all"`.
#' @param keytype For an OrgDb: a string such as `"SYMBOL"`, or `NULL` for the type that matches the
#'   most identifiers, which a message names.
#' @param data The fitted data, needed only for `"up"` or `"down"` after `keep_data = FALSE`.
#' @return A data frame with a row for each `bicluster` that has a feature and each `set`, by
#'   bicluster and from the lowest p-value:
#' * `description`, for a GMT file, and for an OrgDb if GO.db is installed.
#' * `overlap`, the genes in both, of the bicluster's `n_features`, the `set_size` and the
#'   `universe_size`.
#' * `fold_enrichment`, the overlap over that expected by chance, and the sample `odds_ratio`.
#' * `p_value`, and `fdr`, its adjustment over all rows (Benjamini and Hochberg 1995).
#' * `features`: the identifiers in the overlap, joined by commas, and the `direction` that was
#'   tested.
#' @seealso [associate()] for the samples.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' votes <- names(house_votes)[-1]
#' enrich(fit, list(first = votes[1:5], last = votes[12:16]), direction = "up")
#' @export
enrich <- function(fit, gene_sets, ..., ids = NULL, universe = NULL, min_size = 1, max_size = Inf,
                   direction = c("own", "both", "up", "down"), ontology = "BP", keytype = NULL,
                   data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  check_given(gene_sets)
  ids <- feature_ids(fit, ids)
  min_size <- check_whole(min_size)
  if (!identical(max_size, Inf)) max_size <- check_whole(max_size, min = min_size)
  direction <- check_choice(direction, c("own", "both", "up", "down"))
  universe <- choose_universe(fit, ids, universe)
  if (is_annotation(gene_sets)) {
    pairs <- go_pairs(gene_sets, universe, ontology, keytype)
  } else if (!missing(ontology) || !is.null(keytype)) {
    reject_argument("gene_sets", "an OrgDb for `ontology` or `keytype` to apply", gene_sets)
  } else {
    pairs <- as_set_pairs(gene_sets)
  }
  sets <- set_incidence(pairs, universe, min_size, max_size)
  members <- lapply(tested_features(fit, direction, data), function(at) {
    which(universe %in% ids[at])
  })
  table <- test_overlaps(members, sets)
  if (!is.null(pairs$descriptions)) {
    description <- unname(pairs$descriptions[match(table$set, names(pairs$descriptions))])
    table <- data.frame(table[1:2], description, table[-(1:2)])
  }
  if (direction == "own") {
    direction <- if (is.null(marker_signs(fit))) "both" else own_directions(fit)
  }
  table$direction <- rep_len(direction, n_biclusters(fit))[table$bicluster]
  shown_table(
    `rownames<-`(table[order(table$bicluster, table$p_value, -table$overlap), ], NULL), fit
  )
}

# Each feature's identifier as text, or NA. A layer's name is no part of it.
feature_ids <- function(fit, ids) {
  names <- names(feature_clusters(fit))
  p <- fit_dim(fit)[2]
  if (is.null(ids)) {
    return(as_ids(fit[["labels"]] %||% own_names(fit$schema) %||% seq_len(p), "ids"))
  }
  if (any(names(ids) %in% names)) {
    return(as_ids(ids, "ids")[match(names, names(ids))])
  }
  if (length(ids) != p) {
    wanted <- paste("named by the features, or have a value for each of the", with_commas(p))
    reject_argument("ids", wanted, ids)
  }
  as_ids(ids, "ids")
}

choose_universe <- function(fit, ids, universe) {
  if (!is.null(universe)) {
    universe <- setdiff(as_ids(universe, "universe"), NA)
    outside <- setdiff(ids[cluster_numbers(fit, "features") > 0], c(universe, NA))
    if (length(outside) > 0) {
      tell("universe", c(i = "Leaving out {count_of(length(outside), 'feature')} of the biclusters
                              that {.arg universe} lacks: {list_some(outside)}."))
    }
    return(universe)
  }
  eligible <- ids[fit$tested]
  universe <- setdiff(eligible, NA)
  if (length(eligible) < length(ids)) {
    tell("universe", c(i = "Testing against the {count_of(length(eligible), 'feature')} that the fit
                            could select, of {with_commas(length(ids))}."))
  }
  if (length(universe) < length(eligible)) {
    tell("universe", c(i = "Some identifiers repeat or are missing, which leaves
                            {with_commas(length(universe))} in the universe."))
  }
  universe
}

# The positions of each bicluster's features.
tested_features <- function(fit, direction, data) {
  if (direction == "own") {
    return(core_markers(fit))
  }
  if (direction == "both") {
    return(lapply(biclusters(fit), `[[`, "features"))
  }
  lapply(rank_features(fit, marker_parts(fit, data), direction), `[[`, "feature")
}

# `members` has each bicluster's rows of `sets`, which is from set_incidence().
test_overlaps <- function(members, sets) {
  tested <- which(lengths(members) > 0)
  shared <- lapply(members[tested], function(rows) {
    own <- sets[rows, , drop = FALSE]
    overlap <- diff(own@p)
    genes <- split(rownames(own)[own@i + 1L], rep.int(seq_along(overlap), overlap))
    joined <- vapply(genes, paste, "", collapse = ", ")
    list(overlap = overlap, features = replace(character(ncol(own)), overlap > 0, joined))
  })
  overlap <- as.integer(pluck(shared, "overlap"))
  drawn <- rep(lengths(members)[tested], each = ncol(sets))
  size <- rep(diff(sets@p), length(tested))
  total <- as.double(nrow(sets))
  p_value <- stats::phyper(overlap - 1, size, total - size, drawn, lower.tail = FALSE)
  odds <- overlap * (total - size - drawn + overlap) / (drawn - overlap) / (size - overlap)
  data.frame(
    bicluster = rep(tested, each = ncol(sets)), set = rep(colnames(sets), length(tested)), overlap,
    n_features = drawn, set_size = size, universe_size = rep(nrow(sets), length(size)),
    fold_enrichment = overlap * total / drawn / size, odds_ratio = replace(odds, is.nan(odds), NA),
    p_value, fdr = stats::p.adjust(p_value, "BH"),
    features = as.character(pluck(shared, "features"))
  )
}
