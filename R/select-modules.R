# The thresholds that decide which modules are reported.

# Growth, stress or cell type move much of the genome at once, and make unrelated genes correlate.
# So a component's variance above the noise is raised to this power. At 1 the largest programmes
# decide alone, and at 0 the faintest count as much as they do.
damping_power <- 1 / 3

# A branch of the tree is a module if its features join it, on average, at odds of similarity this
# many times those at which it joins another.
least_persistence <- 1.3

# A rotated component's module is the features this many standard deviations out on one side.
least_tail <- 3.5

# A module repeats a stronger one if their features have this `jaccard` index. It also does if this
# share of its features is `inside` the other, and their directions have this `cosine`.
repeated_module <- list(jaccard = 0.5, inside = 0.5, cosine = 0.85)

# Modules whose directions have this cosine differ only by noise, and are also tried as one.
least_joined_cosine <- 0.9

# A member's correlation with its module is at least this share of that of the module's closest
# features. Among very many samples, even a trace of correlation is beyond chance.
least_member_share <- 1 / 3

# An error in a sample's depth moves all its features, and a large module only its own. So the
# samples' mean counts as depth if the lower quartile of the features' covariances with it is this
# share of the upper one.
least_level_evenness <- 1 / 4

# Features that only one sample has raised describe that sample. A module has at most this share of
# the variance of its activity in one, which two replicates stay under.
most_in_one_sample <- 2 / 3

# As for every other finding.
least_module_support <- 0.95

# Data sets are pooled if the variance of their background is this many times that of independent
# genes. The model of one data set at a time takes the pairs of genes to be independent.
most_background_excess <- 1.5

# Data sets are pooled up to this many samples. They then show the large programmes well, and a
# module that only one of them has is not yet drowned.
most_pooled_samples <- 600

# In a pool, two genes that are this `similar`, and this many standard deviations `above` the
# background, are simply co-expressed. Otherwise the tightest part of a module, such as an operon,
# would become a module of its own.
plain_coexpression <- list(similar = 0.5, above = 4)
