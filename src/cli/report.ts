// Says what was cut, and gives the lines of code that load it.
import { basename, isAbsolute, relative, sep } from "node:path";
import { DEFAULT_LAYOUT } from "../streaming/pyramid.js";
import type { Cut } from "./cut.js";
import type { CutOptions } from "./options.js";

const TRANSCODER_NOTE =
  "KTX2 needs a transcoder. Serve basis_transcoder.js and basis_transcoder.wasm in /basis/: the package three has\n" +
  "them in examples/jsm/libs/basis.";

/** From the present folder, or from its `public`, which bundlers serve as the root. */
function urlOf(path: string): string {
  const below = relative(".", path);
  const parts = isAbsolute(below) || below.startsWith(`..${sep}`) ? [basename(path)] : below.split(sep);
  return (parts[0] === "public" ? ["", ...parts.slice(1)] : parts).map(encodeURIComponent).join("/");
}

/** The last argument of a call, unless it would be empty. */
function optionsOf(...members: (string | false)[]): string {
  return members.some(Boolean) ? `, { ${members.filter(Boolean).join(", ")} }` : "";
}

function codeOf({ tileSize, border, isWrapped, isData }: CutOptions, { descriptorPath, format, image }: Cut): string[] {
  const isKtx2 = format === "ktx2";
  const float = image.shape.sampleBytes === 2 && (image.isGrey ? '"r32float"' : '"rgba32float"');
  const layout = [
    tileSize !== DEFAULT_LAYOUT.tileSize && `tileSize: ${tileSize}`,
    border !== DEFAULT_LAYOUT.border && `border: ${border}`,
  ];
  // About as many texels as 900 slots of the default size, which every GPU can hold.
  const slotCount = `slotCount: ${Math.floor(4096 / (tileSize + 2 * border)) ** 2}`;
  const open = (owner: string, ...more: (string | false)[]): string => {
    const reading = optionsOf(isKtx2 && 'transcoder: "/basis/"', float && `tileFormat: ${float}`, ...more);
    return `const source = await deepZoomSource("${urlOf(descriptorPath)}", ${owner}${reading});`;
  };
  const wrap = optionsOf(isWrapped && 'wrap: "repeat"');
  const layer = isKtx2 ? 'source.tileFormat ?? "rgba8unorm"' : float;
  const raw = [
    'import { deepZoomSource, TileCache } from "miptail/streaming";',
    'import { WebGL2Atlas } from "miptail/webgl2";',
    `const cache = new TileCache(${optionsOf(slotCount, ...layout).slice(2)});`,
    open("cache", isKtx2 && "formats: WebGL2Atlas.supportedFormats(gl)"),
    `const atlas = new WebGL2Atlas(gl, cache${optionsOf(layer && `layers: [${layer}]`)});`,
    `const texture = cache.createTexture(source${wrap});`,
  ];
  const three = [
    'import { deepZoomSource } from "miptail/streaming";',
    'import { VirtualTexturing } from "miptail/three";',
    `const vt = new VirtualTexturing(renderer${optionsOf(layout.some(Boolean) && slotCount, ...layout)});`,
    open("vt"),
    `vt.attach(material, { ${isData ? (image.isGrey ? "roughnessMap" : "normalMap") : "map"}: source }${wrap});${isData ? " // or another map" : ""}`,
    "vt.update(scene, camera); // once a frame, before you render",
  ];
  const indented = (lines: string[]): string => lines.map((line) => `  ${line}`).join("\n");
  return [
    "In three.js:",
    indented(three),
    'In plain WebGL2, or likewise with WebGPUAtlas from "miptail/webgpu" and your device:',
    indented(raw),
  ];
}

export function describeCut(options: CutOptions, cut: Cut): string {
  const { descriptorPath, format, fileCount, byteCount, image } = cut;
  const { width, height, sampleBytes } = image.shape;
  const size = byteCount < 2 ** 20 ? `${Math.ceil(byteCount / 1024)} KiB` : `${(byteCount / 2 ** 20).toFixed(1)} MiB`;
  const notes = [
    image.has16Bits && sampleBytes === 1 && "Its 16-bit samples were rounded to 8. --data --format png keeps them.",
    options.quality !== undefined &&
      format === "png" &&
      "It is png, on which --quality has no effect. webp has alpha too.",
    format === "ktx2" && TRANSCODER_NOTE,
  ];
  const summary = `Wrote ${descriptorPath}: ${width}×${height} texels as ${format}, ${size} in ${fileCount} files.`;
  return [summary, ...notes.filter(Boolean), ...codeOf(options, cut)].join("\n\n");
}
