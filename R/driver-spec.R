# A model, as all shared code knows it. CONTRIBUTING.md has the steps to add one.
#
# What every model gives:
#   name, title  its fitter's name without `fit_`, and its name in print
#   citation     a key in inst/CITATION, the reference as text, or NULL
#   fitter       the function that users call, whose body is `fit_model(name)`
#   rules        function(<arguments>): the data_rules() by which its input is typed
#   check        function(data, <arguments>): the checked settings
#   fit          function(data, settings, run): the result, which new_fit() describes
#   predict      function(fit, data): the side of new samples, from new_side()
#   expected     function(fit): samples x features, on the scale of the prepared data
#   coef         function(fit): what coef() returns
#
# <arguments> are those of the fitter that the function names. `given` has the names of those that
# the user gave. `data` is always prepared typed data.
#
# What a model may give:
#   takes_layers  whether its input may be a list of layers
#   overlaps      whether a sample is in each bicluster independently of the others
#   overlap_fitter  function(arguments): the fitter that `overlap = TRUE` calls, given a list of the
#                 user's other arguments
#   in_space      whether it works on distances between samples. It then gets the recipe's steps for
#                 those, and should search only the rows of `data$independent`.
#   steps         function(part): the names of the recipe's steps for a part, or NULL for the usual
#   needs         function(part, data, <arguments>): the names of steps that the model needs for a
#                 part even without `prepare`, or NULL
#   foresee       function(data, <arguments>): NULL, or what the model finds in the unprepared data
#                 and preparation would destroy. They then go in as they are, with it as `foreseen`.
#   protects      function(data, run), if the fitter has `covariates`: the labels of the groups
#                 within which their effects are estimated
#   level_link    "identity" or "logit", if the model reads the `offsets` that levels then get
#   read          function(<arguments>): for input that is not samples by features, the `data` that
#                 `check` and `fit` get, and the `identity` that a checkpoint must match
#   inspect       function(fit): the finished fit, with what is found by reading its data again
#   sample        function(fit): its `sampling`, if draws are made only when they are asked for
#   describe      function(fit): a line or two on the chosen model
#   sureness, methods  function(fit): a report's sentences on how sure the answer is, and on how it
#                 was found
#   columns       function(fit): a list of further columns for the table of biclusters
#   feature_columns  function(fit): the same for the table of features
#   models        function(fit): the model `table` as a summary prints it, and its `most` rows
#   plots         function(fit): a named list from offer_plot(), which may replace shared plots
#   words         what its plots call samples, features and values, as `sample_words`
#   scales        function(fit, families): the unit of each prepared feature's coefficients, or NA
#   shade         function(fit, cells, features, is_count): a heatmap's values from mean cells
#   means         function(fit): features x clusters, by which heatmaps order the features
#   scores        function(fit, bicluster, features, data): a number to order the samples by
#   refit         function(fit, n): the arguments that fit the chosen model to `n` samples, where
#                 the settings lack them or hold them in another form
#   finer         function(fit, k, data): the fit for a cut that its tree lacks, or for "fine"
#   resample      function(fit, data, times, run): what stability() reports, in place of refits
#   halves        function(fit, data): with `read`, the input and arguments that stability() needs
#   designs       a named list of functions for simulate_biclusters()
#   variants      a named list of other specs behind the same fitter. A fit names its `variant`.
model_spec <- function(name, title, citation, fitter, rules, check, fit, predict, expected, coef,
                       takes_layers = FALSE, overlaps = FALSE, steps = function(part) NULL,
                       read = NULL, describe = function(fit) NULL, columns = function(fit) list(),
                       feature_columns = function(fit) list(), scales = mean_scales,
                       models = function(fit) list(table = fit$models, most = 60),
                       plots = function(fit) list(), words = sample_words, shade = shade_features,
                       means = NULL, scores = NULL, refit = function(fit, n) list(), halves = NULL,
                       designs = list(), protects = NULL, level_link = NULL, sample = NULL,
                       in_space = FALSE, inspect = identity, finer = NULL, resample = NULL,
                       needs = function() NULL, foresee = function() NULL,
                       sureness = function(fit) NULL, variants = list(),
                       overlap_fitter = function(arguments) fitter,
                       methods = function(fit) paste0("The model was: ", fit$title, ".")) {
  as.list(environment())
}

# Each half of the samples needs two for a refit.
least_halved <- 4

sample_words <- list(
  sample = "sample", feature = "feature", samples = "Samples", features = "Features",
  value = "z-score", shows_all = FALSE
)

mean_scales <- function(fit, families) {
  ifelse(families %in% level_families, "probability", ifelse(families == "poisson", "rate", NA))
}

shade_features <- function(fit, cells, features, is_count) {
  cells[, is_count] <- log1p(cells[, is_count])
  z_scores(cells)
}

known_models <- new.env()

register_model <- function(spec) assign(spec$name, spec, envir = known_models)

model_names <- function() ls(known_models)

spec_named <- function(name, variant = NULL) {
  spec <- known_models[[check_choice(name, model_names(), "method")]]
  if (is.null(variant)) spec else spec$variants[[variant]]
}

spec_of <- function(fit) spec_named(fit$method, fit[["variant"]])
