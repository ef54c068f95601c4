# What a report says in sentences.

# Groups if the fit is a partition, modules if it has those, and otherwise biclusters.
finding_noun <- function(fit) {
  if (fit$method == "modules") {
    return("module")
  }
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
  plain <- sub("^from ", "Share of the difference in ", plain)
  plain <- paste0(toupper(substr(plain, 1, 1)), substring(plain, 2))
  unname(replace_missing(column_headings[names], plain))
}

# headings_of(), with the fit's word for its samples.
headings_for <- function(fit) {
  words <- plot_words(fit)
  function(names) {
    headings <- headings_of(names)
    own <- names %in% names(column_headings)
    headings[own] <- sub("Samples", words$samples, sub("sample", words$sample, headings[own]))
    headings
  }
}

verdict_note <- paste(
  "A group's stability is its overlap (Jaccard index) with its match when the search is repeated",
  "on resamples: 1 means the same members. It comes back if that is safely above 0.75. It is then",
  "distinct if a gap parts it from all others, and touching if it runs into its nearest group.",
  "Otherwise it is uncertain."
)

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
  shown <- seq_len(if (k <= 15) k else 12)
  verdicts <- spec_of(fit)$columns(fit)[["verdict"]] %||% rep(NA, k)
  list(
    paste(
      data, if (noun == "group") {
        paste(c(
          paste0("The ", words$sample, "s fall into ", k, " groups."),
          count_verdicts(verdicts, words)
        ), collapse = " ")
      } else if (noun == "module") {
        paste0(
          "The analysis found ", count_of(k, noun), ". Each is a set of ", words$feature,
          "s that vary together, with the ", words$sample, "s that support it."
        )
      } else {
        paste0(
          "The analysis found ", count_of(k, noun), ". Each is a set of ", words$sample,
          "s with the ", words$feature, "s that set it apart, and a ", words$sample,
          " can be in several."
        )
      },
      if (outside > 0) {
        paste(count_of(outside, words$sample), if (outside == 1) "is" else "are", "in none.")
      }
    ),
    c(
      paste0(
        headings_of(noun), " ", bicluster_labels(fit)[shown],
        ifelse(is.na(verdicts), "", paste0(" (", verdicts, ")"))[shown], " has ",
        count_of(sizes[shown], words$sample),
        ifelse(nzchar(markers[shown]), paste0(". It is ", markers[shown]), ""), "."
      ),
      if (k > length(shown)) paste0("The table below has the other ", k - length(shown), ".")
    )
  )
}

# A reader who stops after the first line must not take uncertain groups for established.
count_verdicts <- function(verdicts, words) {
  if (anyNA(verdicts)) {
    return(NULL)
  }
  n_back <- sum(verdicts != "uncertain")
  n_distinct <- sum(verdicts == "distinct")
  again <- paste0(" reliably when the ", words$sample, "s are drawn again")
  if (n_back == 0) {
    return(paste0("None of them comes back", again, ", so they are provisional."))
  }
  is_all <- n_back == length(verdicts)
  paste0(
    if (is_all) "All" else paste("Of these,", n_back), if (n_back == 1) " comes" else " come",
    " back", again, if (n_distinct == 0) {
      ", but no group is distinct from all others."
    } else if (n_distinct == n_back) {
      paste0(", and ", if (n_back == 1) "is" else "are", " distinct.")
    } else {
      paste0(", and ", n_distinct, if (n_distinct == 1) " is" else " are", " distinct.")
    }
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
        "Taking the %ss as real, %.0f%% of their %ss belong with a probability of %g or more.",
        finding_noun(fit), floor(100 * mean(is_sure)), plot_words(fit)$sample,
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
        "Under ", 2 * least_detections, " ", plot_words(fit)$sample, "s are in ",
        if (length(small) > 1) paste0("each of ", noun, "s") else noun, " ",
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
        paste0("and all other ", plot_words(fit)$sample, "s,"),
        "weighted for expression by the fold change.",
        if (!spec_of(fit)$overlaps && n_biclusters(fit) > 2) {
          "Those that a group shares with its closest rival were ranked lower."
        }
      )
    },
    paste0("The random seed was ", format(fit$settings$seed, scientific = FALSE), ".")
  ), collapse = " ")
}
