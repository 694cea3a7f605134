// Uses the WebGPU atlas as an engine would: a triangle over the frame, with `uv` a projection of the pixel.
import { WebGPUAtlas, WGSL } from "miptail/webgpu";

const BOUND = "atlas, atlasSampler, indirection";
const COLORS = {
  feedback: "color = miptailFeedback(indirection, uv, view.scale);",
  sample: `color = miptailSample(${BOUND}, uv);`,
  layer: `color = miptailSampleLayer(${BOUND}, u32(view.layer), uv);`,
  level: `color = miptailSampleLevel(${BOUND}, uv, miptailLod(indirection, uv) + view.lod);`,
  branch: `if (u32(corner.pixel.x) % 2 == 0) { color = miptailSampleGrad(${BOUND}, uv, dx, dy); }`,
  vertex: "color = corner.sampled;",
  native: "color = textureSample(atlas, atlasSampler, uv);",
};

/** Only the shader `vertex` uses the corner's sample, which is of the `uv` of pixel (0, 0). */
const shaderCode = (name) => `${WGSL}
struct View { toUv: mat3x3f, scale: f32, gain: f32, reach: f32, lod: f32, layer: f32 }
struct Corner { @builtin(position) pixel: vec4f, @location(0) @interpolate(flat) sampled: vec4f }
@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var indirection: texture_2d<u32>;
@group(0) @binding(2) var atlas: texture_2d<f32>;
@group(0) @binding(3) var atlasSampler: sampler;

@vertex fn place(@builtin(vertex_index) index: u32) -> Corner {
  let sampled = ${name === "vertex" ? `miptailSampleLayerLevel(${BOUND}, u32(view.layer), view.toUv[2].xy, view.lod)` : "vec4f()"};
  return Corner(vec4f(select(-1.0, 3.0, index == 1), select(-1.0, 3.0, index == 2), 0.0, 1.0), sampled);
}
@fragment fn shade(corner: Corner) -> @location(0) vec4f {
  let point = view.toUv * vec3f(corner.pixel.xy * view.scale, 1.0);
  let uv = point.xy / point.z;
  let dx = dpdx(uv);
  let dy = dpdy(uv);
  var color = vec4f();
  ${COLORS[name]}
  return select(view.gain * color, vec4f(), point.z <= 0.0 || max(abs(uv.x), abs(uv.y)) > view.reach);
}`;

const FEATURES = [
  "float32-filterable",
  "texture-compression-bc",
  "texture-compression-etc2",
  "texture-compression-astc",
];
const DEPTH = { format: "depth24plus", depthWriteEnabled: true, depthCompare: "less" };

async function connect() {
  const adapter = await navigator.gpu.requestAdapter();
  const device = await adapter.requestDevice({
    requiredFeatures: FEATURES.filter((name) => adapter.features.has(name)),
  });
  device.onuncapturederror = ({ error }) => console.error(error.message);
  const pipelines = {};
  return {
    device,
    uniforms: device.createBuffer({ size: 80, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
    pipeline(shader, depthStencil) {
      const key = `${shader} ${depthStencil?.format}`;
      if (pipelines[key]) return pipelines[key];
      const module = device.createShaderModule({ code: shaderCode(shader) });
      const fragment = { module, targets: [{ format: "rgba8unorm" }] };
      pipelines[key] = device.createRenderPipeline({ layout: "auto", vertex: { module }, fragment, depthStencil });
      return pipelines[key];
    },
  };
}

export async function createWebGPURenderer() {
  let gpu = await connect();

  /** `bound` has what goes to the bindings from 1 on, with null for those that the shader does not use. */
  function draw(pass, pipeline, bound, { matrix, layer, gain, reach, lod }, scale) {
    const columns = [0, 3, 6].flatMap((start) => [...matrix.slice(start, start + 3), 0]);
    gpu.device.queue.writeBuffer(gpu.uniforms, 0, Float32Array.of(...columns, scale, gain, reach, lod, layer));
    const resources = [{ buffer: gpu.uniforms }, ...bound.map((item) => item?.createView?.() ?? item)];
    const entries = resources.map((resource, binding) => ({ binding, resource })).filter(({ resource }) => resource);
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, gpu.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.draw(3);
  }

  function submit(record) {
    const encoder = gpu.device.createCommandEncoder();
    record(encoder);
    gpu.device.queue.submit([encoder.finish()]);
  }

  function drawToTexture(size, drawIn) {
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const target = gpu.device.createTexture({ size, format: "rgba8unorm", usage });
    submit((encoder) => {
      const colorAttachments = [{ view: target.createView(), loadOp: "clear", storeOp: "store" }];
      const pass = encoder.beginRenderPass({ colorAttachments });
      drawIn(pass);
      pass.end();
    });
    return target;
  }

  async function readFrame(shader, bound, view) {
    const { width, height } = view;
    const texture = drawToTexture([width, height], (pass) => draw(pass, gpu.pipeline(shader), bound, view, 1));
    const bytesPerRow = Math.ceil(width / 64) * 256;
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    const buffer = gpu.device.createBuffer({ size: bytesPerRow * height, usage });
    submit((encoder) => encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]));
    await buffer.mapAsync(GPUMapMode.READ);
    const [padded, pixels] = [new Uint8Array(buffer.getMappedRange()), new Uint8Array(width * height * 4)];
    for (let row = 0; row < height; row++)
      pixels.set(padded.subarray(row * bytesPerRow, row * bytesPerRow + width * 4), row * width * 4);
    return pixels;
  }

  return {
    get gpu() {
      return gpu.device;
    },
    Atlas: WebGPUAtlas,
    feedback(atlas, view, scale, hasOwnTarget) {
      const size = [Math.ceil(view.width / scale), Math.ceil(view.height / scale)];
      const pipeline = gpu.pipeline("feedback", hasOwnTarget ? undefined : DEPTH);
      const drawIn = (pass) => draw(pass, pipeline, [atlas.indirection(view.texture)], { ...view, gain: 1 }, scale);
      return hasOwnTarget ? atlas.readFeedback(drawToTexture(size, drawIn)) : atlas.drawFeedback(...size, drawIn);
    },
    render: (atlas, view) =>
      readFrame(view.shader, [atlas.indirection(view.texture), atlas.layer(view.layer), atlas.sampler], view),
    /** With the GPU's own repeating texture of these square levels. */
    renderNative(levels, maxAnisotropy, view) {
      const { device } = gpu;
      const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
      const size = [levels[0].side, levels[0].side];
      const texture = device.createTexture({ size, mipLevelCount: levels.length, format: "rgba8unorm", usage });
      for (const [mipLevel, { side, bytes }] of levels.entries())
        device.queue.writeTexture({ texture, mipLevel }, bytes, { bytesPerRow: side * 4 }, [side, side]);
      const filters = { minFilter: "linear", magFilter: "linear", mipmapFilter: "linear", maxAnisotropy };
      const sampler = device.createSampler({ ...filters, addressModeU: "repeat", addressModeV: "repeat" });
      return readFrame("native", [null, texture, sampler], view);
    },
    async lose() {
      // Firefox goes on reporting errors of a lost device, which other browsers do not.
      gpu.device.onuncapturederror = null;
      gpu.device.destroy();
      await gpu.device.lost;
    },
    async recover(atlas) {
      gpu = await connect();
      atlas.setDevice(gpu.device);
    },
  };
}
