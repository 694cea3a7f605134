// The twin of ../webgl2/glsl.ts. The layout that both read is drawn in ../indirection-layout.ts.
// It does not call `saturate`, which Babylon.js's materials define anew for scalars.
import { Fade, Header, Setting, SettingShift, TailWord } from "../indirection-layout.js";

/**
 * WGSL functions for any stage. `uv` runs from (0, 0) at the top left to (1, 1), and wraps as its texture says.
 *
 * - `miptailSample(atlas, atlasSampler, indirection, uv) -> vec4f`: the filtered colour, from the nearest resident levels
 * - `miptailFeedback(indirection, uv, scale) -> vec4f`: the colour to write to a feedback target `scale` times smaller
 * - `miptailSampleGrad(atlas, atlasSampler, indirection, uv, dx, dy)`, `miptailFeedbackGrad(indirection, uv, dx, dy)`:
 *   the same, from the change of `uv` over one pixel of the frame
 * - `miptailSampleLevel(atlas, atlasSampler, indirection, uv, lod)`, `miptailFeedbackLevel(indirection, uv, lod)`: the
 *   same at a level of your choice, such as `miptailLod(indirection, uv) -> f32` with a bias
 * - `miptailSampleLayer`, `miptailSampleLayerGrad`, `miptailSampleLayerLevel`: with a `layer: u32` before `uv`, and
 *   that layer's texture as `atlas`
 *
 * All but the `Grad` and `Level` forms take derivatives, so they need a fragment shader and uniform control flow.
 */
export const WGSL: string = `
struct MiptailInfo {
  size: vec2u,
  lastTile: vec2u,
  tileSize: u32,
  border: u32,
  lastLevel: u32,
  settings: u32,
}

fn miptail_word(indirection: texture_2d<u32>, index: u32) -> u32 {
  return textureLoad(indirection, vec2u(index, 0), 0).r;
}

fn miptail_header(indirection: texture_2d<u32>) -> MiptailInfo {
  let width = miptail_word(indirection, ${Header.Width});
  let tile = miptail_word(indirection, ${Header.Tile});
  let size = vec2u(width & 0xfffffffu, miptail_word(indirection, ${Header.Height}));
  let tileSize = tile & 0xffffu;
  let settings = miptail_word(indirection, ${Header.Settings});
  return MiptailInfo(size, (size - 1) / tileSize, tileSize, tile >> 16, width >> 28, settings);
}

fn miptail_repeats(info: MiptailInfo) -> vec2<bool> {
  return (vec2u(info.settings) & vec2u(${Setting.RepeatU}, ${Setting.RepeatV})) != vec2u(0);
}

// An axis that clamps is left as it is, since each level clamps to its own last texel.
fn miptail_wrap(info: MiptailInfo, uv: vec2f) -> vec2f {
  let mirrors = (vec2u(info.settings) & vec2u(${Setting.MirrorU}, ${Setting.MirrorV})) != vec2u(0);
  let mirrored = abs(uv - 2.0 * round(0.5 * uv));
  return select(select(uv, mirrored, mirrors), fract(uv), miptail_repeats(info));
}

// The tile of level 0 under a wrapped uv.
fn miptail_tile(info: MiptailInfo, uv: vec2f) -> vec2u {
  return min(vec2u(clamp(uv, vec2f(0.0), vec2f(1.0)) * vec2f(info.size)) / info.tileSize, info.lastTile);
}

// Where a level begins, in a pyramid whose level 0 ends at the cell last.
fn miptail_origin(last: vec2u, level: u32) -> vec2u {
  return select(vec2u(last.x + 1, 2 * ((last.y >> 1) - (last.y >> level)) + level - 1), vec2u(0), level == 0);
}

fn miptail_cell(indirection: texture_2d<u32>, info: MiptailInfo, tile: vec2u, level: u32, offset: u32) -> u32 {
  let cell = miptail_origin(info.lastTile, level) + (tile >> vec2u(level));
  return textureLoad(indirection, cell + vec2u(0, offset + 1), 0).r;
}

// How much of a resident tile shows: none if this layer lacks it, and a part while it fades in.
fn miptail_presence(indirection: texture_2d<u32>, info: MiptailInfo, layer: u32, tile: vec2u, level: u32) -> f32 {
  if ((info.settings & ${Setting.Fading | Setting.Blanks}) == 0) { return 1.0; }
  let offsets = miptail_word(indirection, ${Header.Offsets});
  if ((info.settings & ${Setting.Blanks}) != 0) {
    if (((miptail_cell(indirection, info, tile, level, offsets >> 16) >> layer) & 1) != 0) { return 0.0; }
  }
  if ((info.settings & ${Setting.Fading}) == 0) { return 1.0; }
  let fadeEnd = miptail_cell(indirection, info, tile, level, offsets & 0xffffu);
  let stepsLeft = fadeEnd - miptail_word(indirection, ${Header.Clock});
  return select(1.0 - f32(stepsLeft) / ${Fade.Steps}.0, 1.0, stepsLeft > ${Fade.Steps});
}

fn miptail_lastCenter(info: MiptailInfo, level: u32) -> vec2f {
  return vec2f((info.size - 1) >> vec2u(level)) + 0.5;
}

// One bilinear tap of the entry's tile, at a position in the texels of its level.
fn miptail_tap(
  atlas: texture_2d<f32>, atlasSampler: sampler, info: MiptailInfo, entry: u32, tile: vec2u, position: vec2f
) -> vec4f {
  let level = (entry >> 24) - 1;
  let slot = entry & 0xffffffu;
  let atlasSize = textureDimensions(atlas);
  let slotSide = info.tileSize + 2 * info.border;
  let columns = atlasSize.x / slotSide;
  let inTile = position - vec2f((tile >> vec2u(level)) * info.tileSize);
  let corner = vec2f(vec2u(slot % columns, slot / columns) * slotSide + info.border);
  return textureSampleLevel(atlas, atlasSampler, (corner + inTile) / vec2f(atlasSize), 0.0);
}

// A level's last texel may lie partly outside the texture. Its neighbours are then nearer than one texel, so
// positions around it are stretched. That makes both sides of a seam meet at the same blend of last and first texel.
fn miptail_evenOutSeam(position: vec2f, extent: vec2f, lastCenter: vec2f) -> vec2f {
  let stretch = 2.0 / (extent - lastCenter + 1.5) - 1.0;
  return position + stretch * (max(position - lastCenter + 1.0, vec2f(0.0)) + min(position - 0.5, vec2f(0.0)));
}

fn miptail_bilinear(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, info: MiptailInfo, layer: u32,
  entry: u32, tile: vec2u, uv: vec2f
) -> vec4f {
  let level = (entry >> 24) - 1;
  let extent = vec2f(info.size) / f32(1u << level);
  let lastCenter = miptail_lastCenter(info, level);
  var inside = clamp(uv * extent, vec2f(0.5), lastCenter);
  let position = select(inside, miptail_evenOutSeam(uv * extent, extent, lastCenter), miptail_repeats(info));
  inside = select(clamp(position, vec2f(0.5), lastCenter), position, (info.settings & ${Setting.WrappedBorders}) != 0);
  var color = miptail_tap(atlas, atlasSampler, info, entry, tile, inside);
  if (all(position == inside)) { return color; }

  // Within half a texel of a seam, the rest of the blend comes from up to three tiles across it.
  let across = abs(position - inside);
  let toEnd = vec2u(position < inside);
  var total = (1.0 - across.x) * (1.0 - across.y);
  color *= total;
  for (var corner = 1u; corner < 4; corner++) {
    let crosses = vec2<bool>(vec2u(corner & 1, corner >> 1));
    let weights = select(1.0 - across, across, crosses);
    if (weights.x * weights.y == 0.0) { continue; }
    let farTile = select(tile, toEnd * info.lastTile, crosses);
    let farEntry = miptail_cell(indirection, info, farTile, level, 0);
    if (farEntry == 0) { continue; }
    let farLevel = (farEntry >> 24) - 1;
    var weight = weights.x * weights.y;
    if ((info.settings & ${Setting.Blanks}) != 0) { weight *= miptail_presence(indirection, info, layer, farTile, farLevel); }
    if (weight == 0.0) { continue; }
    var farPosition = select(inside / f32(1u << (farLevel - level)), vec2f(toEnd * info.size), crosses);
    farPosition = clamp(farPosition, vec2f(0.5), miptail_lastCenter(info, farLevel));
    color += weight * miptail_tap(atlas, atlasSampler, info, farEntry, farTile, farPosition);
    total += weight;
  }
  return color / total;
}

fn miptail_tailTexel(indirection: texture_2d<u32>, tail: u32, at: vec2u) -> vec4f {
  let floatCount = tail >> ${TailWord.FloatCountShift};
  if (floatCount == 0) {
    let color = unpack4x8unorm(textureLoad(indirection, at, 0).r);
    return select(color, vec4f(color.rgb * color.rgb, color.a), (tail & ${TailWord.SquareRoots}) != 0);
  }
  let first = vec2u(at.x * floatCount, at.y);
  var values = vec4f(bitcast<f32>(textureLoad(indirection, first, 0).r), 0.0, 0.0, 1.0);
  if (floatCount > 1) { values.g = bitcast<f32>(textureLoad(indirection, first + vec2u(1, 0), 0).r); }
  if (floatCount > 2) { values.b = bitcast<f32>(textureLoad(indirection, first + vec2u(2, 0), 0).r); }
  if (floatCount > 3) { values.a = bitcast<f32>(textureLoad(indirection, first + vec2u(3, 0), 0).r); }
  return values;
}

fn miptail_tailBilinear(indirection: texture_2d<u32>, info: MiptailInfo, tail: u32, level: u32, uv: vec2f) -> vec4f {
  let firstLevel = info.lastLevel + 1;
  let origin = miptail_origin((info.size - 1) >> vec2u(firstLevel), level - firstLevel) + vec2u(0, tail & 0xffffu);
  let last = vec2f((info.size - 1) >> vec2u(level));
  let position = clamp(uv, vec2f(0.0), vec2f(1.0)) * (last + 1.0) - 0.5;
  let before = floor(position);
  let share = position - before;
  let acrossSeam = last * vec2f(miptail_repeats(info));
  let low = origin + vec2u(select(before, acrossSeam, before < vec2f(0.0)));
  let high = origin + vec2u(select(before + 1.0, last - acrossSeam, before >= last));
  return mix(
    mix(miptail_tailTexel(indirection, tail, low), miptail_tailTexel(indirection, tail, vec2u(high.x, low.y)), share.x),
    mix(miptail_tailTexel(indirection, tail, vec2u(low.x, high.y)), miptail_tailTexel(indirection, tail, high), share.x),
    share.y
  );
}

// The mean of tapCount trilinear taps of the tiles. Each walks from the wanted level to coarser ones, and every level
// takes its part of the weight that is left.
fn miptail_filterTiles(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, info: MiptailInfo, layer: u32,
  firstUv: vec2f, stride: vec2f, tapCount: u32, lod: f32
) -> vec4f {
  let wantedLevel = min(u32(lod), info.lastLevel);
  var sum = vec4f(0.0);
  var total = 0.0;
  for (var tap = 0u; ; tap++) {
    let at = miptail_wrap(info, firstUv + stride * f32(tap));
    let tile = miptail_tile(info, at);
    var left = 1.0;
    for (var level = wantedLevel; ; level++) {
      let entry = miptail_cell(indirection, info, tile, level, 0);
      if (entry == 0) { break; }
      level = max(level, (entry >> 24) - 1);
      var weight = left * miptail_presence(indirection, info, layer, tile, level);
      if (level == wantedLevel) { weight *= 1.0 - (lod - f32(level)); }
      if (weight > 0.0) { sum += weight * miptail_bilinear(atlas, atlasSampler, indirection, info, layer, entry, tile, at); }
      left -= weight;
      total += weight;
      if (!(left > 0.0) || level >= info.lastLevel) { break; }
    }
    if (tap + 1 >= tapCount) { break; }
  }
  if (total > 0.0) { return sum / total; }
  return vec4f(0.0);
}

fn miptail_filterTail(
  indirection: texture_2d<u32>, info: MiptailInfo, tail: u32, firstUv: vec2f, stride: vec2f, tapCount: u32, lod: f32
) -> vec4f {
  let level = u32(lod);
  let coarserPart = lod - f32(level);
  let readCount = select(tapCount, 2 * tapCount, coarserPart > 0.0);
  var sum = vec4f(0.0);
  for (var index = 0u; index < readCount; index++) {
    let coarser = u32(index >= tapCount);
    let at = miptail_wrap(info, firstUv + stride * f32(index - coarser * tapCount));
    let weight = select(1.0 - coarserPart, coarserPart, coarser == 1);
    sum += weight * miptail_tailBilinear(indirection, info, tail, level + coarser, at);
  }
  return sum / f32(tapCount);
}

// The mean of up to mostTaps trilinear taps, spread evenly along span.
fn miptail_filter(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, info: MiptailInfo, layer: u32,
  uv: vec2f, lod: f32, span: vec2f, mostTaps: u32
) -> vec4f {
  let lastLevel = f32(info.lastLevel);
  let topLevel = f32(info.settings >> ${SettingShift.TopLevel});
  var tail = 0u;
  if (lod > lastLevel) { tail = miptail_word(indirection, ${Header.Tails} + layer); }
  let tailPart = select(min(lod - lastLevel, 1.0), 0.0, tail == 0);
  let tapCount = select(mostTaps, 1u, tail != 0 && lod >= topLevel);
  let stride = span / f32(max(tapCount - 1, 1));
  let firstUv = uv - stride * 0.5 * f32(tapCount - 1);
  var color = vec4f(0.0);
  if (tailPart < 1.0) {
    let tileLod = clamp(lod, 0.0, lastLevel);
    color = miptail_filterTiles(atlas, atlasSampler, indirection, info, layer, firstUv, stride, tapCount, tileLod);
    color *= 1.0 - tailPart;
  }
  if (tailPart > 0.0) {
    let tailLod = clamp(lod, lastLevel + 1.0, topLevel);
    color += tailPart * miptail_filterTail(indirection, info, tail, firstUv, stride, tapCount, tailLod);
  }
  return color;
}

// A pixel's level of detail, and how many times longer than that level's texels it is.
fn miptail_footprint(info: MiptailInfo, anisotropy: u32, dx: vec2f, dy: vec2f) -> vec2f {
  let alongX = dx * vec2f(info.size);
  let alongY = dy * vec2f(info.size);
  let major = sqrt(max(max(dot(alongX, alongX), dot(alongY, alongY)), 1e-12));
  let minor = max(abs(alongX.x * alongY.y - alongX.y * alongY.x) / major, 1.0);
  let ratio = select(1.0, clamp(major / minor, 1.0, f32(anisotropy)), anisotropy > 1);
  return vec2f(log2(major / ratio), ratio);
}

fn miptail_anisotropy(info: MiptailInfo) -> u32 {
  return (info.settings >> ${SettingShift.Anisotropy}) & 255;
}

fn miptailSampleLayerLevel(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, layer: u32, uv: vec2f, lod: f32
) -> vec4f {
  return miptail_filter(atlas, atlasSampler, indirection, miptail_header(indirection), layer, uv, lod, vec2f(0.0), 1);
}

fn miptailSampleLayerGrad(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, layer: u32, uv: vec2f, dx: vec2f, dy: vec2f
) -> vec4f {
  let info = miptail_header(indirection);
  let footprint = miptail_footprint(info, miptail_anisotropy(info), dx, dy);
  let axis = select(dy, dx, length(dx * vec2f(info.size)) > length(dy * vec2f(info.size)));
  // A surface that is seen almost head on takes one tap.
  let tapCount = clamp(u32(footprint.y + 0.9), 1, miptail_anisotropy(info));
  let span = select(vec2f(0.0), axis * (1.0 - 1.0 / footprint.y), tapCount > 1);
  return miptail_filter(atlas, atlasSampler, indirection, info, layer, uv, footprint.x, span, tapCount);
}

fn miptailSampleLevel(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, uv: vec2f, lod: f32
) -> vec4f {
  return miptailSampleLayerLevel(atlas, atlasSampler, indirection, 0, uv, lod);
}

fn miptailSampleGrad(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, uv: vec2f, dx: vec2f, dy: vec2f
) -> vec4f {
  return miptailSampleLayerGrad(atlas, atlasSampler, indirection, 0, uv, dx, dy);
}

fn miptailFeedbackLevel(indirection: texture_2d<u32>, uv: vec2f, lod: f32) -> vec4f {
  let info = miptail_header(indirection);
  let level = min(u32(clamp(lod, 0.0, f32(info.lastLevel))), info.lastLevel);
  var id = miptail_word(indirection, ${Header.FirstId});
  for (var finer = 0u; finer < level; finer++) {
    id += ((info.lastTile.x >> finer) + 1) * ((info.lastTile.y >> finer) + 1);
  }
  let tile = miptail_tile(info, miptail_wrap(info, uv)) >> vec2u(level);
  id += tile.y * ((info.lastTile.x >> level) + 1) + tile.x;
  return unpack4x8unorm(id);
}

fn miptailFeedbackGrad(indirection: texture_2d<u32>, uv: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
  let info = miptail_header(indirection);
  return miptailFeedbackLevel(indirection, uv, miptail_footprint(info, miptail_anisotropy(info), dx, dy).x);
}

fn miptailLod(indirection: texture_2d<u32>, uv: vec2f) -> f32 {
  return miptail_footprint(miptail_header(indirection), 1, dpdx(uv), dpdy(uv)).x;
}

fn miptailSampleLayer(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, layer: u32, uv: vec2f
) -> vec4f {
  return miptailSampleLayerGrad(atlas, atlasSampler, indirection, layer, uv, dpdx(uv), dpdy(uv));
}

fn miptailSample(atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, uv: vec2f) -> vec4f {
  return miptailSampleLayer(atlas, atlasSampler, indirection, 0, uv);
}

fn miptailFeedback(indirection: texture_2d<u32>, uv: vec2f, scale: f32) -> vec4f {
  return miptailFeedbackGrad(indirection, uv, dpdx(uv) / scale, dpdy(uv) / scale);
}
`;
