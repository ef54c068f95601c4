#' Votes in the United States House of Representatives, 1984
#'
#' The party of each of the 435 members, and their positions on 16 key votes.
#'
#' @format A data frame with 435 rows. `party` is a factor, `"democrat"` or `"republican"`. The
#'   other 16 columns are factors with the levels `"n"` and `"y"`, and `NA` where a member's
#'   position is unknown.
#' @source Congressional Quarterly Almanac, 98th Congress, 2nd session (1985). Jeff Schlimmer gave
#'   the data to the UCI Machine Learning Repository, and Friedrich Leisch converted them for the
#'   package mlbench, whose `HouseVotes84` this is, with the columns renamed.
#' @examples
#' table(house_votes$party, house_votes$physician_fee_freeze)
"house_votes"
