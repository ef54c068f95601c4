# The list of models.
.onLoad <- function(libname, pkgname) {
  specs <- list(
    groups_spec(), bbc1_spec(), bbc2_spec(), hbbc_spec(), modules_spec(), lbm_spec(), sslb_spec(),
    gbc_spec(),
    mfa_spec()
  )
  for (spec in specs) register_model(spec)
}
