// Rewrites the shaders of three.js's materials, after the user's own `onBeforeCompile`.
// A named import of `ShaderChunk` would fail on pages that map "three" to the WebGPU build, which lacks it.
import * as THREE from "three";
import { channelsOf, glslForMaps } from "../../shared/map-shaders.js";
import type { StoredMap } from "../../shared/texture-store.js";
import type { VirtualMaps } from "../shading.js";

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

/**
 * Turns each `texture2D(map, uv)` into a call of ours. The sampler's declaration goes, so that any other use of it
 * fails to compile, where it would have read the placeholder. With a `feedbackScale` the shader writes feedback.
 */
export function sampleVirtualMaps(shader: ShaderText, { placed, stored }: VirtualMaps, feedbackScale?: number): void {
  const declarations = new Set<string>();
  let text = expandIncludes(shader.fragmentShader);
  for (const { name, flipY } of placed) {
    const map = stored.maps.get(name) as StoredMap;
    const [atlas, indirection] = [layerUniform(map.layer), indirectionUniform(map.textureIndex)];
    const channels = channelsOf(map, name === "normalMap");
    declarations.add(`uniform highp sampler2D ${atlas};`).add(`uniform highp usampler2D ${indirection};`);
    declarations.add(`highp vec4 miptail_${name}(highp vec2 uv) {
  return miptailMap(${atlas}, ${indirection}, ${map.layer}, ${channels}, ${flipY ? "vec2(uv.x, 1.0 - uv.y)" : "uv"});
}`);
    const declaration = new RegExp(`\\buniform\\s+(?:\\w+p\\s+)?sampler2D\\s+${name}\\s*;`, "g");
    const call = new RegExp(`\\btexture(?:2D)?\\s*\\(\\s*${name}\\s*,`, "g");
    text = text.replace(declaration, "").replace(call, `miptail_${name}(`);
    shader.vertexShader = shader.vertexShader.replace(
      declaration,
      `\n#error miptail: ${name} is virtual, and a vertex shader cannot sample it\n`,
    );
  }
  if (feedbackScale) {
    text = `${text.replace(/\bvoid\s+main\s*\(/g, "void miptail_shade(")}
uniform float miptailSolidAlpha;
void main() {
  miptail_shade();
  gl_FragColor = miptailReport(gl_FragCoord.xy, gl_FragColor.a >= miptailSolidAlpha);
}`;
  }
  shader.fragmentShader = [glslForMaps(feedbackScale), ...declarations, text].join("\n");
}
