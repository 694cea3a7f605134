// The twin of ../webgl2/glsl.ts. The layout that both read is drawn in ../indirection-layout.ts.

/**
 * WGSL functions for a fragment shader. `uv` runs from (0, 0) at the top left to (1, 1), and is clamped.
 *
 * - `miptailSample(atlas, atlasSampler, indirection, uv) -> vec4f`: the trilinear colour, from the nearest resident levels
 * - `miptailFeedback(indirection, uv, scale) -> vec4f`: the colour to write to a feedback target `scale` times smaller
 * - `miptailLod(indirection, uv) -> f32`, `miptailSampleLevel(atlas, atlasSampler, indirection, uv, lod) -> vec4f` and
 *   `miptailFeedbackLevel(indirection, uv, lod) -> vec4f`: the same in two steps, for a level of your choice
 */
export const WGSL: string = `
struct MiptailInfo {
  size: vec2u,
  lastTile: vec2u,
  lastLevel: u32,
  tileSize: u32,
  border: u32,
}

fn miptail_info(indirection: texture_2d<u32>) -> MiptailInfo {
  let first = textureLoad(indirection, vec2u(0, 0), 0).r;
  let tile = textureLoad(indirection, vec2u(2, 0), 0).r;
  var info: MiptailInfo;
  info.size = vec2u(first & 0xfffffffu, textureLoad(indirection, vec2u(1, 0), 0).r);
  info.lastLevel = first >> 28;
  info.tileSize = tile & 0xffffu;
  info.border = tile >> 16;
  info.lastTile = (info.size - 1) / info.tileSize;
  return info;
}

// The tile of level 0 under uv.
fn miptail_tile(info: MiptailInfo, uv: vec2f) -> vec2u {
  return min(vec2u(saturate(uv) * vec2f(info.size)) / info.tileSize, info.lastTile);
}

fn miptail_entry(indirection: texture_2d<u32>, info: MiptailInfo, tile: vec2u, level: u32) -> u32 {
  var origin = vec2u(0, 1);
  if (level > 0) {
    origin = vec2u(info.lastTile.x + 1, 2 * ((info.lastTile.y >> 1) - (info.lastTile.y >> level)) + level);
  }
  return textureLoad(indirection, origin + (tile >> vec2u(level)), 0).r;
}

fn miptail_bilinear(
  atlas: texture_2d<f32>, atlasSampler: sampler, info: MiptailInfo, entry: u32, tile: vec2u, uv: vec2f
) -> vec4f {
  let level = (entry >> 24) - 1;
  let slot = entry & 0xffffffu;
  let atlasSize = textureDimensions(atlas);
  let slotSide = info.tileSize + 2 * info.border;
  let columns = atlasSize.x / slotSide;
  let lastCenter = vec2f((info.size - 1) >> vec2u(level)) + 0.5;
  let inLevel = clamp(uv * vec2f(info.size) / f32(1u << level), vec2f(0.5), lastCenter);
  let inTile = inLevel - vec2f((tile >> vec2u(level)) * info.tileSize);
  let corner = vec2f(vec2u(slot % columns, slot / columns) * slotSide + info.border);
  return textureSampleLevel(atlas, atlasSampler, (corner + inTile) / vec2f(atlasSize), 0.0);
}

fn miptailLod(indirection: texture_2d<u32>, uv: vec2f) -> f32 {
  let size = vec2f(miptail_info(indirection).size);
  let alongX = dpdx(uv) * size;
  let alongY = dpdy(uv) * size;
  return 0.5 * log2(max(max(dot(alongX, alongX), dot(alongY, alongY)), 1e-12));
}

fn miptailSampleLevel(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, uv: vec2f, lod: f32
) -> vec4f {
  let info = miptail_info(indirection);
  let tile = miptail_tile(info, uv);
  let clamped = clamp(lod, 0.0, f32(info.lastLevel));
  let level = u32(clamped);
  let fine = miptail_entry(indirection, info, tile, level);
  if (fine == 0) { return vec4f(0.0); }
  let color = miptail_bilinear(atlas, atlasSampler, info, fine, tile, uv);
  if (clamped == f32(level)) { return color; }
  let coarse = miptail_entry(indirection, info, tile, level + 1);
  if (coarse == fine || coarse == 0) { return color; }
  return mix(color, miptail_bilinear(atlas, atlasSampler, info, coarse, tile, uv), clamped - f32(level));
}

fn miptailSample(atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, uv: vec2f) -> vec4f {
  return miptailSampleLevel(atlas, atlasSampler, indirection, uv, miptailLod(indirection, uv));
}

fn miptailFeedbackLevel(indirection: texture_2d<u32>, uv: vec2f, lod: f32) -> vec4f {
  let info = miptail_info(indirection);
  let level = u32(clamp(lod, 0.0, f32(info.lastLevel)));
  var id = textureLoad(indirection, vec2u(3, 0), 0).r;
  for (var finer = 0u; finer < level; finer++) {
    id += ((info.lastTile.x >> finer) + 1) * ((info.lastTile.y >> finer) + 1);
  }
  let tile = miptail_tile(info, uv) >> vec2u(level);
  id += tile.y * ((info.lastTile.x >> level) + 1) + tile.x;
  return unpack4x8unorm(id);
}

fn miptailFeedback(indirection: texture_2d<u32>, uv: vec2f, scale: f32) -> vec4f {
  return miptailFeedbackLevel(indirection, uv, miptailLod(indirection, uv) - log2(scale));
}
`;
