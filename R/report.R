#' Write a fit's report as one web page
#'
#' The page opens with what was found, how sure that is, and what to check. Then come the markers
#' with their figures, how well the groups come back, their shares by `annotation`, a paragraph of
#' methods for a paper, and last the diagnostics and settings. It is one file that needs no network,
#' no script and no pandoc. Of many overlapping biclusters its tables show the first 30.
#'
#' @param fit A fit.
#' @param file A string: the file to write, ending in `.html`.
#' @param ... Must be empty.
#' @param title A string, or `NULL` for a plain one.
#' @param annotation `NULL`, or what is known of the samples, as in [plot()][plot.bicluster_fit].
#' @param stability,enrichment,association `NULL`, or a data frame from [stability()], [enrich()] or
#'   [associate()], to show with each bicluster. Times of survival get their curves. A fit of groups
#'   has its own verdicts, which it shows in place of `stability`.
#' @param max_biclusters A whole number: the most biclusters that get a section of their own.
#' @param data The fitted data, without which a fit made with `keep_data = FALSE` has no figures of
#'   its markers, and no effects.
#' @return `file`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' report(fit, tempfile(fileext = ".html"), annotation = house_votes["party"], max_biclusters = 1)
#' @export
report <- function(fit, file, ..., title = NULL, annotation = NULL, stability = NULL,
                   enrichment = NULL, association = NULL, max_biclusters = 10, data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  check_output_path(file, c("html", "htm"))
  if (!is.null(title) && !rlang::is_string(title)) reject_argument("title", "a string", title)
  max_biclusters <- check_whole(max_biclusters, min = 0)
  findings <- list(stability = stability, enrichment = enrichment, association = association)
  for (name in names(findings)) check_finding(findings[[name]], name, fit)
  annotation <- check_annotation(annotation, fit)
  figures <- report_figures(fit, data, annotation)
  # A page breaks its own lines, whatever the console's width.
  overview <- withr::with_options(list(width = 10000), summarise_fit(fit))
  markers <- report_markers(fit, data, overview$biclusters$top_features)
  methods <- methods_paragraph(fit, markers$table)
  batches <- union(batch_notes(fit, annotation), attr(association, "notes"))
  noun <- finding_noun(fit)
  overview$biclusters$top_features <- markers$leading
  sizes <- with_stability(overview$biclusters, stability)
  sizes <- sizes[!names(sizes) %in% c("sample_prob", "feature_prob", "n_core", "support")]
  if (!all(is.na(sizes[["verdict"]]))) names(sizes)[names(sizes) == "n_features"] <- "n_markers"
  sections <- list(
    Markers = list(
      figures("markers"), figures("biclusters"),
      if (is.null(data %||% fit$data)) {
        html_note("There is no heatmap or effect: no data were kept.")
      },
      if (noun != "group" || n_biclusters(fit) > 1) {
        list(
          html_table(as_nouns(sizes, noun), most_side_by_side(fit), headings_for(fit)),
          if (!all(is.na(sizes[["verdict"]]))) html_note(verdict_note())
        )
      },
      layer_section(fit)
    ),
    each = bicluster_sections(fit, max_biclusters, findings, figures, markers$table),
    `What comes back` = c(figures("sureness"), stability_figure(fit, stability)),
    known = known_sections(fit, annotation, association, figures),
    Methods = list(
      htmltools::tags$p(methods), htmltools::tags$h3("References"),
      lapply(citations_of(fit, methods), htmltools::tags$p)
    ),
    Diagnostics = Filter(length, diagnostic_sections(fit, overview, figures)),
    Settings = list(html_table(data_overview(fit)), html_table(shown_settings(fit)))
  )
  names(sections)[c(2, 4)] <- c(
    paste("Each", noun), paste0("What else is known of the ", plot_words(fit)$sample, "s")
  )
  lead <- report_lead(fit, markers, batches, stability, association)
  items <- plot_words(fit)[[if (noun == "module") "feature" else "sample"]]
  title <- title %||% paste0(headings_of(noun), "s of the ", items, "s")
  write_utf8(html_page(as_utf8(title), lead, Filter(length, sections)), file)
}

report_lead <- function(fit, markers, batches, stability, association) {
  tags <- htmltools::tags
  found <- what_was_found(fit, markers)
  paragraph <- function(text, title = NULL) {
    tags$p(if (!is.null(title)) tags$strong(title), as_utf8(paste(text, collapse = " ")))
  }
  items <- function(text) if (length(text) > 0) tags$ul(lapply(as_utf8(unname(text)), tags$li))
  points <- function(text, title) if (length(text) > 0) list(paragraph(NULL, title), items(text))
  tests <- describe_tests(fit, overall_tests(association))
  list(
    paragraph(found$summary, "What was found."), items(found$items),
    if (length(tests) > 0) paragraph(tests),
    points(how_sure(fit, stability), "How sure it is."),
    points(what_to_check(fit, batches, stability), "What to check.")
  )
}

# A row for each covariate of a table from associate(), if it tested all clusters at once.
overall_tests <- function(association) {
  columns <- c("covariate", "overall_p", "overall_fdr")
  if (all(columns %in% names(association))) {
    unique(association[order(association$overall_p), columns])
  }
}

# The copies of fewer cells are small beside R's own memory, and not worth a collection's time.
most_uncollected_cells <- 1e6

# The plots that say something of this fit.
report_types <- function(fit, data) {
  types <- plot_types(fit, data)
  has_own <- has_markers(fit, data)
  is_flat <- n_biclusters(fit) == 0 || all(sample_membership(fit))
  probabilities <- fit$samples$prob
  is_sure <- mean(rowSums(probabilities > 0.1 & probabilities < 0.9) > 0) < 0.05
  is_narrow <- fit_dim(fit)[2] <= most_marker_rows && !spec_of(fit)$overlaps
  setdiff(types, c(
    if (has_own) "bicluster", if (is_sure || has_own) "membership",
    if (has_own || is_flat) "supports", if (is_flat) "consensus",
    if (default_plot(fit) == "markers") "heatmap" else "markers",
    if (is_narrow) "dots" else "profiles",
    if ("tree" %in% types) c("evidence", "convergence"),
    # Latent classes come from neither splits nor distances.
    if (!is.null(fit$parameters[["classes"]])) c("tree", "embedding")
  ))
}

# A function that gives a section's figures. The section "known" has those of the `annotation`.
report_figures <- function(fit, data, annotation) {
  types <- report_types(fit, data)
  plots <- all_plots(fit)
  known <- if (length(annotation) > 0) list2DF(annotation)
  draw <- function(type, caption = plots[[type]]$caption, ..., from = fit, given = data) {
    # Each figure reads given data anew, and R would let the copies pile up.
    if (!is.null(data) && prod(fit_dim(fit)) > most_uncollected_cells) gc()
    picture <- suppressWarnings(
      autoplot(from, type, data = given, ...), classes = "bayesbiclust_warning_unused"
    )
    html_figure(picture, caption)
  }
  function(section, bicluster = NULL) {
    if (section == "known") {
      is_drawn <- vapply(annotation, function(one) nlevels(one) <= most_tabled_levels, NA)
      return(list(
        if (any(is_drawn) && !all(sample_membership(fit))) {
          caption <- paste0("The ", cluster_noun(fit), "s, by what else is known.")
          draw("composition", caption, annotation = known[is_drawn])
        },
        if (!is.null(known) && "embedding" %in% types) {
          caption <- "The same map as above, coloured by what else is known."
          draw("embedding", caption, annotation = known)
        }
      ))
    }
    lapply(types[pluck(plots[types], "section") == section], function(type) {
      switch(type,
        embedding = draw(type),
        # Without the data it shows the resamples that gave the verdicts, and searches no more.
        consensus = draw(type, from = replace(fit, "data", list(NULL)), given = NULL),
        draw(type, annotation = known, bicluster = bicluster)
      )
    })
  }
}

# A fit that has verdicts speaks from those alone.
stability_figure <- function(fit, stability) {
  if (inherits(stability, "bicluster_stability") && is.null(fit[["resamples"]]) &&
    all(stability_columns %in% names(stability))) {
    list(html_figure(autoplot(stability), "Whether each is found again in halves of the data."))
  }
}

layer_section <- function(fit) {
  shares <- fit$parameters[["by_layer"]]
  if (!is.null(shares) && !spec_of(fit)$overlaps) {
    shares <- variance_explained(fit, by_layer = TRUE)
    table <- data.frame(
      Pattern = titles_of(rownames(shares), "group"), round(100 * shares, 1), check.names = FALSE
    )
    titled_table(
      "How closely each layer's features follow each pattern: their mean squared correlation, in %",
      table,
      headings = identity
    )
  }
}

# The `table` of each bicluster's markers, their `leading` names, and the `sentences` on those.
# Without the data, the names are the model's `likeliest`.
report_markers <- function(fit, data, likeliest) {
  if (!has_markers(fit, data)) {
    table <- suppressMessages(top_features(fit, 15, data = data), "bayesbiclust_message")
    sentences <- sub("^(.+)$", " Its leading features are \\1.", likeliest)
    return(list(table = table, leading = likeliest, sentences = sentences))
  }
  parts <- marker_parts(fit, data)
  table <- rank_markers(fit, parts, c(10, 5), c("up", "down"))
  table <- table[table$rank <= 3 | !table$prob %in% 0, names(table) != "rank"]
  if (all(c(table$detected_inside, table$detected_outside) > 0.99, na.rm = TRUE) ||
    !any(table$measure == "log2 fold change")) {
    table[c("detected_inside", "detected_outside")] <- NULL
  }
  leading <- headline_markers(fit, parts, 4, 2)
  list(
    table = describe_rows(table, fit), leading = list_markers(fit, leading, 4, 24),
    sentences = marker_sentences(fit, leading)
  )
}

as_nouns <- function(table, noun) stats::setNames(table, sub("^bicluster$", noun, names(table)))

most_tabled_levels <- 20

known_sections <- function(fit, annotation, association, figures) {
  labels <- Filter(function(one) is.factor(one) && nlevels(one) <= most_tabled_levels, annotation)
  members <- sample_membership(fit) * 1
  counts <- Map(function(values, name) {
    table <- as.data.frame(
      crossprod(members, without_missing(one_hot(as.integer(values), nlevels(values)) * 1))
    )
    names(table) <- levels(values)
    titled_table(
      paste(plot_words(fit)$samples, "of each", finding_noun(fit), "by", as_utf8(name)),
      cbind(
        stats::setNames(data.frame(bicluster_labels(fit)), headings_of(finding_noun(fit))), table
      ),
      most_side_by_side(fit), identity
    )
  }, labels, names(labels))
  outcomes <- attr(association, "outcomes")
  curves <- Map(function(outcome, name) {
    title <- paste0("The outcome \"", plain_labels(name, 40), "\", by ", cluster_noun(fit))
    html_figure(
      autoplot(fit, outcome = outcome) + ggplot2::labs(title = title),
      asked_plots()$survival$caption
    )
  }, outcomes, names(outcomes))
  tests <- titled_table("One test for each covariate", overall_tests(association))
  Filter(length, c(figures("known"), unname(counts), unname(curves), list(tests)))
}

# A fit that has verdicts speaks from those alone. The lead has all of its heading, and the tests of
# its splits would pass for a second measure of how sure its groups are.
diagnostic_sections <- function(fit, overview, figures) {
  is_judged <- !is.null(fit[["resamples"]])
  splits <- if (!is_judged) attr(overview, "printed_splits")
  models <- attr(overview, "printed_models")$table
  if (is_judged && is.null(models[["bic"]])) models <- NULL
  # One group explains nothing, but for the errors of rounding.
  if (is.numeric(models[["explained"]])) models$explained <- round(models$explained, 10)
  patterns <- overview$confounders
  if (is_judged) patterns <- patterns[c("confounder", "explained", "core")]
  notes <- attr(overview, "notes")
  list(
    if (!is_judged) html_note(overview$heading), figures("choice"),
    titled_table("Candidates", models, 12, headings_for(fit)),
    titled_table("Splits", splits$table, splits$most, headings_for(fit)),
    titled_table(
      "Gradients and other patterns that are not reported", patterns, 12, headings_for(fit)
    ),
    figures("diagnostics"),
    titled_table("Chains", overview$chains), titled_table("Convergence", overview$convergence),
    html_note(notes[rlang::names2(notes) != "constant"])
  )
}

# Without the steps, which the preparation repeats, or the settings of draws that were never made.
shown_settings <- function(fit) {
  table <- settings_table(fit)
  unused <- if (was_sampled(fit) && is.null(fit[["sampling"]])) {
    c("sweeps", "burn_in", "thin", "chains")
  }
  table$setting[table$setting == "components"] <- "components (at most)"
  table[!startsWith(table$setting, "step_") & !table$setting %in% unused, ]
}

# A table from associate(), with the `measure` of each row's `inside` and `outside`.
with_measures <- function(association) {
  if (!all(c("covariate", "level", "inside") %in% names(association))) {
    return(association)
  }
  is_time <- association$covariate %in% c(
    names(attr(association, "outcomes")),
    association$covariate[!is.na(association[["hazard_ratio"]])]
  )
  association$measure <- ifelse(
    is_time, "median time", ifelse(is.na(association$level), "mean", "share")
  )
  association[setdiff(
    union(c("covariate", "level", "measure"), names(association)), c("n_outside", "effect")
  )]
}

check_finding <- function(table, arg, fit) {
  is_usable <- is.data.frame(table) && "bicluster" %in% names(table) &&
    all(bicluster_numbers(table) %in% seq_len(n_biclusters(fit)))
  if (!is.null(table) && !is_usable) {
    reject_argument(arg, "NULL, or a data frame whose column `bicluster` is this fit's", table)
  }
}

bicluster_numbers <- function(table) {
  if (is.factor(table$bicluster)) as.integer(table$bicluster) else table$bicluster
}

# A fit that has verdicts speaks from those alone.
with_stability <- function(table, stability) {
  if (!all(is.na(table[["verdict"]]))) {
    return(table)
  }
  at <- match(seq_len(nrow(table)), bicluster_numbers(stability))
  table$stability <- stability$stability[at]
  if (!is.null(table$stability)) table$comes_back <- came_back_in(stability)[at]
  table
}

titled_table <- function(title, table, ...) {
  if (NROW(table) > 0) list(htmltools::tags$h3(title), html_table(table, ...))
}

marker_note <- function(fit, markers) {
  sample <- plot_words(fit)$sample
  paste0(
    "Each marker is compared between the ", sample, "s inside the ", finding_noun(fit),
    " and all others. Its AUC is the chance that a ", sample, " inside has a higher value than ",
    "one outside: 1 or 0 is a perfect marker, and 0.5 is none.",
    if (anyNA(markers$prob)) " Where a marker has no probability, the model did not judge it."
  )
}

# A `measure` that all markers share heads their effects, and a level stands beside its feature.
marker_section <- function(fit, markers) {
  measures <- unique(markers[["measure"]])
  if (rlang::is_string(measures)) {
    markers$measure <- NULL
    names(markers)[names(markers) == "effect"] <- measures
  }
  first <- intersect(c("feature", "label", "level"), names(markers))
  titled_table("Markers", markers[union(first, names(markers))], headings = headings_for(fit))
}

bicluster_sections <- function(fit, most, findings, figures, markers) {
  shown <- seq_len(min(n_biclusters(fit), most))
  if (length(shown) == 0 || nrow(markers) == 0) {
    return(NULL)
  }
  sizes <- colSums(sample_membership(fit))
  association <- with_measures(findings$association)
  samples <- tidy(fit, "samples")
  samples <- samples[order(-samples$probability), ]
  c(if (!is.null(markers$auc)) html_note(marker_note(fit, markers)), lapply(shown, function(b) {
    own <- function(table) {
      table[bicluster_numbers(table) == b, !grepl(
        "^(bicluster|overall_.*)$", names(table)
      ), drop = FALSE]
    }
    title <- paste0(
      headings_of(finding_noun(fit)), " ", bicluster_labels(fit)[b], ": ",
      count_of(sizes[b], plot_words(fit)$sample)
    )
    htmltools::tags$details(
      open = if (b == 1) NA, htmltools::tags$summary(title),
      figures("each", b), marker_section(fit, own(markers)),
      titled_table("Gene sets", own(findings$enrichment), 10),
      titled_table(
        paste0("Covariates, against all other ", plot_words(fit)$sample, "s"), own(association), 10,
        headings_for(fit)
      ),
      html_note(paste0("Its members, from the surest: ", list_some(own(samples)$sample, 10), "."))
    )
  }), if (most < n_biclusters(fit)) {
    html_note(paste("The first", most, "of", n_biclusters(fit), "are shown."))
  })
}

data_overview <- function(fit) {
  side <- function(name, clusters) {
    data.frame(
      items = name, number = length(clusters),
      first_names = list_some(names_or_positions(names(clusters), seq_along(clusters)), 5)
    )
  }
  rbind(
    side(plot_words(fit)$samples, cluster_numbers(fit, "samples")),
    side("Features", cluster_numbers(fit, "features"))
  )
}

# The model's own papers, any other that the paragraph of `methods` names, and the package.
citations_of <- function(fit, methods) {
  entries <- utils::citation("bayesbiclust")
  is_named <- vapply(seq_along(entries), function(at) {
    pattern <- paste0("\\b", entries[at]$author[1]$family, ",[^(]*\\(", entries[at]$year)
    grepl(pattern[1], methods)
  }, NA)
  keys <- unique(c(spec_of(fit)$citation, unlist(entries$key)[is_named], "bayesbiclust"))
  texts <- vapply(keys, function(key) {
    at <- match(key, unlist(entries$key))
    if (is.na(at)) key else format(entries[at], "text")
  }, "", USE.NAMES = FALSE)
  gsub("\\s+", " ", gsub("_", "", texts, fixed = TRUE))
}
