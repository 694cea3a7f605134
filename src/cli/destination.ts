// A pyramid is made in a hidden folder beside its place, and moved there only when it is whole.
import { lstatSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, parse, sep } from "node:path";
import type { CutOptions } from "./options.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** The path of the descriptor without its extension. */
function findStem({ image, out }: CutOptions): string {
  if (/[^/\\]\.dzi?$/i.test(out)) return out.replace(/\.dzi?$/i, "");
  const isFolder = out.endsWith("/") || out.endsWith(sep) || statSync(out, { throwIfNoEntry: false })?.isDirectory();
  return isFolder ? join(out, parse(image).name) : out;
}

export class Destination {
  readonly descriptorPath: string;
  readonly #tilesPath: string;
  readonly #options: CutOptions;

  constructor(options: CutOptions) {
    const stem = findStem(options);
    this.descriptorPath = `${stem}.dzi`;
    this.#tilesPath = `${stem}_files`;
    this.#options = options;
    this.#requireFree();
  }

  /** `make` fills the folder `tiles`, may keep what it likes in `scratch`, and gives the descriptor. */
  async fill<Made extends { readonly descriptor: string }>(
    make: (tiles: string, scratch: string) => Promise<Made>,
  ): Promise<Made> {
    const parent = dirname(this.descriptorPath);
    mkdirSync(parent, { recursive: true });
    const scratch = mkdtempSync(join(parent, `.${basename(this.descriptorPath)}.partial-`));
    const clean = (): void => rmSync(scratch, { recursive: true, force: true });
    const stop = (signal: NodeJS.Signals): void => {
      try {
        // Writes that are under way cannot add to a folder that has another name.
        renameSync(scratch, `${scratch}-stopped`);
        rmSync(`${scratch}-stopped`, { recursive: true, maxRetries: 3 });
      } finally {
        process.off(signal, stop).kill(process.pid, signal);
      }
    };
    for (const signal of SIGNALS) process.on(signal, stop);
    try {
      const made = await make(join(scratch, "tiles"), scratch);
      writeFileSync(join(scratch, "descriptor"), made.descriptor);
      this.#moveIn(scratch);
      return made;
    } finally {
      clean();
      for (const signal of SIGNALS) process.off(signal, stop);
    }
  }

  #requireFree(): void {
    const { image, mayReplace } = this.#options;
    for (const path of [this.descriptorPath, this.#tilesPath].filter(exists)) {
      if (!mayReplace) throw new Error(`${path} is there already. --force replaces it`);
      const place = join(realpathSync(dirname(path)), basename(path));
      if ((realpathSync(image) + sep).startsWith(place + sep))
        throw new Error(`replacing ${path} would delete ${image}`);
    }
  }

  /** The old descriptor goes first and the new one comes last, so none ever stands beside the wrong tiles. */
  #moveIn(scratch: string): void {
    this.#requireFree();
    const moves = [
      [this.descriptorPath, join(scratch, "old descriptor")],
      [this.#tilesPath, join(scratch, "old tiles")],
      [join(scratch, "tiles"), this.#tilesPath],
      [join(scratch, "descriptor"), this.descriptorPath],
    ].filter(([from]) => exists(from));
    for (const [index, [from, to]] of moves.entries()) {
      try {
        renameSync(from, to);
      } catch (error) {
        for (const [before, after] of moves.slice(0, index).reverse()) renameSync(after, before);
        throw error;
      }
    }
  }
}
