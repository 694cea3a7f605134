// The twin of webgpu.ts.
import type { TileCache } from "miptail/streaming";
import { GLSL, WebGL2Atlas } from "miptail/webgl2";
import { FEEDBACK_SCALE, feedbackSize, type Renderer, TAP_COUNT } from "./renderer.js";

const VERTEX_SHADER = `#version 300 es
out vec2 screen;
void main() {
  screen = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
  gl_Position = vec4(screen, 0.0, 1.0);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
${GLSL}
uniform sampler2D atlas;
uniform highp usampler2D indirection;
uniform vec4 view[5]; // the eye, forward, right, up, and the texture's size with whether it has a sky
uniform bool isFeedback;
in vec2 screen;
out vec4 color;

void main() {
  vec3 ray = normalize(view[1].xyz + screen.x * view[2].xyz + screen.y * view[3].xyz);
  vec2 offset = ray.xy * view[0].z / max(-ray.z, 1e-3);
  vec2 uv = (view[0].xy + offset) / view[4].xy;
  float pixel = isFeedback ? 1.0 / ${FEEDBACK_SCALE}.0 : 1.0;
  vec2 alongX = dFdx(offset) * pixel;
  vec2 alongY = dFdy(offset) * pixel;
  vec2 major = length(alongX) > length(alongY) ? alongX : alongY;
  float lod = log2(max(min(length(alongX), length(alongY)), length(major) / ${TAP_COUNT}.0));
  bool isInside = ray.z < 0.0 && uv == clamp(uv, 0.0, 1.0);
  if (isFeedback) {
    color = isInside ? miptailFeedbackLevel(indirection, uv, lod) : vec4(0.0);
    return;
  }

  vec4 ground = vec4(0.0);
  for (int tap = 0; tap < ${TAP_COUNT} && isInside; tap++) {
    vec2 along = major / view[4].xy * ((float(tap) + 0.5) / ${TAP_COUNT}.0 - 0.5);
    ground += miptailSampleLevel(atlas, indirection, uv + along, lod) / ${TAP_COUNT}.0;
  }
  vec3 backdrop = mix(vec3(0.04, 0.06, 0.09), vec3(9.0, 44.0, 84.0) / 255.0, view[4].z);
  vec3 sky = mix(vec3(0.84, 0.89, 0.94), vec3(0.36, 0.58, 0.86), smoothstep(-0.06, 0.2, ray.z));
  float haze = 1.0 - exp(-pow(0.11 / max(-ray.z, 1e-3), 1.7));
  color = vec4(mix(mix(backdrop, ground.rgb, ground.a), sky, haze * view[4].z), 1.0);
}`;

function link(gl: WebGL2RenderingContext): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX_SHADER],
    [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
  ] as const) {
    const shader = gl.createShader(type) as WebGLShader;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`WebGL2: ${gl.getProgramInfoLog(program)}`);
  gl.useProgram(program);
  gl.uniform1i(gl.getUniformLocation(program, "indirection"), 1);
  return program;
}

export function createWebGL2Renderer(canvas: HTMLCanvasElement, cache: TileCache): Renderer {
  const gl = canvas.getContext("webgl2", { antialias: false, depth: false });
  if (!gl) throw new Error("This browser has no WebGL2.");
  const atlas = new WebGL2Atlas(gl, cache);
  let program = link(gl);
  canvas.addEventListener("webglcontextrestored", () => {
    program = link(gl);
  });
  const drawPass = (isFeedback: boolean): void => {
    gl.uniform1i(gl.getUniformLocation(program, "isFeedback"), Number(isFeedback));
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  };
  return {
    update: () => atlas.update(),
    draw(texture, view, hasChanged) {
      for (const [unit, image] of [atlas.texture, atlas.indirection(texture)].entries()) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(gl.TEXTURE_2D, image);
      }
      gl.uniform4fv(gl.getUniformLocation(program, "view"), view);
      atlas.drawFeedback(...feedbackSize(canvas), () => drawPass(true));
      if (!hasChanged) return;
      gl.viewport(0, 0, canvas.width, canvas.height);
      drawPass(false);
    },
    destroy() {
      atlas.destroy();
      gl.deleteProgram(program);
    },
  };
}
