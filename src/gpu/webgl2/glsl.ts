// The twin of ../webgpu/wgsl.ts. The layout that both read is drawn in ../indirection-layout.ts.
//
// Adreno 6xx drivers keep a struct's members in 16 bits despite `highp`, so the header travels in two vectors:
//   grid:  width and height in texels, then the last column and row of level 0's tiles
//   shape: tile size, border, last level of tiles, settings
// Every declaration says `highp`, since the default precision belongs to the user's shader.
// Software GPUs run a loop's body once more to find that it has ended, and run branches that no pixel takes. So the
// loops over tiles are left at their bottom, and the tail is read outside them. That halves their time.
import { Fade, Header, Setting, SettingShift, TailWord } from "../indirection-layout.js";

/** `GLSL` for a vertex shader: all of it but the functions that take derivatives. */
export const GLSL_VERTEX: string = `
highp uint miptail_word(highp usampler2D indirection, highp int index) {
  return texelFetch(indirection, ivec2(index, 0), 0).r;
}

void miptail_header(highp usampler2D indirection, out highp ivec4 grid, out highp ivec4 shape) {
  highp uint width = miptail_word(indirection, ${Header.Width});
  highp uint tile = miptail_word(indirection, ${Header.Tile});
  highp ivec2 size = ivec2(width & 0xfffffffu, miptail_word(indirection, ${Header.Height}));
  shape = ivec4(tile & 0xffffu, tile >> 16, width >> 28, miptail_word(indirection, ${Header.Settings}));
  grid = ivec4(size, (size - 1) / shape.x);
}

bvec2 miptail_repeats(highp ivec4 shape) {
  return notEqual(shape.ww & ivec2(${Setting.RepeatU}, ${Setting.RepeatV}), ivec2(0));
}

// An axis that clamps is left as it is, since each level clamps to its own last texel.
highp vec2 miptail_wrap(highp ivec4 shape, highp vec2 uv) {
  bvec2 mirrors = notEqual(shape.ww & ivec2(${Setting.MirrorU}, ${Setting.MirrorV}), ivec2(0));
  highp vec2 mirrored = abs(uv - 2.0 * round(0.5 * uv));
  return mix(mix(uv, mirrored, mirrors), fract(uv), miptail_repeats(shape));
}

// The tile of level 0 under a wrapped uv.
highp ivec2 miptail_tile(highp ivec4 grid, highp ivec4 shape, highp vec2 uv) {
  return clamp(ivec2(clamp(uv, 0.0, 1.0) * vec2(grid.xy)) / shape.x, ivec2(0), grid.zw);
}

// Where a level begins, in a pyramid whose level 0 ends at the cell last.
highp ivec2 miptail_origin(highp ivec2 last, highp int level) {
  return level == 0 ? ivec2(0) : ivec2(last.x + 1, 2 * ((last.y >> 1) - (last.y >> level)) + level - 1);
}

highp uint miptail_cell(highp usampler2D indirection, highp ivec4 grid, highp ivec2 tile, highp int level, highp uint offset) {
  return texelFetch(indirection, miptail_origin(grid.zw, level) + (tile >> level) + ivec2(0, offset + 1u), 0).r;
}

// How much of a resident tile shows: none if this layer lacks it, and a part while it fades in.
highp float miptail_presence(
  highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp int layer, highp ivec2 tile, highp int level
) {
  if ((shape.w & ${Setting.Fading | Setting.Blanks}) == 0) return 1.0;
  highp uint offsets = miptail_word(indirection, ${Header.Offsets});
  if ((shape.w & ${Setting.Blanks}) != 0) {
    if (((miptail_cell(indirection, grid, tile, level, offsets >> 16) >> layer) & 1u) != 0u) return 0.0;
  }
  if ((shape.w & ${Setting.Fading}) == 0) return 1.0;
  highp uint fadeEnd = miptail_cell(indirection, grid, tile, level, offsets & 0xffffu);
  highp uint stepsLeft = fadeEnd - miptail_word(indirection, ${Header.Clock});
  return stepsLeft > ${Fade.Steps}u ? 1.0 : 1.0 - float(stepsLeft) / ${Fade.Steps}.0;
}

highp vec2 miptail_lastCenter(highp ivec4 grid, highp int level) {
  return vec2((grid.xy - 1) >> level) + 0.5;
}

// One bilinear tap of the entry's tile, at a position in the texels of its level.
highp vec4 miptail_tap(highp sampler2D atlas, highp ivec4 shape, highp uint entry, highp ivec2 tile, highp vec2 position) {
  highp int level = int(entry >> 24) - 1;
  highp int slot = int(entry & 0xffffffu);
  highp ivec2 atlasSize = textureSize(atlas, 0);
  highp int slotSide = shape.x + 2 * shape.y;
  highp int columns = atlasSize.x / slotSide;
  highp vec2 inTile = position - vec2((tile >> level) * shape.x);
  highp vec2 corner = vec2(ivec2(slot % columns, slot / columns) * slotSide + shape.y);
  return textureLod(atlas, (corner + inTile) / vec2(atlasSize), 0.0);
}

// A level's last texel may lie partly outside the texture. Its neighbours are then nearer than one texel, so
// positions around it are stretched. That makes both sides of a seam meet at the same blend of last and first texel.
highp vec2 miptail_evenOutSeam(highp vec2 position, highp vec2 extent, highp vec2 lastCenter) {
  highp vec2 stretch = 2.0 / (extent - lastCenter + 1.5) - 1.0;
  return position + stretch * (max(position - lastCenter + 1.0, 0.0) + min(position - 0.5, 0.0));
}

highp vec4 miptail_bilinear(
  highp sampler2D atlas, highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp int layer,
  highp uint entry, highp ivec2 tile, highp vec2 uv
) {
  highp int level = int(entry >> 24) - 1;
  highp vec2 extent = vec2(grid.xy) / float(1 << level);
  highp vec2 lastCenter = miptail_lastCenter(grid, level);
  highp vec2 inside = clamp(uv * extent, vec2(0.5), lastCenter);
  highp vec2 position = mix(inside, miptail_evenOutSeam(uv * extent, extent, lastCenter), miptail_repeats(shape));
  inside = (shape.w & ${Setting.WrappedBorders}) != 0 ? position : clamp(position, vec2(0.5), lastCenter);
  highp vec4 color = miptail_tap(atlas, shape, entry, tile, inside);
  if (position == inside) return color;

  // Within half a texel of a seam, the rest of the blend comes from up to three tiles across it.
  highp vec2 across = abs(position - inside);
  highp ivec2 toEnd = ivec2(lessThan(position, inside));
  highp float total = (1.0 - across.x) * (1.0 - across.y);
  color *= total;
  for (highp int corner = 1; corner < 4; corner++) {
    highp ivec2 crosses = ivec2(corner & 1, corner >> 1);
    highp vec2 weights = mix(1.0 - across, across, bvec2(crosses));
    if (weights.x * weights.y == 0.0) continue;
    highp ivec2 farTile = tile + crosses * (toEnd * grid.zw - tile);
    highp uint farEntry = miptail_cell(indirection, grid, farTile, level, 0u);
    if (farEntry == 0u) continue;
    highp int farLevel = int(farEntry >> 24) - 1;
    highp float weight = weights.x * weights.y;
    if ((shape.w & ${Setting.Blanks}) != 0) weight *= miptail_presence(indirection, grid, shape, layer, farTile, farLevel);
    if (weight == 0.0) continue;
    highp vec2 farPosition = mix(inside / float(1 << (farLevel - level)), vec2(toEnd * grid.xy), bvec2(crosses));
    farPosition = clamp(farPosition, vec2(0.5), miptail_lastCenter(grid, farLevel));
    color += weight * miptail_tap(atlas, shape, farEntry, farTile, farPosition);
    total += weight;
  }
  return color / total;
}

highp vec4 miptail_tailTexel(highp usampler2D indirection, highp uint tail, highp ivec2 at) {
  highp int floatCount = int(tail >> ${TailWord.FloatCountShift});
  if (floatCount == 0) {
    highp uint word = texelFetch(indirection, at, 0).r;
    highp vec4 color = vec4(uvec4(word, word >> 8, word >> 16, word >> 24) & 255u) / 255.0;
    return (tail & ${TailWord.SquareRoots}u) != 0u ? vec4(color.rgb * color.rgb, color.a) : color;
  }
  highp ivec2 first = ivec2(at.x * floatCount, at.y);
  highp vec4 values = vec4(uintBitsToFloat(texelFetch(indirection, first, 0).r), 0.0, 0.0, 1.0);
  if (floatCount > 1) values.g = uintBitsToFloat(texelFetch(indirection, first + ivec2(1, 0), 0).r);
  if (floatCount > 2) values.b = uintBitsToFloat(texelFetch(indirection, first + ivec2(2, 0), 0).r);
  if (floatCount > 3) values.a = uintBitsToFloat(texelFetch(indirection, first + ivec2(3, 0), 0).r);
  return values;
}

highp vec4 miptail_tailBilinear(
  highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp uint tail, highp int level, highp vec2 uv
) {
  highp int firstLevel = shape.z + 1;
  highp ivec2 origin = miptail_origin((grid.xy - 1) >> firstLevel, level - firstLevel) + ivec2(0, tail & 0xffffu);
  highp vec2 last = vec2((grid.xy - 1) >> level);
  highp vec2 position = clamp(uv, 0.0, 1.0) * (last + 1.0) - 0.5;
  highp vec2 before = floor(position);
  highp vec2 share = position - before;
  highp vec2 acrossSeam = last * vec2(miptail_repeats(shape));
  highp ivec2 low = origin + ivec2(mix(before, acrossSeam, lessThan(before, vec2(0.0))));
  highp ivec2 high = origin + ivec2(mix(before + 1.0, last - acrossSeam, greaterThanEqual(before, last)));
  return mix(
    mix(miptail_tailTexel(indirection, tail, low), miptail_tailTexel(indirection, tail, ivec2(high.x, low.y)), share.x),
    mix(miptail_tailTexel(indirection, tail, ivec2(low.x, high.y)), miptail_tailTexel(indirection, tail, high), share.x),
    share.y
  );
}

// The mean of tapCount trilinear taps of the tiles. Each walks from the wanted level to coarser ones, and every level
// takes its part of the weight that is left.
highp vec4 miptail_filterTiles(
  highp sampler2D atlas, highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp int layer,
  highp vec2 firstUv, highp vec2 stride, highp int tapCount, highp float lod
) {
  highp int wantedLevel = clamp(int(lod), 0, shape.z);
  highp vec4 sum = vec4(0.0);
  highp float total = 0.0;
  for (highp int tap = 0; ; tap++) {
    highp vec2 at = miptail_wrap(shape, firstUv + stride * float(tap));
    highp ivec2 tile = miptail_tile(grid, shape, at);
    highp float left = 1.0;
    for (highp int level = wantedLevel; ; level++) {
      highp uint entry = miptail_cell(indirection, grid, tile, level, 0u);
      if (entry == 0u) break;
      level = max(level, int(entry >> 24) - 1);
      highp float weight = left * miptail_presence(indirection, grid, shape, layer, tile, level);
      if (level == wantedLevel) weight *= 1.0 - (lod - float(level));
      if (weight > 0.0) sum += weight * miptail_bilinear(atlas, indirection, grid, shape, layer, entry, tile, at);
      left -= weight;
      total += weight;
      if (!(left > 0.0) || level >= shape.z) break;
    }
    if (tap + 1 >= tapCount) break;
  }
  return total > 0.0 ? sum / total : vec4(0.0);
}

highp vec4 miptail_filterTail(
  highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp uint tail,
  highp vec2 firstUv, highp vec2 stride, highp int tapCount, highp float lod
) {
  highp int level = int(lod);
  highp float coarserPart = lod - float(level);
  highp int readCount = coarserPart > 0.0 ? 2 * tapCount : tapCount;
  highp vec4 sum = vec4(0.0);
  for (highp int index = 0; index < readCount; index++) {
    highp int coarser = int(index >= tapCount);
    highp vec2 at = miptail_wrap(shape, firstUv + stride * float(index - coarser * tapCount));
    highp float weight = coarser == 1 ? coarserPart : 1.0 - coarserPart;
    sum += weight * miptail_tailBilinear(indirection, grid, shape, tail, level + coarser, at);
  }
  return sum / float(tapCount);
}

// The mean of tapCount trilinear taps, spread evenly along span.
highp vec4 miptail_filter(
  highp sampler2D atlas, highp usampler2D indirection, highp ivec4 grid, highp ivec4 shape, highp int layer,
  highp vec2 uv, highp float lod, highp vec2 span, highp int tapCount
) {
  highp float lastLevel = float(shape.z);
  highp float topLevel = float(shape.w >> ${SettingShift.TopLevel});
  highp uint tail = lod > lastLevel ? miptail_word(indirection, ${Header.Tails} + layer) : 0u;
  highp float tailPart = tail == 0u ? 0.0 : min(lod - lastLevel, 1.0);
  if (tail != 0u && lod >= topLevel) tapCount = 1;
  highp vec2 stride = span / float(max(tapCount - 1, 1));
  highp vec2 firstUv = uv - stride * 0.5 * float(tapCount - 1);
  highp vec4 color = vec4(0.0);
  if (tailPart < 1.0) {
    highp float tileLod = clamp(lod, 0.0, lastLevel);
    color = (1.0 - tailPart) * miptail_filterTiles(atlas, indirection, grid, shape, layer, firstUv, stride, tapCount, tileLod);
  }
  if (tailPart > 0.0) {
    highp float tailLod = clamp(lod, lastLevel + 1.0, topLevel);
    color += tailPart * miptail_filterTail(indirection, grid, shape, tail, firstUv, stride, tapCount, tailLod);
  }
  return color;
}

// A pixel's level of detail, and how many times longer than that level's texels it is.
highp vec2 miptail_footprint(highp ivec4 grid, highp int anisotropy, highp vec2 dx, highp vec2 dy) {
  highp vec2 alongX = dx * vec2(grid.xy);
  highp vec2 alongY = dy * vec2(grid.xy);
  highp float major = sqrt(max(max(dot(alongX, alongX), dot(alongY, alongY)), 1e-12));
  highp float minor = max(abs(alongX.x * alongY.y - alongX.y * alongY.x) / major, 1.0);
  highp float ratio = anisotropy > 1 ? clamp(major / minor, 1.0, float(anisotropy)) : 1.0;
  return vec2(log2(major / ratio), ratio);
}

highp int miptail_anisotropy(highp ivec4 shape) {
  return (shape.w >> ${SettingShift.Anisotropy}) & 255;
}

highp vec4 miptailSampleLayerLevel(
  highp sampler2D atlas, highp usampler2D indirection, highp int layer, highp vec2 uv, highp float lod
) {
  highp ivec4 grid, shape;
  miptail_header(indirection, grid, shape);
  return miptail_filter(atlas, indirection, grid, shape, layer, uv, lod, vec2(0.0), 1);
}

highp vec4 miptailSampleLayerGrad(
  highp sampler2D atlas, highp usampler2D indirection, highp int layer, highp vec2 uv, highp vec2 dx, highp vec2 dy
) {
  highp ivec4 grid, shape;
  miptail_header(indirection, grid, shape);
  highp vec2 footprint = miptail_footprint(grid, miptail_anisotropy(shape), dx, dy);
  highp vec2 axis = length(dx * vec2(grid.xy)) > length(dy * vec2(grid.xy)) ? dx : dy;
  // A surface that is seen almost head on takes one tap.
  highp int tapCount = clamp(int(footprint.y + 0.9), 1, miptail_anisotropy(shape));
  highp vec2 span = tapCount > 1 ? axis * (1.0 - 1.0 / footprint.y) : vec2(0.0);
  return miptail_filter(atlas, indirection, grid, shape, layer, uv, footprint.x, span, tapCount);
}

highp vec4 miptailSampleLevel(highp sampler2D atlas, highp usampler2D indirection, highp vec2 uv, highp float lod) {
  return miptailSampleLayerLevel(atlas, indirection, 0, uv, lod);
}

highp vec4 miptailSampleGrad(highp sampler2D atlas, highp usampler2D indirection, highp vec2 uv, highp vec2 dx, highp vec2 dy) {
  return miptailSampleLayerGrad(atlas, indirection, 0, uv, dx, dy);
}

highp vec4 miptailFeedbackLevel(highp usampler2D indirection, highp vec2 uv, highp float lod) {
  highp ivec4 grid, shape;
  miptail_header(indirection, grid, shape);
  highp int level = clamp(int(clamp(lod, 0.0, float(shape.z))), 0, shape.z);
  highp int id = int(miptail_word(indirection, ${Header.FirstId}));
  for (highp int finer = 0; finer < level; finer++) id += ((grid.z >> finer) + 1) * ((grid.w >> finer) + 1);
  highp ivec2 tile = miptail_tile(grid, shape, miptail_wrap(shape, uv)) >> level;
  id += tile.y * ((grid.z >> level) + 1) + tile.x;
  return vec4(ivec4(id, id >> 8, id >> 16, id >> 24) & 255) / 255.0;
}

highp vec4 miptailFeedbackGrad(highp usampler2D indirection, highp vec2 uv, highp vec2 dx, highp vec2 dy) {
  highp ivec4 grid, shape;
  miptail_header(indirection, grid, shape);
  return miptailFeedbackLevel(indirection, uv, miptail_footprint(grid, miptail_anisotropy(shape), dx, dy).x);
}
`;

/**
 * GLSL ES 3.00 functions for a fragment shader. `uv` runs from (0, 0) at the top left to (1, 1), and wraps as its
 * texture says.
 *
 * - `vec4 miptailSample(atlas, indirection, uv)`: the filtered colour, from the nearest resident levels
 * - `vec4 miptailFeedback(indirection, uv, scale)`: the colour to write to a feedback target `scale` times smaller
 * - `miptailSampleGrad(atlas, indirection, uv, dx, dy)`, `miptailFeedbackGrad(indirection, uv, dx, dy)`: the same,
 *   from the change of `uv` over one pixel of the frame
 * - `miptailSampleLevel(atlas, indirection, uv, lod)`, `miptailFeedbackLevel(indirection, uv, lod)`: the same at a
 *   level of your choice, such as `float miptailLod(indirection, uv)` with a bias
 * - `miptailSampleLayer`, `miptailSampleLayerGrad`, `miptailSampleLayerLevel`: with an `int layer` before `uv`, and
 *   that layer's texture as `atlas`
 */
export const GLSL: string = `${GLSL_VERTEX}
highp float miptailLod(highp usampler2D indirection, highp vec2 uv) {
  highp ivec4 grid, shape;
  miptail_header(indirection, grid, shape);
  return miptail_footprint(grid, 1, dFdx(uv), dFdy(uv)).x;
}

highp vec4 miptailSampleLayer(highp sampler2D atlas, highp usampler2D indirection, highp int layer, highp vec2 uv) {
  return miptailSampleLayerGrad(atlas, indirection, layer, uv, dFdx(uv), dFdy(uv));
}

highp vec4 miptailSample(highp sampler2D atlas, highp usampler2D indirection, highp vec2 uv) {
  return miptailSampleLayer(atlas, indirection, 0, uv);
}

highp vec4 miptailFeedback(highp usampler2D indirection, highp vec2 uv, highp float scale) {
  return miptailFeedbackGrad(indirection, uv, dFdx(uv) / scale, dFdy(uv) / scale);
}
`;
