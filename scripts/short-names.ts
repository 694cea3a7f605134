// Chooses the property names that the build shortens. A user's minifier cannot, since it does not know which are internal.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

function textOf(folder: string, pattern: RegExp): string {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => pattern.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8"))
    .join("\n");
}

function captures(text: string, pattern: RegExp): string[] {
  return Array.from(text.matchAll(pattern), (match) => match[1]);
}

/** Every name that something outside the bundle may read or write. It errs on the side of too many. */
function sharedNames(code: string, wasmFiles: readonly string[]): Set<string> {
  const platform =
    textOf("node_modules/typescript/lib", /^lib\.(es.*|dom)\.d\.ts$/) +
    textOf("node_modules/@webgpu/types/dist", /\.d\.ts$/);
  return new Set([
    ...captures(textOf("api", /\.api\.md$/), /(\w+)/g),
    ...captures(platform, /^\s*(?:readonly |var |function |get |set )?(\w+)\??[:(<]/gm),
    // As in `reader.uint32("mipLevels")`.
    ...captures(code, /"(\w+)(?=")/g),
    ...wasmFiles.flatMap((file) =>
      WebAssembly.Module.exports(new WebAssembly.Module(readFileSync(file))).map(({ name }) => name),
    ),
  ]);
}

/**
 * Matches the properties that the core uses and that nothing outside can know. `code` is the whole package, bundled
 * with its long names. `npm run test:built` runs the tests on the result.
 */
export function internalNames(code: string, wasmFiles: readonly string[]): RegExp {
  const shared = sharedNames(code, wasmFiles);
  const core = textOf("src", /^(device|engine|validation|vulkan)\b.*\.ts$/);
  const names = new Set(captures(core, /\.([a-z]\w{2,})/g).filter((name) => !shared.has(name)));
  return new RegExp(`^(${[...names].join("|")})$`);
}
