# Generates the cases and records what hdi makes of them. Needs hdi and jsonlite.
#
#   cd r_reference && Rscript record.R

source("fnc_reg.R")
source("hdi_stages.R")

normal <- function(n, p) matrix(rnorm(n * p), n)
correlated <- function(n, p, rho) normal(n, p) %*% chol(rho^abs(outer(1:p, 1:p, "-")))

designs <- list(
  "wide" = function() correlated(60, 120, 0.5),
  "tall" = function() correlated(120, 30, 0.5),
  "strong-correlation" = function() correlated(80, 100, 0.9),
  "unequal-scales" = function() sweep(correlated(80, 100, 0.5) + 2, 2, 10^runif(100, -4, 4), "*"),
  "markers" = function() {
    chromosome <- function() correlated(100, 150, 0.7) > rep(cutoffs, each = 100)
    cutoffs <- qnorm(runif(150, 0.5, 0.9))
    chromosome() + chromosome()
  },
  "pure-noise" = function() correlated(60, 100, 0.5)
)

save <- function(object, name) {
  path <- file.path("recordings", paste0(name, ".json"))
  jsonlite::write_json(object, path, digits = NA, auto_unbox = TRUE, na = "null")
}

dir.create("recordings", showWarnings = FALSE)

# One table of null noise serves every case, which takes as many rows as it has samples.
set.seed(0)
noise <- round(normal(120, 500), 2)
save(noise, "noise")

for (seed in seq_along(designs)) {
  name <- names(designs)[seed]
  set.seed(seed)
  x <- signif(designs[[seed]](), 5)
  signals <- if (name == "pure-noise") integer() else round(seq(1, ncol(x), length.out = 6))
  y <- round(0.8 * rowSums(scale(x)[, signals]) + rnorm(nrow(x)), 4)
  stages <- hdi_stages(x, y, noise[seq_len(nrow(x)), ], seed)
  save(c(stages, list(x = x, y = y)), name)
  message("Recorded ", name)
}
