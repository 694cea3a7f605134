// The twin of ../webgpu/wgsl.ts. The layout that both read is drawn in ../indirection-layout.ts.

/**
 * GLSL ES 3.00 functions for a fragment shader. `uv` runs from (0, 0) at the top left to (1, 1), and is clamped.
 *
 * - `vec4 miptailSample(atlas, indirection, uv)`: the trilinear colour, from the nearest resident levels
 * - `vec4 miptailFeedback(indirection, uv, scale)`: the colour to write to a feedback target `scale` times smaller
 * - `float miptailLod(indirection, uv)`, `vec4 miptailSampleLevel(atlas, indirection, uv, lod)` and
 *   `vec4 miptailFeedbackLevel(indirection, uv, lod)`: the same in two steps, for a level of your choice
 */
export const GLSL: string = `
struct MiptailInfo {
  highp ivec2 size;
  highp ivec2 lastTile;
  highp int lastLevel;
  highp int tileSize;
  highp int border;
};

MiptailInfo miptail_info(highp usampler2D indirection) {
  highp uint first = texelFetch(indirection, ivec2(0, 0), 0).r;
  highp uint tile = texelFetch(indirection, ivec2(2, 0), 0).r;
  MiptailInfo info;
  info.size = ivec2(first & 0xfffffffu, texelFetch(indirection, ivec2(1, 0), 0).r);
  info.lastLevel = int(first >> 28);
  info.tileSize = int(tile & 0xffffu);
  info.border = int(tile >> 16);
  info.lastTile = (info.size - 1) / info.tileSize;
  return info;
}

// The tile of level 0 under uv.
highp ivec2 miptail_tile(MiptailInfo info, highp vec2 uv) {
  return clamp(ivec2(clamp(uv, 0.0, 1.0) * vec2(info.size)) / info.tileSize, ivec2(0), info.lastTile);
}

highp uint miptail_entry(highp usampler2D indirection, MiptailInfo info, highp ivec2 tile, highp int level) {
  highp ivec2 origin = level == 0
    ? ivec2(0, 1)
    : ivec2(info.lastTile.x + 1, 2 * ((info.lastTile.y >> 1) - (info.lastTile.y >> level)) + level);
  return texelFetch(indirection, origin + (tile >> level), 0).r;
}

highp vec4 miptail_bilinear(highp sampler2D atlas, MiptailInfo info, highp uint entry, highp ivec2 tile, highp vec2 uv) {
  highp int level = int(entry >> 24) - 1;
  highp int slot = int(entry & 0xffffffu);
  highp ivec2 atlasSize = textureSize(atlas, 0);
  highp int slotSide = info.tileSize + 2 * info.border;
  highp int columns = atlasSize.x / slotSide;
  highp vec2 lastCenter = vec2((info.size - 1) >> level) + 0.5;
  highp vec2 inLevel = clamp(uv * vec2(info.size) / float(1 << level), vec2(0.5), lastCenter);
  highp vec2 inTile = inLevel - vec2((tile >> level) * info.tileSize);
  highp vec2 corner = vec2(ivec2(slot % columns, slot / columns) * slotSide + info.border);
  return textureLod(atlas, (corner + inTile) / vec2(atlasSize), 0.0);
}

highp float miptailLod(highp usampler2D indirection, highp vec2 uv) {
  highp vec2 size = vec2(miptail_info(indirection).size);
  highp vec2 alongX = dFdx(uv) * size;
  highp vec2 alongY = dFdy(uv) * size;
  return 0.5 * log2(max(max(dot(alongX, alongX), dot(alongY, alongY)), 1e-12));
}

highp vec4 miptailSampleLevel(highp sampler2D atlas, highp usampler2D indirection, highp vec2 uv, highp float lod) {
  MiptailInfo info = miptail_info(indirection);
  highp ivec2 tile = miptail_tile(info, uv);
  lod = clamp(lod, 0.0, float(info.lastLevel));
  highp int level = int(lod);
  highp uint fine = miptail_entry(indirection, info, tile, level);
  if (fine == 0u) return vec4(0.0);
  highp vec4 color = miptail_bilinear(atlas, info, fine, tile, uv);
  if (lod == float(level)) return color;
  highp uint coarse = miptail_entry(indirection, info, tile, level + 1);
  if (coarse == fine || coarse == 0u) return color;
  return mix(color, miptail_bilinear(atlas, info, coarse, tile, uv), lod - float(level));
}

highp vec4 miptailSample(highp sampler2D atlas, highp usampler2D indirection, highp vec2 uv) {
  return miptailSampleLevel(atlas, indirection, uv, miptailLod(indirection, uv));
}

highp vec4 miptailFeedbackLevel(highp usampler2D indirection, highp vec2 uv, highp float lod) {
  MiptailInfo info = miptail_info(indirection);
  highp int level = int(clamp(lod, 0.0, float(info.lastLevel)));
  highp int id = int(texelFetch(indirection, ivec2(3, 0), 0).r);
  for (highp int finer = 0; finer < level; finer++) {
    id += ((info.lastTile.x >> finer) + 1) * ((info.lastTile.y >> finer) + 1);
  }
  highp ivec2 tile = miptail_tile(info, uv) >> level;
  id += tile.y * ((info.lastTile.x >> level) + 1) + tile.x;
  return vec4(ivec4(id, id >> 8, id >> 16, id >> 24) & 255) / 255.0;
}

highp vec4 miptailFeedback(highp usampler2D indirection, highp vec2 uv, highp float scale) {
  return miptailFeedbackLevel(indirection, uv, miptailLod(indirection, uv) - log2(scale));
}
`;
