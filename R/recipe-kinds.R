# The kinds of data that have a usual preparation. Each has its `words`, the values that it `reads`
# ("levels", "counts", "numbers" or "any"), its `steps`, and its `signs`: a function of a profile
# from recipe-profile.R. The guess is the first kind whose signs hold.

data_kind <- function(words, reads, steps, signs) as.list(environment())

# From so many samples on, the samples of an assay are taken to be cells.
least_cells <- 300

data_kinds <- function() c(level_kinds(), count_kinds(), number_kinds())

level_kinds <- function() {
  list(
    genotypes = data_kind(
      "genotypes", "any", c("common_alleles", "prune", "scale_alleles"),
      function(is) {
        all_of(is$are_levels, surely(
          is$p >= least_assay_features && !is$has_text && are_genotypes(is$features)
        ))
      }
    ),
    # Thousands of features, none with many reads, in samples that differ in depth.
    peaks = data_kind(
      "chromatin peaks or other sparse marks", "any", c("prevalent", "detection", "scale"),
      function(is) {
        if (is$are_numbers > 0 || is$has_text || is$p < least_assay_features) {
          return(-Inf)
        }
        seen <- is$sums$positive
        any_of(is$named("peaks"), all_of(
          -is$named("genes"), -is$named("taxa"), -are_documents(is), surely(is$p >= 1000),
          over(is$zeros, 0.5), under(top_mean(is), 3), over(stats::var(seen) / mean(seen), 3)
        ))
      }
    ),
    levels = data_kind("levels", "levels", "scale_levels", function(is) is$are_levels)
  )
}

count_kinds <- function() {
  are_counts <- function(is) all_of(is$are_counts, is$has_depth)
  list(
    # Up to 300 proteins, each with a background in every cell and far more in some.
    antibodies = data_kind(
      "antibody counts of cells", "counts", c("geometric_depths", "even", "scale_genes"),
      function(is) {
        all_of(is$are_counts, surely(is$p >= 3 && is$p < 500), any_of(
          is$named("antigens", 0.4),
          all_of(
            over(is$n, 2 * least_cells), under(is$p, 300), under(is$zeros, 0.15),
            under(is$ends[2], 100), over(tail_of_features(is$cells), 10)
          )
        ))
      }
    ),
    # A sample's reads fall on a few dozen taxa, where a cell's spread over hundreds of genes.
    microbes = data_kind(
      "microbial counts", "counts", c("prevalent", "even", "most_variable"),
      function(is) {
        diversity <- stats::median(is$sums$total^2 / is$sums$squares, na.rm = TRUE)
        all_of(are_counts(is), any_of(is$named("taxa"), all_of(
          surely(is$p >= least_shared_scale), over(is$zeros, 0.6), under(diversity, 30),
          over(is$typical_count, 10), -are_documents(is)
        )))
      }
    ),
    documents = data_kind(
      "the terms of documents", "counts", c("prevalent", "tf_idf"),
      function(is) all_of(are_counts(is), surely(is$p >= least_shared_scale), are_documents(is))
    ),
    # Some hundred chosen genes in many cells. Their counts may be divided by the cells' volumes.
    panel = data_kind(
      "a targeted panel of genes in cells", "counts", c("even", "scale"),
      function(is) {
        are_like_counts <- if (is$are_numbers < 0) {
          are_counts(is)
        } else {
          all_of(
            surely(is$is_positive && is$p >= least_shared_scale), over(is$n, 1000), are_raw(is)
          )
        }
        all_of(
          are_like_counts, over(is$n, least_cells), under(is$p, 500), over(is$zeros, 0.15),
          under(stats::median(is$sums$total), 5000), surely(!is$is_composition)
        )
      }
    ),
    cells = data_kind(
      "single-cell counts", "counts", c("even", "above_trend", "scale_genes"),
      function(is) {
        all_of(
          are_counts(is), over(is$zeros, 0.3), -are_bulk(is),
          any_of(over(is$p, 499), over(is$n, least_cells))
        )
      }
    ),
    counts = data_kind(
      "bulk counts", "counts", c("size_factors", "even", "most_variable"), are_counts
    )
  )
}

number_kinds <- function() {
  are_assayed <- function(is) all_of(is$are_numbers, surely(is$p >= least_shared_scale))
  are_positive <- function(is) all_of(are_assayed(is), surely(is$is_positive))
  list(
    weighted_documents = data_kind(
      "the weighted terms of documents", "numbers", c("prevalent", "unit_length"),
      function(is) all_of(are_positive(is), are_documents(is))
    ),
    components = data_kind(
      "principal components", "numbers", "tame",
      function(is) all_of(is$are_numbers, any_of(is$named("components"), are_components(is)))
    ),
    # A few dozen markers of many cells, which are dim in most and scatter around zero there.
    cytometry = data_kind(
      "cytometry or other antibody signals", "numbers", c("asinh", "tame", "scale_genes"),
      function(is) {
        all_of(is$are_numbers, surely(is$p >= 3 && is$p < 100), over(is$n, least_cells), any_of(
          is$named("antigens", 0.3),
          all_of(
            over(tail_of_features(is$cells), long_tail), over(is$ends[4], 20),
            under(spread_ratio(is$features), most_spread_ratio),
            over(mean(is$features$min <= 0), 0.8), surely(!any(is$features$whole == 1))
          )
        ))
      }
    ),
    # Shares from 0 to 1, of which most are near an end.
    methylation = data_kind(
      "methylation", "numbers", "most_variable",
      function(is) {
        are_shares <- surely(stats::quantile(is$features$max, 0.99) <= 1 && !is$is_composition)
        all_of(are_positive(is), are_shares, any_of(is$named("probes"), all_of(
          under(is$zeros, 0.2), over(mean(is$nonzero > 0.7), 0.15),
          over(mean(is$nonzero < 0.3), 0.15),
          under(mean(abs(is$nonzero - 0.5) < 0.2), 0.3)
        )))
      }
    ),
    # Mass spectrometry has values from 2^15 up, and misses the low ones.
    proteomics = data_kind(
      "intensities whose missing cells mean absent", "numbers",
      c("log_raw", "tame", "presence", "most_variable"),
      function(is) {
        delayedAssign("is_raw", are_raw(is) > 0)
        delayedAssign("level", if (is_raw) log2(is$ends[2]) else is$ends[2])
        all_of(
          are_assayed(is), over(is$missing, 0.01), under(missing_together(is), 0.15),
          under(is$zeros, 0.05),
          if (is_raw) Inf else under(spread_ratio(is$features), most_spread_ratio),
          any_of(
            is$named("proteins"), over(missing_when_low(is), 0.3),
            all_of(over(level, 15), under(level, 40))
          )
        )
      }
    ),
    logged_cells = data_kind(
      "single-cell values that are already normalised", "numbers",
      c("tame", "recount", "even", "above_trend", "scale_genes"),
      function(is) {
        all_of(are_positive(is), surely(is$zeros > 0.2), any_of(
          all_of(over(is$zeros, 0.5), -are_raw(is)),
          all_of(surely(is$has_counts_behind), over(is$zeros, 0.3), over(is$p, 499))
        ))
      }
    ),
    abundances = data_kind(
      "abundances such as TPM or RPKM", "numbers",
      c("totals", "log_abundances", "tame", "most_variable"),
      function(is) {
        all_of(
          are_positive(is), are_raw(is), any_of(over(is$zeros, 0.05), surely(is$is_composition))
        )
      }
    ),
    intensities = data_kind(
      "raw intensities", "numbers",
      c("loadings", "log_intensities", "tame", "centre", "most_variable"),
      function(is) all_of(are_assayed(is), are_raw(is))
    ),
    logged = data_kind(
      "measurements on one scale that need no log", "numbers", c("tame", "level", "most_variable"),
      function(is) {
        all_of(is$are_numbers, if (is$p < least_shared_scale) {
          share_a_baseline(is)
        } else {
          under(spread_ratio(is$features), most_spread_ratio)
        })
      }
    ),
    table = data_kind(
      "measurements in their own units", "any", c("log_skewed", "tame", "scale"), function(is) Inf
    )
  )
}
