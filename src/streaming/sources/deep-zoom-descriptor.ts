// Reads a `.dzi` file. It has few elements, and neither workers nor Node have an XML parser, so patterns find them.
import { fail } from "../../validation/errors.js";
import { isStruct, type Members } from "../../validation/struct-reader.js";
import { listOf, parseJson, readInteger, readText } from "./descriptor.js";

/** Where a sparse image has files: texels of the finest level, and the folders that have them. */
export interface DisplayRect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly minFolder: number;
  readonly maxFolder: number;
}

/** What `miptail cut` adds, as docs/cutting.md has it. */
export interface CutInfo {
  readonly isData: boolean;
  readonly isPadded: boolean;
  readonly isWrapped: boolean;
}

export interface DeepZoomDescriptor {
  readonly width: number;
  readonly height: number;
  readonly tileSize: number;
  readonly overlap: number;
  /** The extension of the tiles' files. */
  readonly format: string;
  /** The folder of the levels, where it is not the usual one. */
  readonly tilesUrl: string | undefined;
  /** With none, there are files everywhere. */
  readonly displayRects: readonly DisplayRect[];
  readonly cut: CutInfo | undefined;
}

/** The descriptor in the shape that its JSON form has. */
interface Tree {
  readonly image?: unknown;
  readonly size?: unknown;
  readonly rects?: readonly unknown[];
  readonly cut?: unknown;
}

export const CUT_VERSION = 1;

const RULE = "MIPTAIL-deep-zoom-descriptor";
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function expandEntities(text: string): string {
  return text.replace(/&(?:#(\d{1,6})|#x([\da-fA-F]{1,5})|(amp|lt|gt|quot|apos));/g, (_, decimal, hex, name) =>
    name ? ENTITIES[name] : String.fromCodePoint(decimal ? Number(decimal) : Number.parseInt(hex, 16)),
  );
}

/** The name and the attributes of each element, in the order of the text. */
function readElements(markup: string): [string, Members][] {
  const tags = markup.matchAll(/<(?:[\w.-]+:)?(\w+)(\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)?\/?>/g);
  return Array.from(tags, ([, name, rest]) => {
    const pairs = [...(rest ?? "").matchAll(/\s(?:[\w.-]+:)?(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    return [name, Object.fromEntries(pairs.map(([, key, double, single]) => [key, expandEntities(double ?? single)]))];
  });
}

function readXml(xml: string): Tree {
  const markup = xml.replace(/<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)/gs, "");
  const elements = readElements(markup);
  const first = (wanted: string): Members | undefined => elements.find(([name]) => name === wanted)?.[1];
  const rects = elements.flatMap(([name, attributes], index) => {
    const [nextName, Rect] = elements[index + 1] ?? [];
    return name === "DisplayRect" ? [{ ...attributes, Rect: nextName === "Rect" ? Rect : undefined }] : [];
  });
  const cut = first("MiptailCut");
  // The part that is lost might have changed the meaning of the rest.
  const isCutShort =
    (cut || first("DisplayRects") || /<[^>]*$/.test(markup.slice(markup.lastIndexOf("<")))) &&
    !/<\/([\w.-]+:)?Image\s*>/.test(markup);
  return first("Collection") || isCutShort ? {} : { image: first("Image"), size: first("Size"), rects, cut };
}

/** Some tools write the same tree as JSON. */
function readJson(text: string): Tree {
  const image = (parseJson(text, RULE) as Members).Image;
  if (!isStruct(image)) return {};
  const { Size, DisplayRect, DisplayRects, MiptailCut } = image;
  const rects = listOf(DisplayRect ?? (isStruct(DisplayRects) ? DisplayRects.DisplayRect : DisplayRects));
  return { image, size: Size, rects, cut: MiptailCut };
}

function readDisplayRect(value: unknown, index: number): DisplayRect {
  const path = `Image.DisplayRects[${index}]`;
  if (!isStruct(value) || !isStruct(value.Rect)) fail(RULE, path, value, "it must hold a Rect");
  // OpenSeadragon's JSON has the levels in the Rect, and XML has them around it.
  const members: Members = { MinLevel: 0, MaxLevel: Number.MAX_SAFE_INTEGER, ...value, ...value.Rect };
  const read = (name: string, min = 0): number => readInteger(members[name], `${path}.${name}`, min, RULE);
  const [x, y] = ["X", "Y"].map((name) => read(name, Number.NEGATIVE_INFINITY));
  return {
    x,
    y,
    width: read("Width"),
    height: read("Height"),
    minFolder: read("MinLevel"),
    maxFolder: read("MaxLevel"),
  };
}

function readCut(cut: unknown): CutInfo | undefined {
  if (cut === undefined) return undefined;
  const members = isStruct(cut) ? cut : {};
  const version = readInteger(members.Version, "Image.MiptailCut.Version", 1, RULE);
  if (version > CUT_VERSION)
    fail(RULE, "Image.MiptailCut.Version", version, `this release of miptail reads up to version ${CUT_VERSION}`);
  const readChoice = (name: string, choices: readonly string[]): string => {
    const choice = `${members[name]}`.trim();
    if (choices.includes(choice)) return choice;
    fail(RULE, `Image.MiptailCut.${name}`, members[name], `it must be one of ${choices.join(", ")}`);
  };
  const edges = readChoice("Edges", ["cropped", "clamped", "wrapped"]);
  const isData = readChoice("Content", ["color", "data"]) === "data";
  return { isData, isPadded: edges !== "cropped", isWrapped: edges === "wrapped" };
}

export async function readDescriptor(response: Response): Promise<DeepZoomDescriptor> {
  const text = await readText(response, RULE);
  const { image, size, rects = [], cut } = text.startsWith("{") ? readJson(text) : readXml(text);
  if (!isStruct(image) || !isStruct(size))
    fail(
      RULE,
      "descriptor",
      text,
      "it must be the XML or JSON, in UTF-8 or UTF-16, of one whole Deep Zoom Image with its Size",
    );
  const format = typeof image.Format === "string" ? image.Format.trim().replace(/^\./, "") : "";
  if (!/^\w+$/.test(format)) fail(RULE, "Image.Format", image.Format, 'it must be an extension such as "jpeg"');
  return {
    cut: readCut(cut),
    width: readInteger(size.Width, "Image.Size.Width", 1, RULE),
    height: readInteger(size.Height, "Image.Size.Height", 1, RULE),
    tileSize: readInteger(image.TileSize, "Image.TileSize", 1, RULE),
    overlap: readInteger(image.Overlap, "Image.Overlap", 0, RULE),
    format,
    tilesUrl: (typeof image.Url === "string" && image.Url.trim()) || undefined,
    displayRects: rects.map(readDisplayRect),
  };
}
