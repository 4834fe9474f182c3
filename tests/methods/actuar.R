# Rscript actuar.R > actuar.json
suppressMessages(library(actuar))
entry <- function(name, values)
  cat(sprintf(',\n  "%s": [%s]', name, paste(sprintf("%.15g", values), collapse = ", ")))
cat(sprintf('{\n  "version": "actuar %s"', packageDescription("actuar")$Version))

severity <- c(0.1, 0.2, 0.3, 0, 0.4)
compound <- function(name, ...) {
  total <- aggregateDist("recursive", model.freq = name, model.sev = severity, tol = 1e-13, ...)
  entry(name, c(total(c(0, 3, 10, 25)), VaR(total, 0.99), CTE(total, 0.99)))
}
compound("poisson", lambda = 6)
compound("binomial", size = 30, prob = 0.2)
compound("negative binomial", size = 3, prob = 0.4)
compound("geometric", prob = 0.3)
# With this severity, actuar 3.3-2 returns no mass above 0 for the plain "logarithmic".
compound("zero-truncated poisson", lambda = 2)
compound("zero-truncated negative binomial", size = 3, prob = 0.4)
compound("zero-modified binomial", size = 30, prob = 0.2, p0 = 0.25)
compound("zero-modified logarithmic", prob = 0.7, p0 = 0.25)

for (method in c("unbiased", "rounding", "upper", "lower")) {
  masses <- discretize(pgamma(x, 2, scale = 3), from = 0, to = 100, step = 0.5, method = method,
                       lev = levgamma(x, 2, scale = 3))
  entry(method, masses[c(1, 2, 3, 11, 41)])
}

cumulant <- function(k) 6 * sum(severity * (0:4)^k)
moments <- c(cumulant(1), cumulant(2), cumulant(3) / cumulant(2)^1.5)
entry("normal", aggregateDist("normal", moments = moments[1:2])(c(20, 35)))
entry("npower", aggregateDist("npower", moments = moments)(c(20, 35)))
cat("\n}\n")
