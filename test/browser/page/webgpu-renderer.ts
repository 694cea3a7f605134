// Uses the WebGPU atlas as an engine would: a triangle over the frame, with `uv` a projection of the pixel.
import { WebGPUAtlas, WGSL } from "miptail/webgpu";
import { FRAME_SIDE } from "../reference.js";

const SHADER = `${WGSL}
struct View { toUv: mat3x3f, scale: f32 }
@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var indirection: texture_2d<u32>;
@group(0) @binding(2) var atlas: texture_2d<f32>;
@group(0) @binding(3) var atlasSampler: sampler;

@vertex fn corner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(select(-1.0, 3.0, index == 1), select(-1.0, 3.0, index == 2), 0.0, 1.0);
}
fn uvAt(pixel: vec4f) -> vec2f {
  let point = view.toUv * vec3f(pixel.xy * view.scale, 1.0);
  return point.xy / point.z;
}
@fragment fn color(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  return miptailSample(atlas, atlasSampler, indirection, uvAt(pixel));
}
@fragment fn feedback(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  return miptailFeedback(indirection, uvAt(pixel), view.scale);
}`;

const ROW_BYTES = 512;

async function connect() {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const module = device.createShaderModule({ code: SHADER });
  const pipeline = (entryPoint, depthStencil) =>
    device.createRenderPipeline({
      layout: "auto",
      vertex: { module },
      fragment: { module, entryPoint, targets: [{ format: "rgba8unorm" }] },
      depthStencil,
    });
  return {
    device,
    uniforms: device.createBuffer({ size: 64, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
    color: pipeline("color"),
    flatFeedback: pipeline("feedback"),
    feedback: pipeline("feedback", { format: "depth24plus", depthWriteEnabled: true, depthCompare: "less" }),
  };
}

export async function createWebGPURenderer() {
  let gpu = await connect();

  function draw(pass, pipeline, atlas, { texture, matrix }, scale) {
    const columns = [0, 3, 6].flatMap((start) => [...matrix.slice(start, start + 3), 0]);
    gpu.device.queue.writeBuffer(gpu.uniforms, 0, Float32Array.of(...columns, scale));
    const resources = [{ buffer: gpu.uniforms }, atlas.indirection(texture).createView()];
    if (pipeline === gpu.color) resources.push(atlas.texture.createView(), atlas.sampler);
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, gpu.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.draw(3);
  }

  function submit(record) {
    const encoder = gpu.device.createCommandEncoder();
    record(encoder);
    gpu.device.queue.submit([encoder.finish()]);
  }

  function drawToTexture(pipeline, atlas, view, scale) {
    const target = gpu.device.createTexture({
      size: [FRAME_SIDE / scale, FRAME_SIDE / scale],
      format: "rgba8unorm",
      usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
    });
    submit((encoder) => {
      const colorAttachments = [{ view: target.createView(), loadOp: "clear", storeOp: "store" }];
      const pass = encoder.beginRenderPass({ colorAttachments });
      draw(pass, pipeline, atlas, view, scale);
      pass.end();
    });
    return target;
  }

  return {
    get gpu() {
      return gpu.device;
    },
    Atlas: WebGPUAtlas,
    feedback(atlas, view, scale, hasOwnTarget) {
      if (hasOwnTarget) return atlas.readFeedback(drawToTexture(gpu.flatFeedback, atlas, view, scale));
      const side = FRAME_SIDE / scale;
      return atlas.drawFeedback(side, side, (pass) => draw(pass, gpu.feedback, atlas, view, scale));
    },
    async render(atlas, view) {
      const texture = drawToTexture(gpu.color, atlas, view, 1);
      const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
      const buffer = gpu.device.createBuffer({ size: ROW_BYTES * FRAME_SIDE, usage });
      const size = [FRAME_SIDE, FRAME_SIDE];
      submit((encoder) => encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: ROW_BYTES }, size));
      await buffer.mapAsync(GPUMapMode.READ);
      return new Uint8Array(buffer.getMappedRange()).filter((_, index) => index % ROW_BYTES < FRAME_SIDE * 4);
    },
    async lose() {
      gpu.device.destroy();
      await gpu.device.lost;
    },
    async recover(atlas) {
      gpu = await connect();
      atlas.setDevice(gpu.device);
    },
  };
}
