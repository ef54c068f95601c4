skip_if_not_installed("xml2")
x <- planted_values()
colnames(x)[1:3] <- c("<script>alert(1)</script>", "\"><img src=http://example.org/x>", "\u00e9&")
page_of <- function(fit, ...) xml2::read_html(report(fit, tempfile(fileext = ".html"), ...))
texts <- function(page, path) trimws(xml2::xml_text(xml2::xml_find_all(page, path)))

authors <- c(bbc2 = "Yan", modules = "Yan", vem = "Wyse", sslb = "Moran", gbc = "Li", mfa = "Tu")
for (method in names(authors)) {
  test_that(paste("a report is whole, and holds names as text:", method), {
    if (method != "sslb") skip_on_cran()
    fit <- quietly(every_fitter()[[method]](x))
    page <- page_of(fit, max_biclusters = 1, title = "<b>Mine</b>")
    expect_identical(texts(page, "//h1"), "<b>Mine</b>")
    expect_identical(texts(page, "//h2")[-2], c("Markers", "Methods", "Diagnostics", "Settings"))
    expect_match(texts(page, "//*[@id='settings']"), colnames(x)[1], fixed = TRUE)
    expect_false(any(grepl("_", texts(page, "//th"))))
    expect_length(xml2::xml_find_all(page, "//script|//b"), 0)
    expect_match(texts(page, "//@src|//@href"), "^(data:|#)")
    expect_gte(length(texts(page, "//*[@id='markers']//img")), 1)
    expect_match(texts(page, "//*[@id='methods']/p")[2], paste0("^", authors[[method]], " "))
    expect_length(texts(page, "//*[@id='markers']/div[1]//tbody/tr"), n_biclusters(fit))
  })
}

test_that("a report takes findings, no bicluster, and a fit without its data", {
  fit <- fit_sslb(x, seed = 1, keep_data = FALSE)
  page <- page_of(
    fit,
    stability = data.frame(bicluster = 1, stability = 0.875),
    enrichment = data.frame(bicluster = 1, set = "<i>set</i>", p_value = 1.234e-20)
  )
  expect_true(all(c("0.875", "<i>set</i>", "1.23e-20", colnames(x)[1:3]) %in% texts(page, "//td")))
  expect_match(texts(page, "//p"), "no heatmap", all = FALSE)
  expect_match(texts(page_of(fit_sslb(x[, 11:40], seed = 1)), "//p"), "0 biclusters", all = FALSE)
  refusal <- "bayesbiclust_error_argument"
  expect_error(report(fit), "`file`", class = refusal)
  expect_error(page_of(fit, stability = data.frame(bicluster = 9)), "`stability`", class = refusal)
})

test_that("settings are listed with the preparation", {
  table <- settings_table(quick_fit(planted(), sweeps = 50))
  values <- stats::setNames(table$value, table$setting)
  expect_identical(
    values[c("method", "preparation", "sweeps", "feature_prior")],
    c(method = "bbc1", preparation = "none", sweeps = "50", feature_prior = "0.1")
  )
})
