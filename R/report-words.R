# What a report says in sentences.

# Groups if the fit is a partition, and otherwise biclusters.
finding_noun <- function(fit) {
  if (spec_of(fit)$overlaps || !is.null(fit$samples$columns)) "bicluster" else "group"
}

# The headings of the columns that a report shows. Others have their underscores taken out.
column_headings <- c(
  n_samples = "Samples", n_features = "Features", sample_prob = "Mean probability of its samples",
  feature_prob = "Mean probability of its features", explained = "Share of variance explained",
  top_features = "Leading markers", auc = "AUC", prob = "Probability of being a marker",
  detected_inside = "Share detected inside", detected_outside = "Share detected outside",
  inside = "Inside", outside = "Outside", n_inside = "Samples inside",
  n_outside = "Samples outside",
  p_value = "p-value", fdr = "False discovery rate", overall_p = "Overall p-value",
  overall_fdr = "Overall false discovery rate", k = "Number of clusters", se = "Standard error",
  n_first = "Samples on one side", n_second = "Samples on the other", in_cut = "Reported",
  separation = "Separation, in standard deviations", parent = "Split above it", rhat = "R-hat",
  ess_bulk = "Effective draws (bulk)", ess_tail = "Effective draws (tail)", bic = "BIC",
  icl = "ICL",
  pattern = "Pattern",
  n_factors = "Factors", n = "Samples", log_joint = "Log joint probability",
  nearest = "Nearest group", reason = "Set aside as", confounder = "Pattern",
  recovery = "Share of samples recovered"
)

headings_of <- function(names) {
  plain <- sub("^in ", "Share of variance in ", gsub("_", " ", names, fixed = TRUE))
  plain <- paste0(toupper(substr(plain, 1, 1)), substring(plain, 2))
  unname(replace_missing(column_headings[names], plain))
}

# `markers` has a text for each bicluster.
what_was_found <- function(fit, markers) {
  noun <- finding_noun(fit)
  k <- n_biclusters(fit)
  dim <- fit_dim(fit)
  words <- plot_words(fit)
  sizes <- unname(colSums(sample_membership(fit)))
  data <- paste0(
    "The data have ", count_of(dim[1], words$sample), " and ", count_of(dim[2], words$feature), "."
  )
  if (k == 0 || (noun == "group" && k == 1)) {
    return(paste(data, paste0("No distinct ", noun, "s were found.")))
  }
  outside <- sum(cluster_numbers(fit, "samples") == 0)
  shown <- utils::head(seq_len(k), 12)
  list(
    paste(
      data, if (noun == "group") {
        paste0("The samples fall into ", k, " groups.")
      } else {
        paste0(
          "The analysis found ", count_of(k, noun), ". Each is a set of ", words$sample,
          "s with the ",
          words$feature, "s that set it apart, and a ", words$sample, " can be in several."
        )
      },
      if (outside > 0) {
        paste(count_of(outside, words$sample), if (outside == 1) "is" else "are", "in none.")
      }
    ),
    c(
      paste0(
        headings_of(noun), " ", bicluster_labels(fit)[shown], " has ",
        count_of(sizes[shown], words$sample),
        ifelse(nzchar(markers[shown]), paste0(". It is ", markers[shown]), ""), "."
      ),
      if (k > length(shown)) paste0("The table below has the other ", k - length(shown), ".")
    )
  )
}

# A sample with a lower probability of its cluster is in doubt.
least_sure_probability <- 0.9

how_sure <- function(fit, stability) {
  clusters <- cluster_numbers(fit, "samples")
  placed <- which(clusters > 0)
  is_sure <- fit$samples$prob[cbind(placed, clusters[placed])] >= least_sure_probability
  c(
    spec_of(fit)$sureness(fit),
    describe_touching(fit[["touching"]], "clusters"),
    if (length(placed) > 0 && length(unique(clusters)) > 1) {
      sprintf(
        "%.0f%% of the %ss belong to their %s with a probability of %g or more.",
        floor(100 * mean(is_sure)), plot_words(fit)$sample, finding_noun(fit),
        least_sure_probability
      )
    },
    if (NROW(stability) > 0 && is.null(fit[["resamples"]])) {
      describe_stability(fit, stability)
    }
  )
}

what_to_check <- function(fit, batches, stability) {
  if (n_biclusters(fit) == 0 || all(sample_membership(fit))) {
    return(NULL)
  }
  noun <- finding_noun(fit)
  small <- which(colSums(sample_membership(fit)) < 2 * least_detections)
  c(
    describe_cautions(fit), describe_left_out(fit), batches,
    if (length(batches) == 0 && is.null(fit$schema$covariates)) {
      paste0(
        "The data were not adjusted for batches, so check that the ", noun, "s are not batches."
      )
    },
    if (length(small) > 0) {
      paste0(
        "Under ", 2 * least_detections, " samples are in ", noun, " ",
        and_list(bicluster_labels(fit)[small]), ", so these may be outliers."
      )
    },
    paste0(
      "The same data chose the ", noun, "s and their markers, so confirm the markers in other data."
    ),
    if (is.null(stability %||% fit[["resamples"]])) {
      paste0("No test of whether the ", noun, "s come back in subsets of the samples is included.")
    }
  )
}

methods_paragraph <- function(fit) {
  steps <- describe_steps(fit$recipe, fit$schema$layers)
  steps <- paste0(tolower(substr(steps, 1, 1)), substring(steps, 2))
  dim <- fit_dim(fit)
  paste(c(
    paste0(
      "We analysed ", count_of(dim[1], plot_words(fit)$sample), " and ",
      count_of(dim[2], plot_words(fit)$feature), " with the R package bayesbiclust, version ",
      utils::packageVersion("bayesbiclust"), "."
    ),
    if (length(fit$recipe$kinds) > 0) {
      paste0("The data were treated as ", describe_kinds(fit$recipe, fit$schema), ".")
    },
    if (length(steps) > 0) paste0("They were prepared by ", paste(steps, collapse = "; "), "."),
    spec_of(fit)$methods(fit),
    if (has_markers(fit, TRUE)) {
      paste(
        "Markers were ranked by the area under the ROC curve between each", finding_noun(fit),
        "and all other samples, weighted for expression by the fold change."
      )
    },
    paste0("The random seed was ", format(fit$settings$seed, scientific = FALSE), ".")
  ), collapse = " ")
}
