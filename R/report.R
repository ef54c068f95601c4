#' Write a fit's report as one web page
#'
#' The page has the biclusters with their figures and leading features, the choice of K, the
#' diagnostics, the data, the settings, and what to cite. It is one file that needs no network, no
#' script and no pandoc.
#'
#' @param fit A fit.
#' @param file A string: the file to write, ending in `.html`.
#' @param ... Must be empty.
#' @param title A string, or `NULL` for the method's name.
#' @param annotation `NULL`, or what is known of the samples, as in [plot()][plot.bicluster_fit].
#' @param stability,enrichment,association `NULL`, or a data frame from [stability()], [enrich()] or
#'   [associate()], to show with each bicluster.
#' @param max_biclusters A whole number: the most biclusters that get a section of their own.
#' @param data The fitted data, without which a fit made with `keep_data = FALSE` has no heatmap.
#' @return `file`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' report(fit, tempfile(fileext = ".html"), annotation = house_votes["party"], max_biclusters = 1)
#' @export
report <- function(fit, file, ..., title = NULL, annotation = NULL, stability = NULL,
                   enrichment = NULL, association = NULL, max_biclusters = 10, data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  check_output_path(if (!missing(file)) file, c("html", "htm"), "file")
  if (!is.null(title) && !rlang::is_string(title)) reject_argument("title", "a string", title)
  max_biclusters <- check_whole(max_biclusters, min = 0)
  findings <- list(stability = stability, enrichment = enrichment, association = association)
  for (name in names(findings)) check_finding(findings[[name]], name, fit)
  types <- plot_types(fit, data)
  plots <- all_plots(fit)[types]
  figures <- function(section, bicluster = 1) {
    lapply(types[pluck(plots, "section") == section], function(type) {
      picture <- autoplot(fit, type, data = data, annotation = annotation, bicluster = bicluster)
      html_figure(picture, plots[[type]]$caption)
    })
  }
  overview <- summary(fit)
  sections <- list(
    Biclusters = list(
      html_table(with_stability(overview$biclusters, stability), limits$clusters),
      figures("biclusters"),
      if (!"heatmap" %in% types) html_note("There is no heatmap or effect: no data were kept."),
      titled_table("Confounders", overview$confounders)
    ),
    `Each bicluster` = bicluster_sections(fit, max_biclusters, findings, figures, data),
    `Choice of K` = list(
      figures("choice"), html_table(attr(overview, "printed_models")$table, 30),
      titled_table("Splits", overview$splits)
    ),
    Diagnostics = list(
      figures("diagnostics"), titled_table("Chains", overview$chains),
      titled_table("Convergence", overview$convergence), html_note(attr(overview, "notes")),
      titled_table("The chosen model", glance(fit))
    ),
    Data = html_table(data_overview(fit)),
    Settings = html_table(settings_table(fit)),
    Citations = lapply(citations_of(fit), htmltools::tags$p)
  )
  batches <- union(batch_notes(fit, check_annotation(annotation, fit)), attr(association, "notes"))
  lead <- lapply(c(overview$heading, batches), htmltools::tags$p)
  write_utf8(html_page(as_utf8(title %||% fit_title(fit)), lead, Filter(length, sections)), file)
}

check_finding <- function(table, arg, fit) {
  is_usable <- is.data.frame(table) && "bicluster" %in% names(table) &&
    all(table$bicluster %in% seq_len(n_biclusters(fit)))
  if (!is.null(table) && !is_usable) {
    reject_argument(arg, "NULL, or a data frame whose column `bicluster` is this fit's", table)
  }
}

with_stability <- function(table, stability) {
  table$stability <- stability$stability[match(table$bicluster, stability$bicluster)]
  table
}

titled_table <- function(title, table, ...) {
  if (NROW(table) > 0) list(htmltools::tags$h3(title), html_table(table, ...))
}

bicluster_sections <- function(fit, most, findings, figures, data) {
  shown <- seq_len(min(n_biclusters(fit), most))
  if (length(shown) == 0) {
    return(NULL)
  }
  sizes <- tidy(fit)
  features <- suppressMessages(top_features(fit, 15, data = data), "bayesbiclust_message")
  samples <- tidy(fit, "samples")
  samples <- samples[order(-samples$probability), ]
  c(lapply(shown, function(b) {
    own <- function(table) table[table$bicluster == b, names(table) != "bicluster", drop = FALSE]
    size <- describe_size(c(sizes$n_samples[b], sizes$n_features[b]))
    htmltools::tags$details(
      open = if (b == 1) NA, htmltools::tags$summary(paste0("Bicluster ", b, ": ", size)),
      figures("each", b), titled_table("Leading features", own(features)),
      titled_table("Surest samples", own(samples), 10),
      titled_table("Gene sets", own(findings$enrichment), 10),
      titled_table("Covariates", own(findings$association), 10)
    )
  }), if (most < n_biclusters(fit)) {
    html_note(paste("The first", most, "of", n_biclusters(fit), "are shown."))
  })
}

data_overview <- function(fit) {
  side <- function(name, clusters) {
    data.frame(
      side = name, all = length(clusters), in_a_bicluster = sum(clusters > 0),
      first = list_some(names_or_positions(names(clusters), seq_along(clusters)), 5)
    )
  }
  rbind(side("Samples", sample_clusters(fit)), side("Features", feature_clusters(fit)))
}

citations_of <- function(fit) {
  entries <- utils::citation("bayesbiclust")
  texts <- vapply(c(spec_of(fit)$citation, "bayesbiclust"), function(key) {
    at <- match(key, unlist(entries$key))
    if (is.na(at)) key else format(entries[at], "text")
  }, "", USE.NAMES = FALSE)
  gsub("\\s+", " ", gsub("_", "", texts, fixed = TRUE))
}
