# FNC-Reg: Algorithm 1 of Jeng and Chen, in plain R. It shares no code with the Python package,
# which is tested against it.
#
#   source("fnc_reg.R")
#   set.seed(1)
#   fnc_reg(x, y, epsilon = 0.1)$selected

# Steps 1 and 2: the debiased lasso and its standardised statistics. Then the rest.
fnc_reg <- function(x, y, epsilon = 0.1, draws = 1000, ...) {
  library(hdi)
  fit <- lasso.proj(x, y, return.Z = TRUE, suppress.grouptesting = TRUE, ...)
  noise <- matrix(rnorm(nrow(x) * draws), nrow(x))
  fnc_select(fit$bhat / fit$se, null_statistics(fit$Z, noise), epsilon)
}

# The statistics when nothing matters: a column of them for each column of noise.
null_statistics <- function(Z, noise) {
  crossprod(Z, scale(noise)) / sqrt(colSums(Z^2))
}

# Steps 3 to 7. The guard is not in the paper: it keeps whatever Holm's procedure rejects.
fnc_select <- function(z, null, epsilon = 0.1, guard = FALSE, alpha = 1 / sqrt(log(length(z)))) {
  p <- length(z)
  j <- seq_len(p)
  searched <- 1 < j & j < p / 2
  tail_areas <- function(z) 2 * pnorm(-sort(abs(z), decreasing = TRUE))

  # Step 3: the bound that V exceeds with probability alpha.
  V <- function(u) max(((j / p - u) / sqrt(u * (1 - u)))[searched])
  null_V <- apply(null, 2, function(draw) V(tail_areas(draw)))
  c_p <- quantile(null_V, 1 - alpha, names = FALSE)

  # Step 4: the number of signals.
  u <- tail_areas(z)
  s_hat <- p * max(0, ((j / p - u - c_p * sqrt(u * (1 - u))) / (1 - u))[searched])
  kept <- if (guard) sum(p.adjust(u, "holm") <= 0.05) else 0
  s_hat <- max(s_hat, kept)

  # Step 5: the estimated FNP of the top j.
  fnp_hat <- 1 - (j - (p - s_hat) * u) / s_hat

  # Steps 6 and 7: cut at the first j that is good enough.
  ranking <- order(abs(z), decreasing = TRUE)
  threshold <- if (s_hat > 0) abs(z[[ranking[max(which(fnp_hat <= epsilon)[1], kept)]]]) else Inf

  list(
    selected = ranking[abs(z[ranking]) >= threshold],
    threshold = threshold,
    s_hat = s_hat,
    c_p = c_p,
    fnp_hat = pmin(pmax(fnp_hat, 0), 1),
    global_pvalue = (1 + sum(null_V >= V(u))) / (length(null_V) + 1)
  )
}
