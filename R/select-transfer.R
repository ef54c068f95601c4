# The thresholds by which new samples are put in the groups of a reference: see space-transfer.R.

transfer_rules <- list(
  # Real groups have heavier tails than normal ones, so that a noisy sample is no stranger.
  freedom = 8,
  # A group's own covariance takes over from the common one at this many samples for each component.
  pooled_weight = 2,
  # As one of `sphere_widths`: the groups' own shapes already guard against noisy directions.
  width = 1 / 16,
  # A group of so few samples shows only half of where new ones of its kind can lie.
  doubted_size = 5,
  # Estimates use so many samples and at least so many of each leaf, and settle in so many rounds.
  samples = 2000, in_leaf = 20, rounds = 8
)

# With fewer samples, what they share could not be told from their own values.
least_aligned <- 10

# New samples hold several groups if the `variance` between those is as large as that within. A
# group counts from so many `samples` and this `share`. Centres that have to be drawn together to
# under this `scale` only tile one cloud.
least_varied <- list(variance = 1, samples = 3, share = 0.05, scale = 1 / 3)

# After alignment, the neighbourhoods of a known kind lie within 2 standard deviations of the
# reference's, since a batch's effect differs between groups. The halves of one mode lie 2.7 apart.
# The chance of a known kind falls to a `half` there, and is 0.9 at 1.8.
unknown_distance <- list(half = 2.7, width = 0.4)

# A sample is like no group if it has this many times more outside the space than nearly all fitted
# samples have. That is five times their spread, which a shallow sample stays under.
most_noise <- 25

# New data that lack over this share of the searched variance get a classifier of their own.
most_lacking_share <- 0.1

# A shift of this many standard deviations is worth a message.
least_told_shift <- 0.5

# Counts say less as they fall under this `share` of the depth that nearly all fitted samples reach.
# Their total is a depth only if such a sample would have at least so many `counts`.
shallow_rules <- list(share = 0.5, counts = 50)

# A sample with under this share of what a fitted one says gets no group.
least_informative <- 0.05
