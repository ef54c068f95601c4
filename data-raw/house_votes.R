# Builds data/house_votes.rda from the package mlbench. Run it from the package's root.
source_data <- new.env()
utils::data("HouseVotes84", package = "mlbench", envir = source_data)
house_votes <- source_data$HouseVotes84
names(house_votes) <- c(
  "party", "handicapped_infants", "water_project", "budget_resolution", "physician_fee_freeze",
  "el_salvador_aid", "religion_in_schools", "anti_satellite_ban", "contra_aid", "mx_missile",
  "immigration", "synfuels_cutback", "education_spending", "superfund_right_to_sue", "crime",
  "duty_free_exports", "south_africa_exports"
)
rownames(house_votes) <- NULL
save(house_votes, file = "data/house_votes.rda", compress = "xz")
