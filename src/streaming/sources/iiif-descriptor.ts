// Reads the `info.json` of the IIIF Image API, versions 2 and 3.
import { fail } from "../../validation/errors.js";
import { isStruct, type Members } from "../../validation/struct-reader.js";
import { listOf, parseJson, readInteger, readText } from "./descriptor.js";

export interface IiifDescriptor {
  readonly version: 2 | 3;
  /** The base of the image's URLs. */
  readonly id: string | undefined;
  readonly width: number;
  readonly height: number;
  readonly fileWidth: number;
  readonly fileHeight: number;
  /** The levels from the finest that can be asked for. A server that scales on request has them all. */
  readonly levelCount: number;
  /** The extension of the files. */
  readonly format: string;
}

const RULE = "MIPTAIL-iiif-descriptor";
/** For a server that cuts on request and suggests no size. */
const DEFAULT_FILE_SIDE = 512;
const DECODABLE_FORMATS = ["jpg", "png", "webp"];

function readVersion(info: Members): 2 | 3 {
  const contexts = listOf(info["@context"]).join(" ");
  const version = /iiif\.io\/api\/image\/(\d)\//.exec(contexts)?.[1] ?? (info.type === "ImageService3" ? "3" : "");
  if (version === "2" || version === "3") return version === "2" ? 2 : 3;
  fail(RULE, "@context", info["@context"], "it must be that of the IIIF Image API 2 or 3, as in an image's info.json");
}

/** Of the levels that follow one another from the finest. */
function countLevels(scaleFactors: unknown, path: string): number {
  const factors = listOf(scaleFactors).map((factor) => readInteger(factor, `${path}.scaleFactors`, 1, RULE));
  let count = 0;
  while (factors.includes(2 ** count)) count++;
  return count;
}

function readTiles(tiles: unknown, index: number) {
  const path = `tiles[${index}]`;
  if (!isStruct(tiles)) fail(RULE, path, tiles, "it must have a width and scaleFactors");
  const fileWidth = readInteger(tiles.width, `${path}.width`, 1, RULE);
  const fileHeight = readInteger(tiles.height ?? fileWidth, `${path}.height`, 1, RULE);
  return { fileWidth, fileHeight, levelCount: countLevels(tiles.scaleFactors, path) };
}

/** Version 3 has the limits at the top, and version 2 in the profile. */
function largestFileSide(places: readonly unknown[]): number {
  const limits = places
    .filter(isStruct)
    .flatMap((place) =>
      ["maxWidth", "maxHeight", "maxArea"]
        .filter((name) => place[name] !== undefined && place[name] !== null)
        .map((name) => readInteger(place[name], name, 1, RULE) ** (name === "maxArea" ? 0.5 : 1)),
    );
  return Math.floor(Math.min(DEFAULT_FILE_SIDE, ...limits));
}

export async function readIiifDescriptor(response: Response): Promise<IiifDescriptor> {
  const text = await readText(response, RULE);
  const info = parseJson(text, RULE);
  if (!isStruct(info))
    fail(RULE, "descriptor", text, "it must be the JSON of an image's info.json, in UTF-8 or UTF-16");
  const version = readVersion(info);
  const id = info.id ?? info["@id"];
  if (id !== undefined && typeof id !== "string") fail(RULE, "id", id, "it must be a URL");
  const profiles = listOf(info.profile);
  const cutsOnRequest = profiles.some((profile) => typeof profile === "string" && /level[12]/.test(profile));
  const [listed] = listOf(info.tiles)
    .map(readTiles)
    .sort((a, b) => b.levelCount - a.levelCount);
  if (!cutsOnRequest && !listed?.levelCount)
    fail(RULE, "tiles", info.tiles, "a server of level 0 must list tiles with the scale factor 1");
  const side = largestFileSide([info, ...profiles]);
  const preferred = listOf(info.preferredFormats).find((format) => DECODABLE_FORMATS.includes(format as string));
  return {
    version,
    id: id?.trim() || undefined,
    width: readInteger(info.width, "width", 1, RULE),
    height: readInteger(info.height, "height", 1, RULE),
    ...(listed ?? { fileWidth: side, fileHeight: side }),
    levelCount: cutsOnRequest ? Number.POSITIVE_INFINITY : listed.levelCount,
    format: (preferred as string | undefined) ?? "jpg",
  };
}
