sets <- list(hit = paste0("f", c(1:7, 30, 99)), miss = paste0("f", 20:35), some = c("f1", "f40"))

test_that("every fit's p-values are those of fisher.test()", {
  for (fit in c(every_fit(), empty_fits(), released_fits())) {
    members <- feature_membership(fit)
    ids <- paste0("f", seq_len(nrow(members)))
    own <- list(first = ids[1:7], odd = c(ids[c(TRUE, FALSE)], ids[1], "other"))
    table <- quietly(enrich(fit, own, ids = ids, direction = "both"))
    expect_equal(nrow(table), 2 * sum(colSums(members) > 0))
    used <- check_fit(fit)$tested
    expected <- Map(function(b, set) {
      both <- lapply(list(members[used, b], ids[used] %in% own[[set]]), factor, c(FALSE, TRUE))
      fisher.test(table(both), alternative = "greater")$p.value
    }, table$bicluster, table$set)
    expect_equal(table$p_value, as.double(expected))
    expect_equal(table$fdr, p.adjust(table$p_value, "BH"))
  }
})

test_that("lists, tables and GMT files as people save them agree", {
  fit <- every_fit()$sslb
  expected <- enrich(fit, sets)
  expect_equal(expected$features[1], toString(paste0("f", 1:7)))
  expect_equal(expected$fold_enrichment[1], 7 / (10 * 8 / 40))
  expect_equal(enrich(fit, stack(sets)[2:1]), expected)
  lines <- paste0(names(sets), "\t\"a, b\"\t", vapply(sets, paste, "", collapse = "\t"), "\t\t\r\n")
  text <- paste(c("\ufeff", lines, "\t\t\r\n"), collapse = "")
  for (encoding in c("UTF-8", "UTF-16LE")) {
    path <- withr::local_tempfile(fileext = ".gmt.gz")
    bytes <- iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]
    withr::with_connection(list(to = gzfile(path, "wb")), writeBin(bytes, to))
    found <- enrich(fit, path)
    expect_equal(found[names(expected)], expected)
    expect_equal(unique(found$description), "a, b")
  }
  writeLines("hit,none,f1", path)
  expect_error(enrich(fit, path), "tab")
})

test_that("the universe is what the fit could select, and sets and directions can be chosen", {
  fit <- quietly(quick_fit(planted_values(), feature_prior = rep(c(0.1, 0), each = 20)))
  expect_message(table <- enrich(fit, sets), "20 features")
  expect_true(all(table$universe_size == 20))
  expect_true(all(enrich(fit, sets, universe = paste0("f", 1:100))$universe_size == 100))
  fit <- every_fit()$bbc1
  expect_equal(unique(enrich(fit, sets, direction = "up")$bicluster), sample_clusters(fit)[[1]])
  expect_message(table <- enrich(fit, sets, min_size = 3, max_size = 10), "2 sets")
  expect_equal(unique(table$set), "hit")
  genes <- stats::setNames(rep(1:20, each = 2) * 1e5, paste0("f", 1:40))
  table <- quietly(enrich(fit, list(a = c("100000", "200000")), ids = rev(genes)))
  expect_equal(c(table$overlap[1], table$n_features[1]), c(2, 5))
})

test_that("identifiers that do not match, and bad sets, are named", {
  fit <- every_fit()$sslb
  expect_error(enrich(fit, lapply(sets, toupper)), "case", class = "bayesbiclust_error_identifiers")
  expect_error(enrich(fit, stack(sets)), "sets come first")
  expect_warning(enrich(fit, list(a = c("f1", 1:50))), class = "bayesbiclust_warning_identifiers")
  expect_error(enrich(fit, unname(sets)), "name of its own")
  expect_error(enrich(fit, sets$hit), "single set")
  expect_error(enrich(fit, "absent.gmt"), "cannot be found")
  expect_error(enrich(fit, sets, ontology = "MF"), "OrgDb")
})

test_that("an OrgDb gives the terms of select(), and finds the type of key", {
  skip_if_not_installed("org.Hs.eg.db")
  skip_if_not_installed("GO.db")
  db <- org.Hs.eg.db::org.Hs.eg.db
  fit <- every_fit()$sslb
  genes <- c(paste0("RPL", c(3:9, 11:13)), paste0("KRT", 1:10), paste0("HOXA", 1:7))[1:40]
  messages <- capture_messages(table <- enrich(fit, db, ids = genes, ontology = "CC"))
  expect_match(messages, "SYMBOL", all = FALSE)
  expect_match(table$description[1], "ribosom")
  pairs <- function(read) {
    sort(unique(do.call(paste, read(db, c("RPL3", "KRT1"), "SYMBOL", "CC"))))
  }
  expect_equal(pairs(go_from_tables), pairs(go_from_select))
  expect_error(enrich(fit, db, keytype = "ENSEMBL"), class = "bayesbiclust_error_identifiers")
  expect_error(enrich(fit, db, ontology = "bp"), class = "bayesbiclust_error_argument")
})

test_that("a GMT file may repeat a set's name", {
  path <- withr::local_tempfile(fileext = ".gmt", lines = c("a\tone\tf1\tf2", "a\ttwo\tf3"))
  expect_message(table <- enrich(quick_fit(planted()), path), "repeat")
  expect_setequal(paste(table$set, table$set_size), c("a 2", "a 1 1"))
})
