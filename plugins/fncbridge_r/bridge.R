# The R side of the bridge. hdi_scores() comes from r_reference/hdi_stages.R.

# Runs a function with its messages dropped, and its warnings and error returned as text.
guarded_call <- function(name, arguments) {
  logistic <- identical(arguments[["family"]], "binomial")
  gathering_warnings(function() do.call(name, arguments), logistic)
}

gathering_warnings <- function(work, logistic = FALSE) {
  raised <- NULL
  failure <- NULL
  value <- withCallingHandlers(
    tryCatch(work(), error = function(e) {
      failure <<- conditionMessage(e)
      NULL
    }),
    warning = function(w) {
      # hdi says this of every logistic fit, about a sigma that it set itself.
      needless <- logistic && startsWith(conditionMessage(w), "Overriding the error variance")
      if (!needless) raised <<- union(raised, conditionMessage(w))
      invokeRestart("muffleWarning")
    },
    message = function(m) invokeRestart("muffleMessage")
  )
  list(value = value, warnings = raised, error = failure)
}

is_installed <- function(name) nzchar(system.file(package = name))

loaded_version <- function(name) {
  loadNamespace(name)
  as.character(packageVersion(name))
}

# hdi fits twelve glmnet paths for each column, so a few of them foretell the whole.
hdi_expected_seconds <- function(x) {
  loadNamespace("glmnet")
  fit_column <- function(j) predict(glmnet::glmnet(x[, -j], x[, j]), x[, -j])
  fit_column(1)
  sampled <- round(seq(1, ncol(x), length.out = 5))
  12 * ncol(x) * system.time(lapply(sampled, fit_column))[["elapsed"]] / length(sampled)
}

# Keeping the random state makes each later fit equal to set.seed(seed); lasso.proj(x, y).
hdi_prepare <- function(x, seed, cores, do.ZnZ) {
  library(hdi)
  set.seed(seed)
  scores <- hdi_scores(scale(x), cores, do.ZnZ)
  c(scores, list(random_state = .Random.seed, versions = hdi_versions()))
}

# The scores of a logistic fit depend on y, so the whole fit is made at once.
hdi_prepare_binomial <- function(x, y, seed, cores, ...) {
  library(hdi)
  set.seed(seed)
  random_state <- .Random.seed
  logistic <- hdi_logistic(x, y)
  fit <- hdi_fit(
    x, y, random_state, return.Z = TRUE, parallel = cores > 1, ncores = cores, ...
  )
  c(fit, list(logistic = logistic, random_state = random_state, versions = hdi_versions()))
}

hdi_versions <- function() sapply(c("base", "hdi", "glmnet"), loaded_version, simplify = FALSE)

hdi_fit <- function(x, y, random_state, ...) {
  library(hdi)
  assign(".Random.seed", random_state, globalenv())
  fit <- lasso.proj(x, y, suppress.grouptesting = TRUE, ...)
  list(estimate = fit$bhat, se = fit$se, initial = fit$betahat, sigma = fit$sigmahat, Z = fit$Z)
}

hdi_z_batch <- function(responses, cores, ...) {
  library(hdi)
  if (.Platform$OS.type == "windows") cores <- 1
  fits <- parallel::mclapply(seq_len(nrow(responses)), function(i) {
    gathering_warnings(function() with(hdi_fit(y = responses[i, ], ...), estimate / se))
  }, mc.cores = cores)
  for (fit in fits) if (!is.null(fit$error)) stop(fit$error)
  for (text in unique(unlist(lapply(fits, `[[`, "warnings")))) warning(text)
  do.call(rbind, lapply(fits, `[[`, "value"))
}

lasso_coefficients <- function(x, y, seed, rule) {
  set.seed(seed)
  as.vector(coef(glmnet::cv.glmnet(x, y), s = rule))[-1]
}

knockoff_selection <- function(x, y, seed, fdr, method, offset) {
  set.seed(seed)
  result <- knockoff::knockoff.filter(
    x, y, fdr = fdr, offset = offset,
    knockoffs = function(x) knockoff::create.second_order(x, method = method),
    statistic = function(x, knockoffs, y) knockoff::stat.glmnet_coefdiff(x, knockoffs, y, cores = 1)
  )
  result$selected[order(result$statistic[result$selected], decreasing = TRUE)]
}

susie_fit <- function(x, y, effects) {
  seconds <- system.time(fit <- susieR::susie(x, y, L = min(effects, ncol(x))), FALSE)[["elapsed"]]
  sets <- fit$sets$cs
  # Not sets$coverage, in which susieR 0.12 keeps the entries of the sets that it dropped.
  probabilities <- vapply(
    seq_along(sets), function(i) sum(fit$alpha[fit$sets$cs_index[i], sets[[i]]]), 0
  )
  list(
    inclusion = fit$pip, estimate = coef(fit)[-1], version = loaded_version("susieR"),
    members = as.integer(unlist(sets)), sizes = as.integer(lengths(sets)),
    probabilities = probabilities, seconds = seconds
  )
}
