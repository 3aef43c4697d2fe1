# The tail of the daily EUR/GBP returns, printed and plotted.

library(tailindex)
returns <- diff(log(eur_gbp$rate))
fit <- tail_index(returns)

writeLines(c("", "Daily rises of the euro against the pound, 1999 to 2024 (source: ECB)", ""))
print(fit)
writeLines("")
print(tail_index(returns, "corrected_hill"))
writeLines(c("", "The rise that is passed once in 1,000 and once in 10,000 days:"))
print(tail_quantile(fit, p = c(1e-3, 1e-4)), digits = 3, row.names = FALSE)

dir.create("out", showWarnings = FALSE)
png("out/demo.png", width = 1500, height = 660, res = 150)
plot(fit)
invisible(dev.off())
writeLines(c("", "The plot is in out/demo.png."))
