# Features that are known by their names: symbols and Ensembl identifiers of humans and mice.

known_features <- list(
  mitochondria = c(
    "(^|[_:])(MT|mt|Mt)[-._](ND|CO|ATP|CYB|Nd|Co|Atp|Cytb|nd|co|atp|cyb|RNR|Rnr)",
    "^ENSMUSG000000643(3[6-9]|[4-6][0-9]|7[0-2])",
    paste0("^ENSG00000", c(
      198888, 198763, 198804, 198712, 228253, 198899, 198938, 198840, 212907, 198886, 198786,
      198695, 198727
    ))
  ),
  sex = c(
    paste0("(^|[_:])", c(
      "XIST", "TSIX", "RPS4Y[12]", "DDX3Y", "EIF1AY", "KDM5D", "JARID1D", "UTY", "USP9Y", "ZFY",
      "TXLNGY", "CYorf15[AB]", "NLGN4Y", "PRKY", "TMSB4Y", "TTTY1[045]", "Xist", "Tsix", "Ddx3y",
      "Eif2s3y", "Kdm5d", "Uty"
    ), "$"),
    paste0("^ENSG00000", c(
      "229807", "270641", "129824", "280969", "067048", "198692", "012817", "183878", "114374",
      "067646", "131002", "165246", "099725", "154620", "176728"
    )),
    paste0("^ENSMUSG000000", c(86503, 69045, 69049, 56673, 68457)), "^(chr)?[XY][-:_][0-9]{3}"
  ),
  spikes = c("^(ERCC|ercc)[-_.]?[0-9]{5}", "^g?SIRV[0-9]", "^[Ss]pike[-_ ]?([Ii]n)?[-_ ]?[0-9]")
)

is_feature_of <- function(what, names) {
  grepl(paste(known_features[[what]], collapse = "|"), names, perl = TRUE, useBytes = TRUE)
}
