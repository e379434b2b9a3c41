# The regression peers of studies.py and speed.py:  Rscript studies.R PEER FOLDER...
#
# A folder is laid out as for differential.R, with the response in design.csv. It gets selected.txt,
# the numbers of the listed columns, and seconds.txt. The seed is the folder's place in the command.

RATE <- 0.1

family_of <- function(y) if (all(y %in% 0:1)) "binomial" else "gaussian"

lasso <- function(x, y, penalty) {
  fit <- glmnet::cv.glmnet(x, y, family = family_of(y))
  which(coef(fit, s = penalty)[-1] != 0)
}

least_squares <- function(x, y) {
  colnames(x) <- seq_len(ncol(x))
  p <- coef(summary(lm(y ~ x)))[-1, "Pr(>|t|)"]  # lm leaves out a column that others determine
  as.integer(sub("x", "", names(p)))[p.adjust(p, "BH") <= RATE]
}

knockoffs <- function(x, y, method) {
  make <- function(x) knockoff::create.fixed(x, method = method, y = y, randomize = TRUE)
  statistic <- knockoff::stat.glmnet_lambdasmax
  knockoff::knockoff.filter(scale(x), y, make, statistic, fdr = RATE)$selected
}

arguments <- commandArgs(trailingOnly = TRUE)
peer <- switch(arguments[1],
  lasso_1se = function(x, y) lasso(x, y, "lambda.1se"),
  lasso_min = function(x, y) lasso(x, y, "lambda.min"),
  least_squares = least_squares,
  susie = function(x, y) unique(unlist(susieR::susie(x, y)$sets$cs)),
  knockoff_equi = function(x, y) knockoffs(x, y, "equi"),
  knockoff_sdp = function(x, y) knockoffs(x, y, "sdp"),
  knockoff_gaussian = function(x, y) knockoff::knockoff.filter(x, y, fdr = RATE)$selected,
  hdi = function(x, y) which(hdi::lasso.proj(x, y, family = family_of(y))$pval.corr <= 0.05),
  stop("no peer is called ", arguments[1])
)
for (package in c("glmnet", "susieR", "knockoff", "hdi")) requireNamespace(package, quietly = TRUE)

folders <- arguments[-1]
for (place in seq_along(folders)) {
  y <- read.csv(file.path(folders[place], "design.csv"))[[1]]
  path <- file.path(folders[place], "x.bin")
  x <- matrix(readBin(path, "double", file.size(path) / 8), nrow = length(y), byrow = TRUE)
  set.seed(place)

  spent <- system.time(selected <- peer(x, y))

  writeLines(as.character(selected), file.path(folders[place], "selected.txt"))
  seconds <- spent[["user.self"]] + spent[["sys.self"]]
  writeLines(format(seconds), file.path(folders[place], "seconds.txt"))
}
