// The shader chunks of a StandardMaterial whose diffuse map is an atlas of tiles, in both of PlayCanvas's languages.
// They follow "Formats for an adapter of your own" in docs/virtual-textures.md.
import type { TileLayout, VirtualTexture } from "miptail/streaming";

export const FEEDBACK_PASS = "tile_feedback";
export const FEEDBACK_SCALE = 8;

type Chunks = Record<string, string>;

export function chunksOf(
  { width, height, levelCount, firstFeedbackId }: VirtualTexture,
  { tileSize, border }: TileLayout,
  slotColumns: number,
): { glsl: Chunks; wgsl: Chunks } {
  const [size, lastLevel, slotSide] = [`vec2(${width}.0, ${height}.0)`, levelCount - 1, tileSize + 2 * border];
  const inFeedback = (code: string): string => `#ifdef ${FEEDBACK_PASS.toUpperCase()}_PASS\n${code}\n#endif`;

  const glsl = `
uniform vec3 material_diffuse;
uniform highp sampler2D tileTable;

float tileLod(float scale) {
  float texels = max(length(dFdx(vUv0) * ${size}), length(dFdy(vUv0) * ${size}));
  return clamp(log2(texels / scale), 0.0, ${lastLevel}.0);
}

vec2 texelAt(int level) {
  return clamp(vUv0, 0.0, 0.9999999) * ${size} / float(1 << level);
}

// The tile's column and row in the table, and its feedback id.
ivec3 findTile(int level) {
  ivec2 tile = ivec2(texelAt(level)) / ${tileSize};
  ivec2 lastTile = (ivec2(${size}) - 1) / ${tileSize};
  ivec3 found = ivec3(tile, ${firstFeedbackId} + tile.y * ((lastTile.x >> level) + 1) + tile.x);
  for (int finer = 0; finer < level; finer++) {
    ivec2 grid = (lastTile >> finer) + 1;
    found += ivec3(0, grid.y, grid.x * grid.y);
  }
  return found;
}

vec3 sampleTiles(int level) {
  ivec4 entry = ivec4(texelFetch(tileTable, findTile(level).xy, 0) * 255.0 + 0.5);
  if (entry.a == 0) return vec3(0.0);
  int slot = entry.r + (entry.g << 8) + (entry.b << 16);
  vec2 corner = vec2(slot % ${slotColumns}, slot / ${slotColumns}) * ${slotSide}.0 + ${border}.0;
  vec2 place = corner + mod(texelAt(entry.a - 1), ${tileSize}.0);
  return textureLod({STD_DIFFUSE_TEXTURE_NAME}, place / ${slotColumns * slotSide}.0, 0.0).rgb;
}

void getAlbedo() {
  float lod = tileLod(1.0);
  dAlbedo = material_diffuse * pow(mix(sampleTiles(int(lod)), sampleTiles(int(ceil(lod))), fract(lod)), vec3(2.2));
}`;
  const glslReport = `
int tileId = findTile(int(tileLod(${FEEDBACK_SCALE}.0))).z;
gl_FragColor = vec4((ivec4(tileId) >> ivec4(0, 8, 16, 24)) & 255) / 255.0;`;

  const wgsl = `
uniform material_diffuse: vec3f;
var tileTable: texture_2d<f32>;

fn tileLod(scale: f32) -> f32 {
  let texels = max(length(dpdx(vUv0) * ${size}), length(dpdy(vUv0) * ${size}));
  return clamp(log2(texels / scale), 0.0, ${lastLevel}.0);
}

fn texelAt(level: u32) -> vec2f {
  return clamp(vUv0, vec2f(0.0), vec2f(0.9999999)) * ${size} / f32(1u << level);
}

fn findTile(level: u32) -> vec3u {
  let tile = vec2u(texelAt(level)) / ${tileSize};
  let lastTile = (vec2u(${size}) - 1) / ${tileSize};
  var found = vec3u(tile, ${firstFeedbackId} + tile.y * ((lastTile.x >> level) + 1) + tile.x);
  for (var finer = 0u; finer < level; finer++) {
    let grid = (lastTile >> vec2u(finer)) + 1;
    found += vec3u(0, grid.y, grid.x * grid.y);
  }
  return found;
}

fn sampleTiles(level: u32) -> vec3f {
  let entry = pack4x8unorm(textureLoad(tileTable, findTile(level).xy, 0));
  if (entry == 0) { return vec3f(0.0); }
  let slot = entry & 0xffffff;
  let corner = vec2f(vec2u(slot % ${slotColumns}, slot / ${slotColumns})) * ${slotSide}.0 + ${border}.0;
  let place = (corner + texelAt((entry >> 24) - 1) % ${tileSize}.0) / ${slotColumns * slotSide}.0;
  return textureSampleLevel({STD_DIFFUSE_TEXTURE_NAME}, {STD_DIFFUSE_TEXTURE_NAME}Sampler, place, 0.0).rgb;
}

fn getAlbedo() {
  let lod = tileLod(1.0);
  let color = mix(sampleTiles(u32(lod)), sampleTiles(u32(ceil(lod))), fract(lod));
  dAlbedo = uniform.material_diffuse * pow(color, vec3f(2.2));
}`;
  const wgslReport = `output.color = unpack4x8unorm(findTile(u32(tileLod(${FEEDBACK_SCALE}.0))).z);`;

  return {
    glsl: { diffusePS: glsl, litUserMainEndPS: inFeedback(glslReport) },
    wgsl: { diffusePS: wgsl, litUserMainEndPS: inFeedback(wgslReport) },
  };
}
