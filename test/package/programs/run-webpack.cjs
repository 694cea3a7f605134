// webpack with its defaults. It prints only errors and warnings.
require("webpack")({ mode: "production", entry: process.argv[2] }, (error, stats) => {
  if (error) throw error;
  if (stats.hasErrors() || stats.hasWarnings()) console.log(stats.toString("errors-warnings"));
});
