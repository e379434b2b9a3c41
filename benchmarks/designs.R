# limma for benchmarks/designs.py:  Rscript designs.R FOLDER
#
# FOLDER holds values.csv, with a gene in each row; samples.csv, with group and perhaps block and
# subject; contrasts.csv, with a row for each group; and about.csv. It gets statistics.csv and
# figures.csv.

suppressMessages(library(edgeR))
setwd(commandArgs(trailingOnly = TRUE)[1])
x <- as.matrix(read.csv("values.csv", row.names = 1))
samples <- read.csv("samples.csv", colClasses = "factor")
contrasts <- as.matrix(read.csv("contrasts.csv", row.names = 1))
about <- read.csv("about.csv")

group <- factor(samples$group, rownames(contrasts))
design <- if (is.null(samples$block)) model.matrix(~ 0 + group) else
  model.matrix(~ 0 + group + samples$block)
contrasts <- rbind(contrasts, matrix(0, ncol(design) - nlevels(group), ncol(contrasts)))
rownames(contrasts) <- colnames(design)
subject <- samples$subject

weighted <- function(correlation = NULL) {
  if (about$logged) return(x)
  counts <- calcNormFactors(DGEList(x[filterByExpr(x, design), ]))
  voom(counts, design, block = if (!is.null(correlation)) subject, correlation = correlation)
}

analysed <- function(values) {
  rho <- if (!is.null(subject)) duplicateCorrelation(values, design, block = subject)$consensus
  fit <- lmFit(values, design, block = subject, correlation = rho)
  list(values = values, rho = rho, fit = eBayes(contrasts.fit(fit, contrasts)))
}

seconds <- Inf
for (attempt in seq_len(about$tries)) {
  spent <- system.time(usual <- analysed(weighted()))
  seconds <- min(seconds, spent[["user.self"]] + spent[["sys.self"]])
}

# contrasts.fit and eBayes's F take the coefficients' correlations from the unweighted design. With
# the contrasts as coefficients t is exact, and so is F from the residuals of two nested fits.
exactly <- function(values, rho) {
  asked <- seq_len(ncol(contrasts))
  others <- qr.Q(qr(contrasts), complete = TRUE)[, -asked, drop = FALSE]
  turned <- design %*% solve(t(cbind(contrasts, others)))
  fitted <- function(columns) lmFit(values, columns, block = subject, correlation = rho)
  full <- eBayes(fitted(turned))
  if (length(asked) == 1) return(full$t[, 1])
  squares <- function(fit) fit$sigma^2 * fit$df.residual
  (squares(fitted(turned[, -asked, drop = FALSE])) - squares(full)) / length(asked) / full$s2.post
}

statistic <- function(fit) if (ncol(contrasts) == 1) fit$t[, 1] else fit$F
found <- data.frame(usual = statistic(usual$fit), row.names = rownames(usual$fit$t))
if (about$exact) found$exact <- exactly(usual$values, usual$rho)
if (!is.null(subject)) {
  found$twice <- if (about$logged) found$usual else statistic(analysed(weighted(usual$rho))$fit)
}
write.csv(found, "statistics.csv")
write.csv(data.frame(seconds, correlation = c(usual$rho, NA)[1]), "figures.csv")
