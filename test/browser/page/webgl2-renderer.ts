// Uses the WebGL2 atlas as an engine would: a triangle over the frame, with `uv` a projection of the pixel.
import { GLSL, GLSL_VERTEX, WebGL2Atlas } from "miptail/webgl2";

const UNIFORMS = `
uniform highp sampler2D atlas;
uniform highp usampler2D indirection;
uniform highp mat3 toUv;
uniform highp float scale, gain, reach, lod;
uniform highp int layer;`;

/** Only the shader `vertex` uses the sample, which is of the `uv` of pixel (0, 0). */
const vertexShader = (name) => `#version 300 es
${GLSL_VERTEX}${UNIFORMS}
flat out highp vec4 sampled;
void main() {
  sampled = ${name === "vertex" ? "miptailSampleLayerLevel(atlas, indirection, layer, toUv[2].xy, lod)" : "vec4(0.0)"};
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

const COLORS = {
  feedback: "miptailFeedback(indirection, uv, scale)",
  sample: "miptailSample(atlas, indirection, uv)",
  layer: "miptailSampleLayer(atlas, indirection, layer, uv)",
  level: "miptailSampleLevel(atlas, indirection, uv, miptailLod(indirection, uv) + lod)",
  branch: "int(gl_FragCoord.x) % 2 == 0 ? miptailSampleGrad(atlas, indirection, uv, dx, dy) : vec4(0.0)",
  vertex: "sampled",
  native: "texture(atlas, uv)",
};

const fragmentShader = (name) => `#version 300 es
precision mediump float;
${GLSL}${UNIFORMS}
flat in highp vec4 sampled;
out vec4 color;
void main() {
  highp vec3 point = toUv * vec3(gl_FragCoord.xy * scale, 1.0);
  highp vec2 uv = point.xy / point.z, dx = dFdx(uv), dy = dFdy(uv);
  color = gain * (${COLORS[name]});
  if (point.z <= 0.0 || max(abs(uv.x), abs(uv.y)) > reach) color = vec4(0.0);
}`;

function link(gl, name) {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, vertexShader(name)],
    [gl.FRAGMENT_SHADER, fragmentShader(name)],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (gl.getShaderParameter(shader, gl.COMPILE_STATUS) === false && !gl.isContextLost())
      throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  return program;
}

export async function createWebGL2Renderer() {
  const canvas = document.createElement("canvas");
  const gl = canvas.getContext("webgl2", { antialias: false, premultipliedAlpha: false });
  const loser = gl.getExtension("WEBGL_lose_context");
  const nextEvent = (name) => new Promise((resolve) => canvas.addEventListener(name, resolve, { once: true }));
  let programs = {};

  function bind(shader, tiles, indirection, { matrix, layer, gain, reach, lod }, scale) {
    if (gl.isContextLost()) return;
    programs[shader] ??= link(gl, shader);
    const uniform = (name) => gl.getUniformLocation(programs[shader], name);
    gl.useProgram(programs[shader]);
    for (const [unit, [name, bound]] of Object.entries({ atlas: tiles, indirection }).entries()) {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, bound);
      gl.uniform1i(uniform(name), unit);
    }
    gl.uniformMatrix3fv(uniform("toUv"), false, matrix);
    gl.uniform1i(uniform("layer"), layer);
    for (const [name, value] of Object.entries({ scale, gain, reach, lod })) gl.uniform1f(uniform(name), value);
  }

  function drawToCanvas(width, height) {
    if (canvas.width < width || canvas.height < height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  function readFrame({ width, height }) {
    drawToCanvas(width, height);
    const pixels = new Uint8Array(width * height * 4);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    // Only Chromium's driver sees the console's own lines about GL errors.
    const error = gl.getError();
    if (error !== gl.NO_ERROR && error !== gl.CONTEXT_LOST_WEBGL) console.error(`GL error ${error}`);
    return pixels;
  }

  return {
    gpu: gl,
    Atlas: WebGL2Atlas,
    feedback(atlas, view, scale, hasOwnTarget) {
      const size = [Math.ceil(view.width / scale), Math.ceil(view.height / scale)];
      bind("feedback", null, atlas.indirection(view.texture), { ...view, gain: 1 }, scale);
      if (!hasOwnTarget) return atlas.drawFeedback(...size, () => gl.drawArrays(gl.TRIANGLES, 0, 3));
      drawToCanvas(...size);
      return atlas.readFeedback(...size);
    },
    async render(atlas, view) {
      bind(view.shader, atlas.layer(view.layer), atlas.indirection(view.texture), view, 1);
      return readFrame(view);
    },
    /** With the GPU's own repeating texture of these square levels. */
    async renderNative(levels, anisotropy, view) {
      const texture = gl.createTexture();
      gl.bindTexture(gl.TEXTURE_2D, texture);
      for (const [level, { side, bytes }] of levels.entries())
        gl.texImage2D(gl.TEXTURE_2D, level, gl.RGBA8, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
      const { TEXTURE_MAX_ANISOTROPY_EXT } = gl.getExtension("EXT_texture_filter_anisotropic");
      gl.texParameterf(gl.TEXTURE_2D, TEXTURE_MAX_ANISOTROPY_EXT, anisotropy);
      bind("native", texture, null, view, 1);
      return readFrame(view);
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
      programs = {};
    },
  };
}
