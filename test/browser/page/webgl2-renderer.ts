// Uses the WebGL2 atlas as an engine would: a triangle over the frame, with `uv` a projection of the pixel.
import { GLSL, WebGL2Atlas } from "miptail/webgl2";
import { FRAME_SIDE } from "../reference.js";

const VERTEX = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`;

const FRAGMENT = `#version 300 es
precision mediump float;
${GLSL}
uniform sampler2D atlas;
uniform highp usampler2D indirection;
uniform highp mat3 toUv;
uniform float feedbackScale;
out vec4 color;
void main() {
  highp vec3 point = toUv * vec3(gl_FragCoord.xy * max(feedbackScale, 1.0), 1.0);
  highp vec2 uv = point.xy / point.z;
  color = feedbackScale > 0.0 ? miptailFeedback(indirection, uv, feedbackScale) : miptailSample(atlas, indirection, uv);
}`;

function link(gl) {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, FRAGMENT],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  return program;
}

export async function createWebGL2Renderer() {
  const canvas = new OffscreenCanvas(FRAME_SIDE, FRAME_SIDE);
  const gl = canvas.getContext("webgl2", { antialias: false, premultipliedAlpha: false });
  const loser = gl.getExtension("WEBGL_lose_context");
  const nextEvent = (name) => new Promise((resolve) => canvas.addEventListener(name, resolve, { once: true }));
  let program = link(gl);

  function bind(atlas, { texture, matrix }, feedbackScale) {
    for (const [unit, name, bound] of [
      [0, "atlas", atlas.texture],
      [1, "indirection", atlas.indirection(texture)],
    ]) {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, bound);
      gl.uniform1i(gl.getUniformLocation(program, name), unit);
    }
    gl.uniformMatrix3fv(gl.getUniformLocation(program, "toUv"), false, matrix);
    gl.uniform1f(gl.getUniformLocation(program, "feedbackScale"), feedbackScale);
  }

  function drawToCanvas(side) {
    gl.viewport(0, 0, side, side);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  return {
    gpu: gl,
    Atlas: WebGL2Atlas,
    feedback(atlas, view, scale, hasOwnTarget) {
      const side = FRAME_SIDE / scale;
      bind(atlas, view, scale);
      if (!hasOwnTarget) return atlas.drawFeedback(side, side, () => gl.drawArrays(gl.TRIANGLES, 0, 3));
      drawToCanvas(side);
      return atlas.readFeedback(side, side);
    },
    async render(atlas, view) {
      bind(atlas, view, 0);
      drawToCanvas(FRAME_SIDE);
      const pixels = new Uint8Array(FRAME_SIDE * FRAME_SIDE * 4);
      gl.readPixels(0, 0, FRAME_SIDE, FRAME_SIDE, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
      return pixels;
    },
    async lose() {
      const lost = nextEvent("webglcontextlost");
      loser.loseContext();
      await lost;
    },
    async recover() {
      const restored = nextEvent("webglcontextrestored");
      loser.restoreContext();
      await restored;
      program = link(gl);
    },
  };
}
