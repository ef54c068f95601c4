# The Gene Ontology's sets from an annotation package, as pairs: see finding-sets.R.

is_annotation <- function(x) isS4(x) && inherits(x, c("OrgDb", "ChipDb"))

# The types to try, with the first winning a tie: an alias matches wherever a symbol does.
usual_keytypes <- c(
  "SYMBOL", "ENSEMBL", "ENTREZID", "PROBEID", "GID", "ORF", "TAIR", "FLYBASE", "WORMBASE",
  "UNIPROT", "ENSEMBLTRANS", "ENSEMBLPROT", "REFSEQ", "ALIAS"
)

go_pairs <- function(db, universe, ontology, keytype) {
  need_package("AnnotationDbi", "to read the Gene Ontology", "Bioconductor")
  ontologies <- c("BP", "MF", "CC")
  if (identical(ontology, "all")) ontology <- ontologies
  if (!is.character(ontology) || length(ontology) == 0 || !all(ontology %in% ontologies)) {
    reject_argument("ontology", "\"BP\", \"MF\" or \"CC\", several of them, or \"all\"", ontology)
  }
  # Ensembl's and RefSeq's identifiers often come with a version.
  keys <- sub("^(ENS[A-Z]*[0-9]+|[NX][MRP]_[0-9]+)[.][0-9]+$", "\\1", universe)
  matched <- match_keys(db, keys, keytype)
  read <- if (has_entrez_tables(db)) go_from_tables else go_from_select
  terms <- read(db, matched$keys, matched$keytype, unique(ontology))
  by_key <- split(terms$term, factor(terms$key, matched$keys))[match(keys, matched$keys)]
  set <- factor(unlist(by_key, use.names = FALSE))
  if (length(set) == 0) {
    fail("input", c(
      "None of the features has a term in {ontology}.", i = "Try another {.arg ontology}."
    ))
  }
  list(set = set, gene = rep(universe, lengths(by_key)), descriptions = go_names())
}

go_names <- function() {
  if (requireNamespace("GO.db", quietly = TRUE)) {
    return(AnnotationDbi::Term(GO.db::GOTERM))
  }
  tell("package", c(i = "For the terms' names, install GO.db from Bioconductor."))
  NULL
}

# The `keytype`, and the distinct `keys` that `db` has of it.
match_keys <- function(db, keys, keytype) {
  offered <- AnnotationDbi::keytypes(db)
  types <- if (is.null(keytype)) {
    intersect(usual_keytypes, offered)
  } else {
    check_choice(keytype, sort(offered))
  }
  keys <- unique(keys)
  best <- list(keys = character())
  for (type in types) {
    found <- intersect(keys, AnnotationDbi::keys(db, type))
    if (length(found) > length(best$keys)) best <- list(keytype = type, keys = found)
    if (length(found) > length(keys) / 2) break
  }
  hint <- "Check the species and {.arg keytype}, or give the features' genes as {.arg ids}."
  if (length(best$keys) == 0) {
    fail("identifiers", c(
      "The identifiers do not match: the annotation has none of the features as {types}.",
      x = "The features are {list_some(keys, 3)}.", i = hint
    ))
  }
  summary <- "{with_commas(length(best$keys))} of {count_of(length(keys), 'feature')} match the
              annotation as {best$keytype}."
  if (length(best$keys) < length(keys) / 2) {
    others <- "The others are {list_some(setdiff(keys, best$keys), 3)}."
    caution("identifiers", c(paste("Only", summary), x = others, i = hint))
  } else if (is.null(keytype) || length(best$keys) < length(keys)) {
    tell("identifiers", c(i = summary))
  }
  best
}

select_quietly <- function(db, keys, columns, keytype) {
  suppressMessages(AnnotationDbi::select(db, keys, columns, keytype))
}

# The `key` and `term` of each annotation, the terms above it included.
go_from_select <- function(db, keys, keytype, ontology) {
  table <- select_quietly(db, keys, c("GOALL", "ONTOLOGYALL"), keytype)
  rows <- table$ONTOLOGYALL %in% ontology
  list(key = table[[keytype]][rows], term = table$GOALL[rows])
}

has_entrez_tables <- function(db) {
  about <- AnnotationDbi::metadata(db)
  inherits(db, "OrgDb") && any(about$name == "CENTRALID" & about$value %in% c("ENTREZID", "EG"))
}

# The same from the tables of a database of Entrez genes, which is many times faster.
go_from_tables <- function(db, keys, keytype, ontology) {
  query <- sprintf(
    "SELECT DISTINCT gene_id, go_id FROM go_%s_all JOIN genes USING (_id)", tolower(ontology)
  )
  table <- DBI::dbGetQuery(AnnotationDbi::dbconn(db), paste(query, collapse = " UNION ALL "))
  genes <- select_quietly(db, keys, "ENTREZID", keytype)
  terms <- split(table$go_id, table$gene_id)[genes$ENTREZID]
  list(key = rep(genes[[keytype]], lengths(terms)), term = unlist(terms, use.names = FALSE))
}
