// The shader functions with which an engine's material samples its maps, and reports the tiles that they need.
//
// The feedback pass runs a material's own shader. Each `miptailMap` in it notes a tile, and `miptailReport` then gives
// one of them, in turn from pixel to pixel. So one pass serves any number of textures, at any UVs.
import { GLSL } from "../../gpu/webgl2/glsl.js";
import { WGSL } from "../../gpu/webgpu/wgsl.js";
import type { StoredMap } from "./texture-store.js";

/** How `miptailMap` fills the channels that a format lacks. */
export const enum Channels {
  AsStored,
  /** Engines read roughness from green and metalness from blue. */
  Grey,
  /** Z follows from x and y. */
  TwoChannelNormal,
}

export function channelsOf({ channelCount }: StoredMap, isNormalMap: boolean): Channels {
  if (channelCount === 1) return Channels.Grey;
  return channelCount === 2 && isNormalMap ? Channels.TwoChannelNormal : Channels.AsStored;
}

/** The least alpha at which a surface hides what is behind it. */
export const SOLID_ALPHA = { opaque: -1, blended: 0.99, never: 2 } as const;

const enum Report {
  /** The most samples that a pixel chooses from. */
  Capacity = 16,
  /** Shares no factor with any count of samples, so that turns pass down a column as they do along a row. */
  RowStep = 17,
  /** A surface that can be seen through takes one pixel in so many, and leaves the others to what is behind it. */
  SeeThroughPeriod = 3,
}

/**
 * `GLSL`, `vec4 miptailMap(atlas, indirection, layer, channels, uv)`, and `miptailMapGrad`, which adds `dx` and `dy`.
 * With a `feedbackScale` it is for the feedback pass, and has `vec4 miptailReport(pixel, isSolid)` too, which gives
 * the colour to write or discards the fragment.
 */
export function glslForMaps(feedbackScale?: number): string {
  const noteTile = `miptail_tiles[miptail_tileCount++ % ${Report.Capacity}u] =
    miptailFeedbackGrad(indirection, uv, dx / ${feedbackScale}.0, dy / ${feedbackScale}.0);`;
  const report = `
highp vec4 miptail_tiles[${Report.Capacity}];
highp uint miptail_tileCount = 0u;

highp vec4 miptailReport(highp vec2 pixel, bool isSolid) {
  highp uvec2 place = uvec2(pixel);
  highp vec4 tile = vec4(0.0);
  if (miptail_tileCount > 0u) {
    tile = miptail_tiles[(place.x + ${Report.RowStep}u * place.y) % min(miptail_tileCount, ${Report.Capacity}u)];
  }
  // The tile is part of the hash, so that surfaces behind one another do not all choose the same pixels.
  highp uvec2 id = uvec2(tile.xy * 255.0 + 0.5);
  highp uint hash = (place.x + (place.y << 16)) * 0x9e3779b1u + id.x + (id.y << 8);
  hash = (hash ^ (hash >> 15)) * 0x85ebca6bu;
  if (!isSolid && (hash >> 16) % ${Report.SeeThroughPeriod}u != 0u) discard;
  return tile;
}`;
  return `${GLSL}${feedbackScale ? report : ""}
highp vec4 miptailMapGrad(
  highp sampler2D atlas, highp usampler2D indirection, highp int layer, highp int channels,
  highp vec2 uv, highp vec2 dx, highp vec2 dy
) {
  ${feedbackScale ? noteTile : ""}
  highp vec4 texel = miptailSampleLayerGrad(atlas, indirection, layer, uv, dx, dy);
  if (channels == ${Channels.Grey}) return texel.rrra;
  if (channels == ${Channels.TwoChannelNormal}) {
    highp vec2 slope = texel.xy * 2.0 - 1.0;
    texel.z = 0.5 + 0.5 * sqrt(max(1.0 - dot(slope, slope), 0.0));
  }
  return texel;
}

highp vec4 miptailMap(
  highp sampler2D atlas, highp usampler2D indirection, highp int layer, highp int channels, highp vec2 uv
) {
  return miptailMapGrad(atlas, indirection, layer, channels, uv, dFdx(uv), dFdy(uv));
}
`;
}

/** The twin of `glslForMaps`, but for `miptailMapGrad`. A sampler follows `atlas`, and `layer` and `channels` are `u32`. */
export function wgslForMaps(feedbackScale?: number): string {
  const noteTile = `miptail_tiles[miptail_tileCount % ${Report.Capacity}u] =
    miptailFeedbackGrad(indirection, uv, dx / ${feedbackScale}.0, dy / ${feedbackScale}.0);
  miptail_tileCount++;`;
  const report = `
var<private> miptail_tiles: array<vec4f, ${Report.Capacity}>;
var<private> miptail_tileCount = 0u;

fn miptailReport(pixel: vec2f, isSolid: bool) -> vec4f {
  let place = vec2u(pixel);
  var tile = vec4f(0.0);
  if (miptail_tileCount > 0u) {
    tile = miptail_tiles[(place.x + ${Report.RowStep}u * place.y) % min(miptail_tileCount, ${Report.Capacity}u)];
  }
  let id = vec2u(tile.xy * 255.0 + 0.5);
  var hash = (place.x + (place.y << 16u)) * 0x9e3779b1u + id.x + (id.y << 8u);
  hash = (hash ^ (hash >> 15u)) * 0x85ebca6bu;
  if (!isSolid && (hash >> 16u) % ${Report.SeeThroughPeriod}u != 0u) { discard; }
  return tile;
}`;
  return `${WGSL}${feedbackScale ? report : ""}
fn miptailMap(
  atlas: texture_2d<f32>, atlasSampler: sampler, indirection: texture_2d<u32>, layer: u32, channels: u32, uv: vec2f
) -> vec4f {
  let dx = dpdx(uv);
  let dy = dpdy(uv);
  ${feedbackScale ? noteTile : ""}
  var texel = miptailSampleLayerGrad(atlas, atlasSampler, indirection, layer, uv, dx, dy);
  if (channels == ${Channels.Grey}u) { return texel.rrra; }
  if (channels == ${Channels.TwoChannelNormal}u) {
    let slope = texel.xy * 2.0 - 1.0;
    texel.z = 0.5 + 0.5 * sqrt(max(1.0 - dot(slope, slope), 0.0));
  }
  return texel;
}
`;
}
