#' How data are read and prepared
#'
#' Every fitter first decides what each feature is. With `prepare = TRUE`, and by default in
#' [bicluster()], the data then get the preparation that is usual for their kind. A message says
#' what was done, and [settings_table()] lists the steps. `predict()` and [stability()] repeat the
#' same steps, so you always give them data in the form in which the fitted data came.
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
#' Codes that an SPSS file declares to be missing are read as `NA`. Other values are never changed.
#' Instead, a warning names a value that looks like a code for missing cells, such as -999, 9 among
#' genotypes or zero among log intensities. Another names a sample that is on a different scale than
#' the rest.
#'
#' @section The preparation of each kind of data:
#' * **A table** has under 50 measurements, or ones in very different units. Skewed columns are
#'   logged, and all get the same variance, unless they already share one scale. Ratings are scaled
#'   too.
#' * **Logged values** have no long upper tail, or no value above 40. They stay as they are.
#' * **Raw intensities** have a long upper tail. They are logged, and each sample is centred.
#' * **TPM and RPKM** have such a tail, with zeros or equal totals. They become log2(1 + x).
#' * **Bulk counts** are deep, or have few zeros. They are divided by a median of ratios (Anders and
#'   Huber 2010), and logged.
#' * **Single cells** have many zeros, and some genes in nearly all cells. Counts are divided by
#'   their depth, and logged.
#' * **Microbial counts** are mostly zeros, and a few taxa hold most of a sample's reads. Taxa in
#'   under 3 samples are left out, and the others are divided by depth and logged.
#' * **Documents** have over 90% zeros and small counts, or words as their features' names. Terms in
#'   under 3 documents are left out, the others are weighted by their rarity (tf-idf), and all
#'   documents get the same length.
#' * **Genotypes** are 0, 1 and 2, near Hardy-Weinberg proportions. Rare and linked variants are
#'   left out, and the others are scaled by their allele frequency.
#' * **Layers** are each prepared by their own kind, and all get the same weight.
#'
#' Of bulk expression and of microbes, the 5,000 most variable features are kept. Of single cells,
#' the 2,000 genes that vary most for their mean are kept, and their variances are evened out.
#'
#' A variant is linked if its squared correlation with one of the 200 before it is above 0.2, and
#' above any between distant variants. The features must be in their order along the genome for
#' this. For BBC1, BBC2 and HBBC, sparse counts are instead made binary, as by [binarize()], and the
#' prior is then the flat one. If you give `family`, only the steps that leave the values alone are
#' taken.
#'
#' A feature that was left out is untested: its probability in [feature_membership()] is `NA`.
#' Features whose values are all below 1e-100 are always multiplied by a power of ten.
#' @examples
#' set.seed(1)
#' intensities <- 2^(8 + simulate_biclusters("sslb1", n_samples = 60, k = 3, seed = 1)$x / 2)
#' fit <- bicluster(intensities, seed = 1)
#' head(settings_table(fit))
#' @name preparation
NULL
