// Loads the optional packages that do the decoding and the encoding.
import type sharp from "sharp";
import type { CutOptions } from "./options.js";

export type Sharp = typeof sharp;

/** Null if it is not installed. */
async function load<Module>(name: string, loading: Promise<Module>): Promise<Module | null> {
  return loading.catch((error) => {
    if (error.code === "ERR_MODULE_NOT_FOUND" && error.message.includes(`'${name}'`)) return null;
    throw new Error(`${name} is installed, but it does not load: ${error.message}`);
  });
}

function requireVersion({ versions }: Sharp, { format }: CutOptions): void {
  // Before that, WebP loses the colours of invisible texels.
  const leastMinor = format === "webp" ? 35 : 33;
  const [major, minor] = (versions.sharp ?? "0.0").split(".").map(Number);
  if (major === 0 && minor < leastMinor)
    throw new Error(`this needs sharp 0.${leastMinor} or later. Run: npm install --save-dev sharp@latest`);
}

/** Names all that is missing at once. */
export async function loadPeers(options: CutOptions): Promise<Sharp> {
  const images = await load("sharp", import("sharp"));
  const lacksEncoder = options.format === "ktx2" && !(await load("ktx2-encoder", import("ktx2-encoder")));
  if (!images || lacksEncoder) {
    const missing = [...(images ? [] : ["sharp"]), ...(lacksEncoder ? ["ktx2-encoder"] : [])];
    throw new Error(`this needs ${missing.join(" and ")}. Run: npm install --save-dev ${missing.join(" ")}`);
  }
  requireVersion(images.default, options);
  // Nothing is read twice.
  images.default.cache(false);
  return images.default;
}

/** sharp's name for grey or colour samples of this size. It writes 8-bit colour unless it is told one. */
export function colourspaceOf(channels: number, sampleBytes: number): string {
  return (channels === 1 ? ["b-w", "grey16"] : ["srgb", "rgb16"])[sampleBytes - 1];
}
