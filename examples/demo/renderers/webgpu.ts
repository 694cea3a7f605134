// The twin of webgl2.ts.
import type { TileCache } from "miptail/streaming";
import { WebGPUAtlas, WGSL } from "miptail/webgpu";
import { FEEDBACK_SCALE, feedbackSize, type Renderer, TAP_COUNT } from "./renderer.js";

const SHADER = `
${WGSL}
struct View { eye: vec3f, forward: vec3f, right: vec3f, up: vec4f, size: vec2f, hasSky: f32 }
struct Corner { @builtin(position) position: vec4f, @location(0) screen: vec2f }
struct Hit { ray: vec3f, uv: vec2f, major: vec2f, lod: f32, isInside: bool }

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var indirection: texture_2d<u32>;
@group(0) @binding(2) var atlas: texture_2d<f32>;
@group(0) @binding(3) var atlasSampler: sampler;

@vertex fn corner(@builtin(vertex_index) index: u32) -> Corner {
  let screen = vec2f(vec2u(index & 1, index >> 1)) * 4.0 - 1.0;
  return Corner(vec4f(screen, 0.0, 1.0), screen);
}

fn trace(screen: vec2f, pixel: f32) -> Hit {
  let ray = normalize(view.forward + screen.x * view.right + screen.y * view.up.xyz);
  let offset = ray.xy * view.eye.z / max(-ray.z, 1e-3);
  let uv = (view.eye.xy + offset) / view.size;
  let alongX = dpdx(offset) * pixel;
  let alongY = dpdy(offset) * pixel;
  let major = select(alongY, alongX, length(alongX) > length(alongY));
  let lod = log2(max(min(length(alongX), length(alongY)), length(major) / ${TAP_COUNT}.0));
  return Hit(ray, uv, major, lod, ray.z < 0.0 && all(uv == saturate(uv)));
}

@fragment fn feedback(in: Corner) -> @location(0) vec4f {
  let hit = trace(in.screen, 1.0 / ${FEEDBACK_SCALE}.0);
  return select(vec4f(0.0), miptailFeedbackLevel(indirection, hit.uv, hit.lod), hit.isInside);
}

@fragment fn picture(in: Corner) -> @location(0) vec4f {
  let hit = trace(in.screen, 1.0);
  var ground = vec4f(0.0);
  for (var tap = 0; tap < ${TAP_COUNT} && hit.isInside; tap++) {
    let along = hit.major / view.size * ((f32(tap) + 0.5) / ${TAP_COUNT}.0 - 0.5);
    ground += miptailSampleLevel(atlas, atlasSampler, indirection, hit.uv + along, hit.lod) / ${TAP_COUNT}.0;
  }
  let backdrop = mix(vec3f(0.04, 0.06, 0.09), vec3f(9.0, 44.0, 84.0) / 255.0, view.hasSky);
  let sky = mix(vec3f(0.84, 0.89, 0.94), vec3f(0.36, 0.58, 0.86), smoothstep(-0.06, 0.2, hit.ray.z));
  let haze = 1.0 - exp(-pow(0.11 / max(-hit.ray.z, 1e-3), 1.7));
  return vec4f(mix(mix(backdrop, ground.rgb, ground.a), sky, haze * view.hasSky), 1.0);
}`;

const VIEW_BYTES = 5 * 16;

/** `onLost` is called if the device goes away before `destroy`. */
export async function createWebGPURenderer(
  canvas: HTMLCanvasElement,
  cache: TileCache,
  onLost: () => void,
): Promise<Renderer> {
  const device = await (await navigator.gpu?.requestAdapter())?.requestDevice();
  const context = device && canvas.getContext("webgpu");
  if (!device || !context) throw new Error("This browser has no WebGPU.");
  device.lost.then(({ reason }) => reason === "destroyed" || onLost());
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const atlas = new WebGPUAtlas(device, cache);
  const module = device.createShaderModule({ code: SHADER });
  const viewBuffer = device.createBuffer({ size: VIEW_BYTES, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  const picture = device.createRenderPipeline({
    layout: "auto",
    vertex: { module },
    fragment: { module, entryPoint: "picture", targets: [{ format }] },
  });
  const feedback = device.createRenderPipeline({
    layout: "auto",
    vertex: { module },
    fragment: { module, entryPoint: "feedback", targets: [{ format: "rgba8unorm" }] },
    depthStencil: { format: "depth24plus", depthWriteEnabled: false, depthCompare: "always" },
  });
  const drawPass = (pass: GPURenderPassEncoder, pipeline: GPURenderPipeline, resources: GPUBindingResource[]): void => {
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.draw(3);
  };
  return {
    update: () => atlas.update(),
    draw(texture, view, hasChanged) {
      const shared = [{ buffer: viewBuffer }, atlas.indirection(texture).createView()];
      device.queue.writeBuffer(viewBuffer, 0, view);
      atlas.drawFeedback(...feedbackSize(canvas), (pass) => drawPass(pass, feedback, shared));
      if (!hasChanged) return;
      const encoder = device.createCommandEncoder();
      const target = context.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({ colorAttachments: [{ view: target, loadOp: "clear", storeOp: "store" }] });
      drawPass(pass, picture, [...shared, atlas.texture.createView(), atlas.sampler]);
      pass.end();
      device.queue.submit([encoder.finish()]);
    },
    destroy() {
      atlas.destroy();
      device.destroy();
    },
  };
}
