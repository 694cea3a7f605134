// The twin of webgl2.ts.
import type { TileCache } from "miptail/streaming";
import { WebGPUAtlas, WGSL } from "miptail/webgpu";
import { ATLAS_OPTIONS, FEEDBACK_SCALE, feedbackSize, type Renderer } from "./renderer.js";

const SHADER = `
${WGSL}
struct View { eye: vec3f, forward: vec3f, right: vec3f, up: vec4f, size: vec2f, isTerrain: f32, sunAngle: f32 }
struct Corner { @builtin(position) position: vec4f, @location(0) screen: vec2f }
struct Hit { ray: vec3f, uv: vec2f, dx: vec2f, dy: vec2f, isInside: bool }

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var indirection: texture_2d<u32>;
@group(0) @binding(2) var colors: texture_2d<f32>;
@group(0) @binding(3) var normals: texture_2d<f32>;
@group(0) @binding(4) var atlasSampler: sampler;

@vertex fn corner(@builtin(vertex_index) index: u32) -> Corner {
  let screen = vec2f(vec2u(index & 1, index >> 1)) * 4.0 - 1.0;
  return Corner(vec4f(screen, 0.0, 1.0), screen);
}

fn trace(screen: vec2f, pixel: f32) -> Hit {
  let ray = normalize(view.forward + screen.x * view.right + screen.y * view.up.xyz);
  let offset = ray.xy * view.eye.z / max(-ray.z, 1e-3);
  let uv = (view.eye.xy + offset) / view.size;
  // Gradients of the offset keep their precision when the eye is close. They are of a pixel of the picture.
  let perPixel = pixel / view.size;
  return Hit(ray, uv, dpdx(offset) * perPixel, dpdy(offset) * perPixel, ray.z < 0.0 && all(uv == saturate(uv)));
}

fn light(texel: vec2f) -> vec3f {
  let lean = (texel * 255.0 - 128.0) / 127.0;
  let normal = vec3f(lean, sqrt(max(1.0 - dot(lean, lean), 0.0)));
  let toSun = vec3f(0.84 * cos(view.sunAngle), 0.84 * sin(view.sunAngle), 0.545);
  return vec3f(0.3, 0.38, 0.52) + vec3f(1.23, 1.1, 0.88) * max(dot(normal, toSun), 0.0);
}

@fragment fn feedback(in: Corner) -> @location(0) vec4f {
  let hit = trace(in.screen, 1.0 / ${FEEDBACK_SCALE}.0);
  return select(vec4f(0.0), miptailFeedbackGrad(indirection, hit.uv, hit.dx, hit.dy), hit.isInside);
}

@fragment fn picture(in: Corner) -> @location(0) vec4f {
  let hit = trace(in.screen, 1.0);
  var ground = vec4f(0.0);
  if (hit.isInside) { ground = miptailSampleGrad(colors, atlasSampler, indirection, hit.uv, hit.dx, hit.dy); }
  if (hit.isInside && view.isTerrain > 0.0) {
    ground *= vec4f(light(miptailSampleLayerGrad(normals, atlasSampler, indirection, 1, hit.uv, hit.dx, hit.dy).xy), 1.0);
  }
  let backdrop = mix(vec3f(0.04, 0.06, 0.09), vec3f(9.0, 44.0, 84.0) / 255.0, view.isTerrain);
  let sky = mix(vec3f(0.84, 0.89, 0.94), vec3f(0.36, 0.58, 0.86), smoothstep(-0.06, 0.2, hit.ray.z));
  let haze = 1.0 - exp(-pow(0.11 / max(-hit.ray.z, 1e-3), 1.7));
  return vec4f(mix(mix(backdrop, ground.rgb, ground.a), sky, haze * view.isTerrain), 1.0);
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
  const atlas = new WebGPUAtlas(device, cache, ATLAS_OPTIONS);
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
    isFading: () => atlas.isFading,
    draw(texture, view, hasChanged) {
      const shared = [{ buffer: viewBuffer }, atlas.indirection(texture).createView()];
      device.queue.writeBuffer(viewBuffer, 0, view);
      atlas.drawFeedback(...feedbackSize(canvas), (pass) => drawPass(pass, feedback, shared));
      if (!hasChanged) return;
      const encoder = device.createCommandEncoder();
      const target = context.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({ colorAttachments: [{ view: target, loadOp: "clear", storeOp: "store" }] });
      drawPass(pass, picture, [...shared, atlas.layer(0).createView(), atlas.layer(1).createView(), atlas.sampler]);
      pass.end();
      device.queue.submit([encoder.finish()]);
    },
    destroy() {
      atlas.destroy();
      device.destroy();
    },
  };
}
