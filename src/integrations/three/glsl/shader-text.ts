// Rewrites the shaders of three.js's materials, after the user's own `onBeforeCompile`.
// A named import of `ShaderChunk` would fail on pages that map "three" to the WebGPU build, which lacks it.
import * as THREE from "three";
import { channelsOf, glslForMaps } from "../../common/map-shaders.js";
import type { StoredMap } from "../../common/texture-store.js";
import type { PlacedMap } from "../placeholders.js";
import { mapsPackedWith, type VirtualMaps } from "../shading.js";

export interface ShaderText {
  vertexShader: string;
  fragmentShader: string;
}

export const layerUniform = (layer: number): string => `miptailLayer${layer}`;
export const indirectionUniform = (textureIndex: number): string => `miptailIndirection${textureIndex}`;

function expandIncludes(text: string): string {
  const chunks: Record<string, string | undefined> = THREE.ShaderChunk;
  return text.replace(/^[ \t]*#include +<([\w./]+)>/gm, (line, name: string) => {
    const chunk = chunks[name];
    return chunk === undefined ? line : expandIncludes(chunk);
  });
}

/** What the shader of a reporter depends on. */
export interface Feedback {
  readonly scale: number;
  readonly isOpaque: boolean;
}

/** The declarations of `vec4 miptail_NAME(uv)`. Those that two maps have in common are the same strings. */
function declareMap({ name, flipY }: PlacedMap, maps: VirtualMaps): string[] {
  const map = maps.stored.maps.get(name) as StoredMap;
  const [atlas, indirection] = [layerUniform(map.layer), indirectionUniform(map.textureIndex)];
  const parameters = `${atlas}, ${indirection}, ${map.layer}, ${channelsOf(map, name === "normalMap")}, uv`;
  const uniforms = [`uniform highp sampler2D ${atlas};`, `uniform highp usampler2D ${indirection};`];
  const start = `highp vec4 miptail_${name}(highp vec2 uv) {${flipY ? "\n  uv.y = 1.0 - uv.y;" : ""}`;
  const [first, ...others] = mapsPackedWith(name, maps);
  if (others.length === 0) return [...uniforms, `${start}\n  return miptailMap(${parameters});\n}`];
  const [lastUv, lastTexel] = [`miptail_${first.name}Uv`, `miptail_${first.name}Texel`];
  const body = `
  highp vec2 dx = dFdx(uv);
  highp vec2 dy = dFdy(uv);
  if (uv != ${lastUv}) ${lastTexel} = miptailMapGrad(${parameters}, dx, dy);
  ${lastUv} = uv;
  return ${lastTexel};`;
  return [...uniforms, `highp vec2 ${lastUv} = vec2(1e30);`, `highp vec4 ${lastTexel};`, `${start}${body}\n}`];
}

/**
 * Turns each `texture2D(map, uv)` into a call of ours. The sampler's declaration goes, so that any other use of it
 * fails to compile, where it would have read the placeholder.
 */
export function sampleVirtualMaps(shader: ShaderText, maps: VirtualMaps, feedback?: Feedback): void {
  let text = expandIncludes(shader.fragmentShader);
  for (const { name } of maps.placed) {
    const declaration = new RegExp(`\\buniform\\s+(?:\\w+p\\s+)?sampler2D\\s+${name}\\s*;`, "g");
    const call = new RegExp(`\\btexture(?:2D)?\\s*\\(\\s*${name}\\s*,`, "g");
    const refusal = `\n#error miptail: ${name} is virtual, and a vertex shader cannot sample it\n`;
    text = text.replace(declaration, "").replace(call, `miptail_${name}(`);
    shader.vertexShader = shader.vertexShader.replace(declaration, refusal);
  }
  if (feedback) {
    text = `${text.replace(/\bvoid\s+main\s*\(/g, "void miptail_shade(")}
uniform float miptailSolidAlpha;
void main() {
  miptail_shade();
  gl_FragColor = miptailReport(gl_FragCoord.xy, ${feedback.isOpaque || "gl_FragColor.a >= miptailSolidAlpha"});
}`;
  }
  const declarations = new Set(maps.placed.flatMap((map) => declareMap(map, maps)));
  shader.fragmentShader = [glslForMaps(feedback?.scale), ...declarations, text].join("\n");
}
