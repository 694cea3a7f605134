// Reads a `.dzi` file. It has two elements, and neither workers nor Node have an XML parser, so patterns find them.
import { Described, fail } from "../../validation/errors.js";
import { isStruct, type Members } from "../../validation/struct-reader.js";

export interface DeepZoomDescriptor {
  readonly width: number;
  readonly height: number;
  readonly tileSize: number;
  readonly overlap: number;
  /** The extension of the tiles' files. */
  readonly format: string;
  /** The folder of the levels, where it is not the usual one. */
  readonly tilesUrl: string | undefined;
}

const RULE = "MIPTAIL-deep-zoom-descriptor";
const MAX_DESCRIPTOR_BYTES = 1 << 20;
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** A descriptor starts with an ASCII character, so UTF-16 shows even without a byte-order mark. */
function decode(bytes: Uint8Array): string {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  return new TextDecoder(isBigEndian ? "utf-16be" : isLittleEndian ? "utf-16le" : "utf-8").decode(bytes).trim();
}

function expandEntities(text: string): string {
  return text.replace(/&(?:#(\d{1,6})|#x([\da-fA-F]{1,5})|(amp|lt|gt|quot|apos));/g, (_, decimal, hex, name) =>
    name ? ENTITIES[name] : String.fromCodePoint(decimal ? Number(decimal) : Number.parseInt(hex, 16)),
  );
}

/** The attributes of the first element of each name, in the order of the text. */
function readElements(xml: string): Map<string, Members> {
  const elements = new Map<string, Members>();
  const markup = xml.replace(/<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)/gs, "");
  for (const [, name, rest] of markup.matchAll(/<(?:[\w.-]+:)?(\w+)(\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)?\/?>/g)) {
    const pairs = [...(rest ?? "").matchAll(/\s(?:[\w.-]+:)?(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    const attributes = pairs.map(([, key, double, single]) => [key, expandEntities(double ?? single)]);
    if (!elements.has(name)) elements.set(name, Object.fromEntries(attributes));
  }
  return elements;
}

/** Some tools write the same tree as JSON. */
function readTree(text: string): { image?: unknown; size?: unknown } {
  if (!text.startsWith("{")) {
    const elements = readElements(text);
    return elements.has("Collection") ? {} : { image: elements.get("Image"), size: elements.get("Size") };
  }
  try {
    const image = JSON.parse(text).Image;
    return { image, size: image?.Size };
  } catch {
    return {};
  }
}

function readInteger(value: unknown, path: string, min: number): number {
  const integer = typeof value === "string" && /^\s*\+?\d+\s*$/.test(value) ? Number(value) : value;
  if (Number.isSafeInteger(integer) && (integer as number) >= min) return integer as number;
  fail(RULE, path, value, `it must be an integer from ${min} up`);
}

/** Stops at the limit, since a wrong URL may be that of the image itself. */
async function readBody({ body }: Response): Promise<Uint8Array> {
  const reader = body?.getReader();
  const bytes = new Uint8Array(MAX_DESCRIPTOR_BYTES);
  for (let length = 0; ; ) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) return bytes.subarray(0, length);
    if (length + chunk.length > bytes.length) {
      await reader?.cancel();
      fail(RULE, "descriptor", new Described("longer than 1 MiB"), "that is the most for a .dzi file");
    }
    bytes.set(chunk, length);
    length += chunk.length;
  }
}

export async function readDescriptor(response: Response): Promise<DeepZoomDescriptor> {
  const text = decode(await readBody(response));
  const { image, size } = readTree(text);
  if (!isStruct(image) || !isStruct(size))
    fail(RULE, "descriptor", text, "it must describe one Deep Zoom Image with its Size, in UTF-8 or UTF-16");
  const format = typeof image.Format === "string" ? image.Format.trim().replace(/^\./, "") : "";
  if (!/^\w+$/.test(format)) fail(RULE, "Image.Format", image.Format, 'it must be an extension such as "jpeg"');
  return {
    width: readInteger(size.Width, "Image.Size.Width", 1),
    height: readInteger(size.Height, "Image.Size.Height", 1),
    tileSize: readInteger(image.TileSize, "Image.TileSize", 1),
    overlap: readInteger(image.Overlap, "Image.Overlap", 0),
    format,
    tilesUrl: (typeof image.Url === "string" && image.Url.trim()) || undefined,
  };
}
