# Biclusters the House votes, prints the result and writes a heatmap.
#   Rscript tools/demo.R <png file>
library(bayesbiclust)

fit <- bicluster(house_votes[-1], seed = 1)
print(summary(fit))
cat("\n")
print(table(bicluster = sample_clusters(fit), party = house_votes$party))

path <- commandArgs(trailingOnly = TRUE)[1]
heatmap <- autoplot(fit, annotation = house_votes["party"])
ggplot2::ggsave(path, heatmap, width = 7, height = 4.5, dpi = 110)
cat("\nThe heatmap is in", path, "\n")
