// webpack with its defaults. It prints only errors and warnings, but for its hints on size: sizes have their own test.
require("webpack")({ mode: "production", entry: process.argv[2], performance: false }, (error, stats) => {
  if (error) throw error;
  if (stats.hasErrors() || stats.hasWarnings()) console.log(stats.toString("errors-warnings"));
});
