# Biclusters the House votes, prints the result and writes a heatmap.
#   Rscript tools/demo.R <png file>
library(bayesbiclust)

fit <- bicluster(house_votes[-1], seed = 1)
print(summary(fit))
cat("\n")
print(table(bicluster = sample_clusters(fit), party = house_votes$party))

path <- commandArgs(trailingOnly = TRUE)[1]
ggplot2::ggsave(path, autoplot(fit), width = 7, height = 7, dpi = 130)
cat("\nThe heatmap is in", path, "\n")
