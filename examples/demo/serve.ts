// `npm run demo`: bundles the page and its worker, and serves them on this machine alone.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const folder = fileURLToPath(new URL(".", import.meta.url));
const demo = await context({
  absWorkingDir: folder,
  entryPoints: { index: "index.html", style: "style.css", main: "main.ts", worker: "terrain/worker.ts" },
  loader: { ".html": "copy" },
  bundle: true,
  format: "esm",
  target: "es2022",
  sourcemap: true,
  outdir: "served",
  write: false,
  logLevel: "warning",
});
// Without PORT, esbuild takes the first free one from 8000.
const { port } = await demo.serve({ host: "127.0.0.1", ...(process.env.PORT && { port: Number(process.env.PORT) }) });
console.log(`The demo is at http://127.0.0.1:${port}/ (Ctrl+C stops it)`);
