#' How data are read and prepared
#'
#' Every fitter first decides what each feature is. With `prepare = TRUE`, the data then get the
#' preparation that is usual for their kind. That is the default of [bicluster()], of
#' [fit_groups()], and of [fit_modules()] without a query. A message says what was done, and
#' [settings_table()] lists the steps. `predict()` and [stability()] repeat the same steps, so you
#' always give them data in the form in which the fitted data came.
#'
#' @section What a feature is:
#' | The column holds | It is read as |
#' |---|---|
#' | any two values | binary |
#' | text, a factor, or codes that all have a label in an SPSS or Stata file | levels |
#' | an ordered factor, or a rating scale such as 1 to 5, 0 to 10 or -3 to 3 | ordered levels |
#' | whole numbers in a table of counts | counts |
#' | other numbers, whole ones such as ages included | measurements |
#' | dates, a different text for each sample, or numbers that identify the samples | set aside |
#'
#' Whole numbers are a table of counts if most of their columns reach down to near zero, if they
#' vary as Poisson counts do, or if there are about as many columns as samples, or more. Intensities
#' that were cut off at a floor are measurements. Numbers identify the samples if the column has a
#' name such as `id` or `patient_id`, or if they number the rows.
#'
#' A column that is set aside is named in a message. It stays among the fit's features, so that the
#' results line up with your table. A model that lacks a feature's family takes the nearest that it
#' has: SSLB reads ratings as measurements, for example. To overrule all of this, give `family`.
#'
#' Codes that an SPSS file declares to be missing are read as `NA`. Other such codes are not.
#' Instead, a warning names a value that looks like a code for missing cells, such as -999, 9 among
#' genotypes or zero among log intensities. Another names a sample that is on a different scale than
#' the rest.
#'
#' @section The kinds of data:
#' The kind is guessed from the values and the features' names. The message names it, and names a
#' second one if the guess is in doubt. To overrule it, give `prepare` one of these strings. Layers
#' take one each, as in `prepare = c(rna = "cells", adt = "antibodies")`, and all layers get the
#' same weight.
#'
#' | `prepare` | It is recognised by | Its preparation |
#' |---|---|---|
#' | `"cells"` | counts with many zeros | logs at a common depth; 2,000 variable genes |
#' | `"logged_cells"` | normalised values with many zeros | the same, from any counts behind them |
#' | `"panel"` | under 500 genes in many cells | logs at a common depth; unit variance |
#' | `"antibodies"` | counts with names such as CD4 | logs at a common geometric mean |
#' | `"cytometry"` | a few dozen such measurements | asinh, if they are raw |
#' | `"peaks"` | thousands of features with few reads | open or closed, weighted by depth |
#' | `"counts"` | deep counts, or few zeros | logs at a common median of ratios |
#' | `"microbes"` | a few taxa hold most reads | logs at a common depth |
#' | `"abundances"` | a long tail, with zeros or equal totals | equal totals, and logs |
#' | `"intensities"` | a long tail | one loading, logs, and each sample centred |
#' | `"proteomics"` | missing cells among low values | logs, centred, and presence counts |
#' | `"logged"` | one scale and no long tail | each sample centred, if their levels differ |
#' | `"methylation"` | shares near 0 and 1 | none |
#' | `"components"` | centred scores of falling spread | none |
#' | `"genotypes"` | 0, 1 and 2 in Hardy-Weinberg shares | common, unlinked variants, scaled |
#' | `"documents"` | over 90% zeros, and words that recur | tf-idf, at one length |
#' | `"weighted_documents"` | the same, with fractions | one length |
#' | `"levels"` | binary, ordered or named levels | ratings are scaled |
#' | `"table"` | anything else | logs of skewed columns; unit variance |
#'
#' Of bulk assays and of microbes, the 5,000 most variable features are searched. Terms, taxa and
#' peaks must be in 3 samples. Abundances get equal totals only if they have 2,000 features or more.
#' The variances of single cells' genes, of antibodies and of cytometry are evened out halfway. A
#' median of ratios is that of Anders and Huber (2010).
#'
#' A variant is linked if its squared correlation with one of the 200 before it is above 0.2, and
#' above any between distant variants. The features must be in their order along the genome for
#' this. If you give `family` and name no kind, only the steps that leave the values alone are
#' taken.
#'
#' [fit_groups()] tests all features as markers, also those that it did not search. In latent
#' classes and in the other models, a feature that was not searched is untested, and so is any
#' feature that was set aside. Its probability in [feature_membership()] is then `NA`. Features
#' whose values are below 1e-50 or above 1e50 are always multiplied by a power of ten.
#'
#' @section What makes no groups:
#' [fit_groups()] compares samples by their distances, so it takes these further steps.
#' [fit_modules()] without a query prepares the values in the same way. For the other models, counts
#' are divided by their depth and become log2(1 + x). For BBC1, BBC2 and HBBC, sparse counts are
#' instead made binary, as by [binarize()], and the prior is then the flat one.
#'
#' * **Depth.** Each count becomes the logarithm that it would have, on average, if its sample had
#'   been sequenced only as deeply as the shallowest 2%. So a shallow and a deep sample of one type
#'   have the same mean in every feature. Peaks and documents are corrected to the same end. TPM
#'   and RPKM cannot be, so give the counts if their depths differ widely.
#' * **The overall level.** Logged values are centred if their features have baselines of their own.
#'   If all features lie around one value, a shift of them all counts as a difference.
#' * **Missing cells.** Samples that lack the same features borrow them, for the search alone, from
#'   samples that are like them in the rest. Their probabilities are averaged over five such donors.
#'   With `"proteomics"` a missing cell instead means that the protein is absent.
#' * **Identical samples** count once, unless ties are to be expected, as among a few questions.
#' * **Near-empty samples** stay out of the search. One gets a group only if the features that it
#'   has detected point to that group with a probability of 0.9.
#' * **Wild values.** One or two values that lie 10 standard deviations beyond all others of their
#'   feature are set to the nearest of those. The message names the features.
#'
#' [sample_checks()] finds what is real but may not be what you want, such as doublets and
#' replicates. [prepared_data()] gives the values that were searched.
#' @examples
#' set.seed(1)
#' logs <- matrix(rnorm(60 * 500), 60) + 2 * outer(1:60 <= 30, 1:500 <= 20)
#' intensities <- 2^(logs + rep(rnorm(500, 8, 2), each = 60))
#' fit <- bicluster(intensities, seed = 1)
#' head(settings_table(fit))
#' @name preparation
NULL
