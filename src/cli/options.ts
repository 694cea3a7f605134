// Reads the command line.
import { parseArgs } from "node:util";
import { DEFAULT_LAYOUT } from "../streaming/pyramid.js";
import type { TileLayout } from "../streaming/types.js";

export class UsageError extends Error {}

const FILE_FORMATS = ["jpeg", "png", "webp", "ktx2"] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

export interface CutOptions extends TileLayout {
  readonly image: string;
  readonly out: string;
  /** Undefined leaves the choice to the image. */
  readonly format: FileFormat | undefined;
  readonly quality: number | undefined;
  readonly isData: boolean;
  readonly isWrapped: boolean;
  readonly isEtc1s: boolean;
  readonly mayReplace: boolean;
  readonly isQuiet: boolean;
}

/** The encoders' memory grows with a tile's area. */
const MAX_TILE_SIZE = 1024;
const MAX_BORDER = 64;
const KTX2_BLOCK_SIDE = 4;

export const HELP = `Usage: miptail cut IMAGE OUT [options]

Cuts IMAGE into a pyramid of tiles for deepZoomSource: OUT.dzi, and the folder OUT_files.
IMAGE is a JPEG, PNG, TIFF, WebP, AVIF, GIF or SVG file. If OUT is a folder, the pyramid goes into it.

  --format NAME    jpeg, png, webp or ktx2. By default jpeg for opaque colours, and otherwise png.
                   ktx2 stays compressed on the GPU, in a quarter of the memory.
  --data           The channels are values, such as normals, heights or weights. No colour profile is
                   applied, mips are not weighted by alpha, png keeps 16 bits, and webp is lossless.
  --wrap           Take the borders at each edge from the opposite one, for a texture that repeats.
  --tile-size N    The cache's tileSize, up to ${MAX_TILE_SIZE}. ${DEFAULT_LAYOUT.tileSize} by default.
  --border N       The cache's border, up to ${MAX_BORDER}. ${DEFAULT_LAYOUT.border} by default.
  --quality N      From 1 to 100, and 85 by default. For webp, 100 is lossless. For ktx2, 50 is much faster.
  --etc1s          For ktx2: ETC1S in place of UASTC, for much smaller files of lower quality.
  --force          Replace OUT.dzi and OUT_files, once the new pyramid is whole.
  --quiet          Show no progress.
  -h, --help       Show this.

It needs the package sharp, and for ktx2 the package ktx2-encoder too.`;

const [FLAG, VALUE] = [{ type: "boolean" }, { type: "string" }] as const;
const OPTIONS = {
  ...{ format: VALUE, "tile-size": VALUE, border: VALUE, quality: VALUE },
  ...{ data: FLAG, wrap: FLAG, etc1s: FLAG, force: FLAG, quiet: FLAG, help: { ...FLAG, short: "h" } },
};

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The rest of Node's message is about positional arguments that start with a dash.
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}

function readInteger(text: string | undefined, name: string, min: number, max: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UsageError(`--${name} is "${text}", but it must be an integer from ${min} to ${max}`);
}

function readFormat(text: string | undefined): FileFormat | undefined {
  const format = FILE_FORMATS.find((name) => name === text?.toLowerCase().replace("jpg", "jpeg"));
  if (format || text === undefined) return format;
  throw new UsageError(`--format is "${text}", but it must be one of ${FILE_FORMATS.join(", ")}`);
}

function requireAgreement({ format, quality, isEtc1s, tileSize, border }: CutOptions): void {
  if (isEtc1s && format !== "ktx2") throw new UsageError("--etc1s needs --format ktx2");
  if (quality !== undefined && format === "png") throw new UsageError("--quality has no effect on png, which is exact");
  const side = tileSize + 2 * border;
  if (format === "ktx2" && side % KTX2_BLOCK_SIDE !== 0)
    throw new UsageError(`--tile-size plus twice --border is ${side}, but for ktx2 it must be a multiple of 4`);
}

export function readCommand(args: string[]): CutOptions | "help" {
  const { values, positionals } = parse(args);
  const [command, image, out, ...rest] = positionals;
  if (values.help || command === undefined || command === "help") return "help";
  if (command !== "cut") throw new UsageError(`"${command}" is not a command. The only one is cut`);
  if (!image || !out || rest.length > 0)
    throw new UsageError(
      `cut takes two paths, IMAGE and OUT, but it was given ${JSON.stringify(positionals.slice(1))}`,
    );
  const options = {
    image,
    out,
    format: readFormat(values.format),
    tileSize: readInteger(values["tile-size"], "tile-size", 1, MAX_TILE_SIZE) ?? DEFAULT_LAYOUT.tileSize,
    border: readInteger(values.border, "border", 0, MAX_BORDER) ?? DEFAULT_LAYOUT.border,
    quality: readInteger(values.quality, "quality", 1, 100),
    isData: Boolean(values.data),
    isWrapped: Boolean(values.wrap),
    isEtc1s: Boolean(values.etc1s),
    mayReplace: Boolean(values.force),
    isQuiet: Boolean(values.quiet),
  };
  requireAgreement(options);
  return options;
}
