# What a report says in sentences.

# Groups if the fit is a partition, modules if it has those, and otherwise biclusters.
finding_noun <- function(fit) {
  if (fit$method == "modules") {
    return("module")
  }
  if (spec_of(fit)$overlaps || !is.null(fit$samples$columns)) "bicluster" else "group"
}

# Whether the groups are the user's own labels, of which alone a fit says which are divisible.
were_given <- function(fit) !is.null(fit$parameters[["divisible"]])

# The headings of the columns that a report shows. Others have their underscores taken out.
column_headings <- c(
  n_samples = "Samples", n_features = "Features", sample_prob = "Mean probability of its samples",
  feature_prob = "Mean probability of its features", explained = "Share of variance explained",
  top_features = "Leading markers", auc = "AUC", prob = "Probability of being a marker",
  detected_inside = "Share detected inside", detected_outside = "Share detected outside",
  n_inside = "Samples inside", n_outside = "Samples outside", n_core = "Features in its core",
  p_value = "p-value", fdr = "False discovery rate", overall_p = "Overall p-value",
  overall_fdr = "Overall false discovery rate", k = "Number of clusters", se = "Standard error",
  n_first = "Samples on one side", n_second = "Samples on the other", in_cut = "Reported",
  separation = "Separation, in standard deviations", parent = "Split above it", rhat = "R-hat",
  ess_bulk = "Effective draws (bulk)", ess_tail = "Effective draws (tail)", bic = "BIC",
  icl = "ICL", n_factors = "Factors", n = "Samples", log_joint = "Log joint probability",
  nearest = "Nearest group", reason = "Set aside as", confounder = "Pattern",
  recovery = "Share of samples recovered", posterior = "Probability", n_markers = "Markers",
  core = "Leading features"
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
    headings[own] <- sub("cluster", cluster_noun(fit), headings[own])
    headings
  }
}

verdict_note <- function() {
  paste0(
    "A group's stability is its mean overlap (Jaccard index) with its best match when the search ",
    "is repeated: 1 means the same members. It comes back if that is two standard errors above ",
    least_jaccard, ", so a high stability that varies between repeats is still uncertain. ",
    "Its markers are counted among all features, even if the search used only some."
  )
}

# The lead lists all of up to `most` biclusters, and otherwise the first `few`.
listed_in_lead <- list(most = 15, few = 8)

# The `summary`, and the `items` for the biclusters. `markers` is from report_markers().
what_was_found <- function(fit, markers) {
  noun <- finding_noun(fit)
  k <- n_biclusters(fit)
  dim <- fit_dim(fit)
  words <- plot_words(fit)
  data <- paste0(
    "The data have ", count_of(dim[1], words$sample), " and ", count_of(dim[2], words$feature), "."
  )
  if (k == 0 || (noun == "group" && k == 1)) {
    return(list(summary = paste(data, paste0("No distinct ", noun, "s were found."))))
  }
  outside <- sum(cluster_numbers(fit, "samples") == 0)
  shown <- seq_len(if (k <= listed_in_lead$most) k else listed_in_lead$few)
  verdicts <- spec_of(fit)$columns(fit)[["verdict"]] %||% rep(NA, k)
  found <- paste0("The analysis found ", count_of(k, noun), ". Each is a set of ")
  list(
    summary = c(
      data, switch(noun,
        group = c(
          paste0(
            "The ", words$sample, "s ", if (were_given(fit)) "were given as " else "fall into ",
            k, " groups", if (!is.null(fit$parameters[["classes"]])) " (latent classes)", "."
          ),
          count_verdicts(verdicts, words), describe_continuum(fit)
        ),
        module = paste0(
          found, words$feature, "s that rise and fall together across the ", words$sample, "s."
        ),
        paste0(
          found, words$sample, "s with the ", words$feature, "s that set it apart, and a ",
          words$sample, " can be in several."
        )
      ),
      if (!is.null(fit$samples$columns)) {
        paste0(
          "They are parts of ", count_of(ncol(fit$samples$hard), "cluster"), " of ", words$sample,
          "s, and the figures of markers compare those."
        )
      },
      if (outside > 0) {
        paste(count_of(outside, words$sample), if (outside == 1) "is" else "are", "in none.")
      }
    ),
    items = c(
      paste0(
        headings_of(noun), " ", bicluster_labels(fit),
        ifelse(is.na(verdicts), "", paste0(" (", verdicts, ")")), describe_members(fit, markers)
      )[shown],
      if (k > length(shown)) paste0("There are ", k - length(shown), " more: tidy(fit) lists all.")
    )
  )
}

# What follows each bicluster's name. A module is first of all its features.
describe_members <- function(fit, markers) {
  words <- plot_words(fit)
  sizes <- tidy(fit)
  samples <- count_of(sizes$n_samples, words$sample)
  if (finding_noun(fit) != "module") {
    return(paste0(" has ", samples, ".", markers$sentences))
  }
  paste0(
    " has ", count_of(sizes$n_features, words$feature),
    ifelse(nzchar(markers$leading), paste0(" (led by ", markers$leading, ")"), ""),
    if (is.null(spec_of(fit)$read)) ", and is high in " else ", and is supported by ", samples, "."
  )
}

# For each bicluster, the sentences on its `leading` markers. A level is more or less common, and
# anything else is higher or lower.
marker_sentences <- function(fit, leading) {
  names <- marker_names(fit, replace(leading, "level", list(rep(NA, nrow(leading)))), 30)
  is_level <- !is.na(leading$level)
  names[is_level] <- sprintf(
    "%s = %s (%.0f%% against %.0f%%)", names, plain_labels(leading$level, 40),
    100 * leading$inside, 100 * leading$outside
  )[is_level]
  is_up <- leading$direction == "up"
  owners <- factor(leading$bicluster, seq_len(n_biclusters(fit)))
  sentence <- function(start, rows) {
    listed <- vapply(split(names[rows], owners[rows]), toString, "", USE.NAMES = FALSE)
    ifelse(nzchar(listed), paste0(" ", start, " ", listed, "."), "")
  }
  # Where a feature has a level that is more common, its others are less so as a matter of course.
  keys <- paste(leading$bicluster, leading$feature)
  paste0(
    sentence("It is higher than the rest in", !is_level & is_up),
    sentence("It is lower than the rest in", !is_level & !is_up),
    sentence("More often than the rest, it has", is_level & is_up),
    sentence("Less often than the rest, it has", is_level & !is_up & !keys %in% keys[is_up])
  )
}

# A reader who stops after the first line must not take uncertain groups for established.
count_verdicts <- function(verdicts, words) {
  if (anyNA(verdicts)) {
    return(NULL)
  }
  n_back <- sum(verdicts != "uncertain")
  n_lost <- length(verdicts) - n_back
  n_distinct <- sum(verdicts == "distinct")
  again <- paste0(
    " reliably when the search is repeated on random subsets of the ", words$sample, "s"
  )
  if (n_back == 0) {
    return(paste0("None of them comes back", again, ", so they are provisional."))
  }
  is <- function(n) if (n == 1) "is" else "are"
  paste0(
    if (n_lost == 0) "All" else paste("Of these,", n_back), if (n_back == 1) " comes" else " come",
    " back", again, if (n_distinct == 0) {
      ", but no group is distinct from all others."
    } else if (n_distinct == n_back) {
      paste0(", and ", is(n_back), " distinct.")
    } else {
      paste0(", and ", n_distinct, " of those ", is(n_distinct), " distinct.")
    },
    if (n_lost == 1) " The remaining group is uncertain.",
    if (n_lost > 1) paste(" The remaining", n_lost, "groups are uncertain.")
  )
}

# Latent classes are expected to overlap, and were already compared with one trait.
describe_continuum <- function(fit) {
  touches <- fit[["resamples"]]$valleys > most_valley
  is_joined <- any(touches) && is.null(fit$parameters[["classes"]]) &&
    length(unique(linked_sets(ifelse(touches, col(touches), row(touches))))) == 1
  if (is_joined) "All the groups are linked without a gap, so they may be parts of one continuum."
}

# The false discovery rate under which the lead names a covariate.
most_named_fdr <- 0.05

# `tests` has a row for each covariate.
describe_tests <- function(fit, tests) {
  tests <- tests[!is.na(tests$overall_fdr), ]
  if (NROW(tests) == 0) {
    return(NULL)
  }
  names <- split(plain_labels(tests$covariate, 40), tests$overall_fdr <= most_named_fdr)
  groups <- paste0(cluster_noun(fit), "s")
  c(
    if (!is.null(names$`TRUE`)) {
      paste0(
        "The ", groups, " differ in ", and_list(names$`TRUE`), ", at a false discovery rate of ",
        100 * most_named_fdr, "%."
      )
    },
    if (!is.null(names$`FALSE`)) {
      paste0("No difference between the ", groups, " was shown in ", and_list(names$`FALSE`), ".")
    }
  )
}

# A sample with a lower probability of its cluster is in doubt.
least_sure_probability <- 0.9

how_sure <- function(fit, stability) {
  clusters <- cluster_numbers(fit, "samples")
  # A sample in several biclusters counts for each, since its likeliest is nearly always sure.
  is_sure <- stats::na.omit(fit$samples$prob[fit$samples$hard]) >= least_sure_probability
  c(
    spec_of(fit)$sureness(fit),
    describe_touching(fit[["touching"]], "clusters"),
    if (length(is_sure) > 0 && length(unique(clusters)) > 1) {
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
  # A few questions are not measured in batches, as an assay is.
  is_survey <- identical(unique(unname(fit$recipe$kinds)), "levels") &&
    fit_dim(fit)[2] <= most_named_features
  c(
    describe_cautions(fit), describe_left_out(fit), batches,
    if (length(batches) == 0 && is.null(fit$schema$covariates) && !is_survey) {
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
    if (were_given(fit)) {
      "If the labels came from these data, confirm the markers in other data."
    } else {
      paste0("The same data chose the ", noun, "s and their markers. Confirm both in other data.")
    },
    if (is.null(stability %||% fit[["resamples"]])) {
      paste0("No test of whether the ", noun, "s come back in subsets of the samples is included.")
    }
  )
}

# `markers` is the table of them.
methods_paragraph <- function(fit, markers) {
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
    if (!is.null(markers$auc)) {
      c(
        paste0(
          "Markers were ranked by the area under the ROC curve between the members of each ",
          finding_noun(fit), " and all other ", plot_words(fit)$sample, "s",
          if (any(markers$measure == "log2 fold change")) ", weighted by the fold change", "."
        ),
        if (!spec_of(fit)$overlaps && n_biclusters(fit) > 2) {
          "Those that a group shares with its closest rival were ranked lower."
        }
      )
    },
    paste0("The random seed was ", format(fit$settings$seed, scientific = FALSE), ".")
  ), collapse = " ")
}
