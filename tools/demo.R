# Finds the groups in the House votes, says what marks them and writes the figure.
#   Rscript tools/demo.R <png file>
library(bayesbiclust)

fit <- suppressMessages(bicluster(house_votes[-1], seed = 1))
print(fit)

cat("\nThe fit did not see the parties:\n")
print(table(group = sample_clusters(fit), party = house_votes$party))

markers <- marker_table(fit, 3)
votes <- tapply(paste0(markers$feature, " (", markers$level, ")"), markers$bicluster, toString)
cat("\nThe votes that mark each group:\n", paste0(" ", names(votes), ": ", votes, "\n"), sep = "")

path <- commandArgs(trailingOnly = TRUE)[1]
figure <- autoplot(fit, annotation = house_votes["party"])
ggplot2::ggsave(path, figure, width = 7, height = 5, dpi = 110)
cat("\nThe figure is in", path, "\n")
