# Draws the README's figure, by its example.
#   Rscript tools/readme-figure.R
library(bayesbiclust)
data(HSMM_expr_matrix, HSMM_gene_annotation, package = "HSMMSingleCell")

fit <- bicluster(t(HSMM_expr_matrix), seed = 1)
fit <- label_features(fit, HSMM_gene_annotation$gene_short_name)
ggplot2::ggsave("man/figures/myoblasts.png", autoplot(fit), width = 7, height = 5, dpi = 110)
