# Overlapping biclusters beside isa2 and biclust, and mixtures beside pgmm and mclust, each with its
# defaults. bbc1.R has VarSelLCM, and lbm.R and lbm-large.R have blockmodels and blockcluster.
#   Rscript inst/bench/peers.R
source("inst/bench/helper-bench.R")

# From samples x biclusters and features x biclusters matrices.
as_lists <- function(samples, features) {
  lapply(seq_len(ncol(samples)), function(b) {
    list(samples = unname(which(samples[, b] != 0)), features = unname(which(features[, b] != 0)))
  })
}

overlapping <- list(
  sslb = function(x) fit_sslb(x),
  isa2 = if (has_peer("isa2")) {
    function(x) {
      found <- isa2::isa(x)
      as_lists(found$rows, found$columns)
    }
  },
  plaid = if (has_peer("biclust")) {
    function(x) {
      utils::capture.output(found <- biclust::biclust(x, biclust::BCPlaid(), verbose = FALSE))
      if (found@Number == 0) list() else as_lists(found@RowxNumber, t(found@NumberxCol))
    }
  }
)
overlapping <- Filter(is.function, overlapping)
grid <- expand.grid(method = names(overlapping), design = c("sslb1", "sslb3"))
show_table("300 x 1,000 with 15 biclusters; 3 data sets each", do.call(rbind, Map(
  function(method, design) {
    means <- rowMeans(vapply(1:3, function(seed) {
      sim <- simulate_biclusters(design, seed = seed)
      set.seed(seed)
      run <- timed(overlapping[[method]](sim$x))
      scores <- compare_biclusters(run$value, sim$truth)
      c(unlist(scores[c("consensus", "relevance", "recovery")]), seconds = run$seconds)
    }, numeric(4)))
    data.frame(design, method, t(means))
  },
  as.character(grid$method), as.character(grid$design)
)))

mixtures <- list(
  mfa = function(x) sample_clusters(fit_mfa(x, k = 1:4, q = 1:4)),
  pgmm = if (has_peer("pgmm")) {
    function(x) {
      utils::capture.output(found <- pgmm::pgmmEM(x, rG = 1:4, rq = 1:4, relax = TRUE))
      found$map
    }
  },
  mclust = if (has_peer("mclust")) {
    function(x) {
      mclust::summaryMclustBIC(mclust::mclustBIC(x, G = 1:4, verbose = FALSE), x)$classification
    }
  }
)
if (has_peer("gclus")) {
  wine <- get(utils::data("wine", package = "gclus"))
  mixtures <- Filter(is.function, mixtures)
  show_table("Wine, standardised; K and q to 4", do.call(rbind, Map(function(method, cluster) {
    set.seed(1)
    run <- timed(cluster(scale(wine[-1])))
    data.frame(
      method, k = length(unique(run$value)), ari = ari(run$value, wine$Class), seconds = run$seconds
    )
  }, names(mixtures), mixtures)))
}
