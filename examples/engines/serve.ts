// Serves the example of the engine that the argument names on localhost, and rebuilds it when the page is loaded again.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const folder = fileURLToPath(new URL(`../${process.argv[2]}/`, import.meta.url));
const builder = await context({
  entryPoints: [`${folder}main.ts`],
  outdir: folder,
  bundle: true,
  format: "esm",
  write: false,
});
const { port } = await builder.serve({ host: "127.0.0.1", servedir: folder });
console.log(`Open http://127.0.0.1:${port}/`);
