# What autoplot() hands to a plot, and what the plot did not use.

# The `options` as an environment, which keeps the names of those that were `read`. It adds the one
# `bicluster` of the plots that show no more.
watched_options <- function(options, fit) {
  watched <- new.env()
  watch <- function(name) {
    makeActiveBinding(name, function() {
      watched$read <- c(watched$read, name)
      options[[name]]
    }, watched)
  }
  lapply(names(options), watch)
  makeActiveBinding("bicluster", function() {
    shown <- shown_biclusters(fit, watched, 1)
    if (length(shown) > 1) reject_argument("bicluster", "one bicluster for this plot", shown)
    c(shown, 1L)[1]
  }, watched)
  watched
}

# Where each option has an effect.
option_uses <- c(
  annotation = paste(
    '"heatmap", "bicluster", "embedding" and "composition", "markers" of groups, and "activity" of',
    "modules"
  ),
  features = '"markers", "dots", "profiles" and "embedding"',
  n_markers = '"markers", "dots" and "profiles", where no `features` are given',
  bicluster = paste(
    '"bicluster", "graph", "markers", "dots", "profiles", "embedding" and "survival", and',
    '"composition" with `unit` or of overlapping biclusters'
  ),
  embedding = '"embedding"', outcome = '"survival"', unit = '"composition"',
  max_samples = "the plots that draw each sample", max_features = "the plots that bin features"
)

report_unused <- function(unused, type) {
  unused <- sub("biclusters", "bicluster", unused)
  uses <- paste0("`", unused, "` is for ", option_uses[unused], ".") # nolint: object_usage_linter.
  if (length(unused) > 0) {
    caution("unused", c(
      "The plot {.val {type}} of this fit does not use {.arg {unused}}.",
      i = "{paste(uses, collapse = ' ')}"
    ))
  }
}

# The numbers of biclusters, or of the factors that follow them among the scores.
check_shown_biclusters <- function(bicluster, fit) {
  if (is.null(bicluster)) {
    return(NULL)
  }
  if (!is_plain_values(bicluster) || length(bicluster) == 0) {
    reject_argument("bicluster", "NULL, or the numbers or names of biclusters", bicluster)
  }
  factors <- if (has_factors(fit)) colnames(sample_scores(fit))
  unique(vapply(as.vector(bicluster), function(one) {
    if (is.character(one) && one %in% factors) {
      match(one, factors)
    } else {
      check_bicluster(one, fit, "bicluster")
    }
  }, 0L, USE.NAMES = FALSE))
}

# Those that were asked for, or else the first few.
shown_biclusters <- function(fit, options, most = Inf) {
  asked <- options$biclusters
  if (any(asked > max(n_biclusters(fit), 1))) {
    fail("argument", c(
      "For this plot, {.arg bicluster} must be among {list_some(cluster_labels(fit))}.",
      i = "The plot {.val embedding} shows the other factors."
    ))
  }
  asked %||% seq_len(min(n_biclusters(fit), most))
}

# What a caption says of the biclusters that are left out.
describe_shown <- function(fit, shown, noun = finding_noun(fit)) {
  if (length(shown) < n_biclusters(fit)) {
    paste0(
      "Shown: ", length(shown), " of ", count_of(n_biclusters(fit), noun),
      ". Choose others with `bicluster`."
    )
  }
}

# A figure may be seen without its fit, so its caption names the groups that do not come back.
describe_uncertain <- function(fit) {
  verdicts <- if (!is.null(fit[["resamples"]])) spec_of(fit)$columns(fit)[["verdict"]]
  uncertain <- which(verdicts == "uncertain")
  if (length(uncertain) > 0) paste(groups_are(fit, uncertain), "uncertain.")
}

# The positions of the features, in the order in which they were given. A name that several have,
# as a gene does in several layers, stands for them all.
check_features <- function(features, fit) {
  if (is.null(features)) {
    return(NULL)
  }
  if (is.numeric(features)) {
    return(unique(check_whole(features, max = fit_dim(fit)[2], single = FALSE)))
  }
  if (!holds_text(features) || length(features) == 0 || anyNA(features)) {
    reject_argument("features", "NULL, or a vector of the names or positions of features", features)
  }
  features <- unique(as.character(features))
  known <- c(fit$schema$feature_names, own_names(fit$schema), fit[["labels"]])
  at <- which(known %in% features)
  if (length(at) == 0) {
    fail("argument", c(
      "{.arg features} names no feature of the fit.",
      x = "It has {list_some(features, 3)};
           the fit has {list_some(feature_labels(fit$schema), 3)}.",
      i = "Use the data's names or positions, or add other names with {.fn label_features}."
    ))
  }
  unknown <- setdiff(features, known)
  if (length(unknown) > 0) {
    caution("features", "The fit lacks {count_of(length(unknown), 'feature')} of {.arg features}:
                         {list_some(unknown)}.")
  }
  unique((at[order(match(known[at], features))] - 1L) %% fit_dim(fit)[2] + 1L)
}
