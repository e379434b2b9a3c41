# What hdi::lasso.proj does on the way to its answer. Needs fnc_reg.R.

# The scores and their penalty. lasso.proj makes this same call, but does not return the penalty.
hdi_scores <- function(x, cores = 1, do.ZnZ = FALSE) {
  nodewise <- utils::getFromNamespace("score.nodewiselasso", "hdi")
  found <- nodewise(scale(x), parallel = cores > 1, ncores = cores, do.ZnZ = do.ZnZ)
  list(Z = found$out$Z, lambda = found$bestlambda)
}

# Every stage of set.seed(seed); lasso.proj(x, y), then of the published rule on the given noise.
hdi_stages <- function(x, y, noise, seed, epsilon = 0.1, cores = 1) {
  library(hdi)

  # hdi's only random draws are these two sets of folds, in this order.
  deal_folds <- function() sample(rep_len(1:10, nrow(x)))
  set.seed(seed)
  nodewise_folds <- deal_folds()
  lasso_folds <- deal_folds()

  started <- proc.time()[["elapsed"]]
  set.seed(seed)
  scores <- hdi_scores(x, cores)
  project <- function(...) {
    set.seed(seed)
    deal_folds()
    lasso.proj(x, y, Z = scores$Z, suppress.grouptesting = TRUE, ...)
  }
  z_of <- function(fit) unname(fit$bhat / fit$se)
  fit <- project()
  rule <- fnc_select(z_of(fit), null_statistics(scores$Z, noise), epsilon)
  seconds <- proc.time()[["elapsed"]] - started

  list(
    versions = sapply(c("base", "hdi", "glmnet", "scalreg"), function(name) {
      as.character(packageVersion(name))
    }, simplify = FALSE),
    seed = seed,
    epsilon = epsilon,
    seconds = seconds,
    nodewise_folds = nodewise_folds,
    lasso_folds = lasso_folds,
    nodewise_lambda = unname(scores$lambda),
    lasso_lambda = glmnet::cv.glmnet(scale(x), y - mean(y), foldid = lasso_folds)$lambda.1se,
    initial = unname(fit$betahat),
    sigma = fit$sigmahat,
    estimate = unname(fit$bhat),
    se = unname(fit$se),
    z_robust = z_of(project(robust = TRUE)),
    z_scaled = z_of(project(betainit = "scaled lasso")),
    c_p = rule$c_p,
    s_hat = rule$s_hat,
    fnp_hat = rule$fnp_hat,
    selected = rule$selected
  )
}
