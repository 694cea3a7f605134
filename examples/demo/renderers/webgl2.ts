// The twin of webgpu.ts.
import type { TileCache } from "miptail/streaming";
import { GLSL, WebGL2Atlas } from "miptail/webgl2";
import { ATLAS_OPTIONS, FEEDBACK_SCALE, feedbackSize, type Renderer } from "./renderer.js";

const VERTEX_SHADER = `#version 300 es
out vec2 screen;
void main() {
  screen = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
  gl_Position = vec4(screen, 0.0, 1.0);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
${GLSL}
uniform sampler2D colors;
uniform sampler2D normals;
uniform highp usampler2D indirection;
uniform vec4 view[5]; // the eye, forward, right, up; then the texture's size, whether it is terrain, and the sun's angle
uniform bool isFeedback;
in vec2 screen;
out vec4 color;

vec3 light(vec2 texel) {
  vec2 lean = (texel * 255.0 - 128.0) / 127.0;
  vec3 normal = vec3(lean, sqrt(max(1.0 - dot(lean, lean), 0.0)));
  vec3 toSun = vec3(0.84 * cos(view[4].w), 0.84 * sin(view[4].w), 0.545);
  return vec3(0.3, 0.38, 0.52) + vec3(1.23, 1.1, 0.88) * max(dot(normal, toSun), 0.0);
}

void main() {
  vec3 ray = normalize(view[1].xyz + screen.x * view[2].xyz + screen.y * view[3].xyz);
  vec2 offset = ray.xy * view[0].z / max(-ray.z, 1e-3);
  vec2 uv = (view[0].xy + offset) / view[4].xy;
  // Gradients of the offset keep their precision when the eye is close. They are of a pixel of the picture.
  vec2 perPixel = (isFeedback ? 1.0 / ${FEEDBACK_SCALE}.0 : 1.0) / view[4].xy;
  vec2 dx = dFdx(offset) * perPixel;
  vec2 dy = dFdy(offset) * perPixel;
  bool isInside = ray.z < 0.0 && uv == clamp(uv, 0.0, 1.0);
  if (isFeedback) {
    color = isInside ? miptailFeedbackGrad(indirection, uv, dx, dy) : vec4(0.0);
    return;
  }

  vec4 ground = isInside ? miptailSampleGrad(colors, indirection, uv, dx, dy) : vec4(0.0);
  if (isInside && view[4].z > 0.0) ground.rgb *= light(miptailSampleLayerGrad(normals, indirection, 1, uv, dx, dy).xy);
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
  for (const [unit, name] of ["colors", "normals", "indirection"].entries())
    gl.uniform1i(gl.getUniformLocation(program, name), unit);
  return program;
}

export function createWebGL2Renderer(canvas: HTMLCanvasElement, cache: TileCache): Renderer {
  const gl = canvas.getContext("webgl2", { antialias: false, depth: false });
  if (!gl) throw new Error("This browser has no WebGL2.");
  const atlas = new WebGL2Atlas(gl, cache, ATLAS_OPTIONS);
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
    isFading: () => atlas.isFading,
    draw(texture, view, hasChanged) {
      for (const [unit, image] of [atlas.layer(0), atlas.layer(1), atlas.indirection(texture)].entries()) {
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
