// The lab, with ways to make the GPU APIs misbehave. Each gives the function that ends it.
import { GLSL } from "miptail/webgl2";
import { WGSL } from "miptail/webgpu";
import { lab } from "./lab.js";

/** Puts `replacement(callReal, ...args)` in the place of a method. */
function intercept(owner, name, replacement) {
  const real = owner[name];
  owner[name] = function (...args) {
    return replacement(() => real.apply(this, args), ...args);
  };
  return () => {
    owner[name] = real;
  };
}

const allOf = (restores) => () => {
  for (const restore of restores) restore();
};

lab.GLSL = GLSL;

/** `what` is "atlas", "indirection" or "feedback". */
lab.refuseMemory = {
  webgl2(gl, what) {
    const flags = [];
    const refuseIf = (isRefused, allocate) => (isRefused ? flags.push(gl.OUT_OF_MEMORY) : allocate());
    return allOf([
      intercept(gl, "getError", (real) => flags.pop() ?? real()),
      intercept(gl, "renderbufferStorage", (real) => refuseIf(what === "feedback", real)),
      intercept(gl, "texStorage2D", (real, _target, _levels, format) =>
        refuseIf(what === (format === gl.R32UI ? "indirection" : "atlas"), real),
      ),
    ]);
  },
  webgpu(device, what) {
    let lastLabel = "";
    const restore = allOf([
      intercept(device, "createTexture", (real, { label }) => {
        lastLabel = label;
        return real();
      }),
      intercept(device, "popErrorScope", (real) =>
        lastLabel === `miptail ${what}` ? real().then(() => new GPUOutOfMemoryError("simulated")) : real(),
      ),
    ]);
    return () => restore() ?? device.queue.onSubmittedWorkDone();
  },
};

/** Small ids, so that believing them would load tiles. */
const scramble = (ids) => ids.set(ids.map((_, at) => 1 + ((at * 7) % 12)));

lab.falsifyReadbacks = {
  webgl2: () =>
    intercept(WebGL2RenderingContext.prototype, "getBufferSubData", (real, _target, _offset, ids) => {
      real();
      scramble(ids);
    }),
  webgpu: () =>
    intercept(GPUBuffer.prototype, "getMappedRange", (real) => {
      const range = real();
      scramble(new Uint32Array(range));
      return range;
    }),
};

/** Runs frames until ten after the first error, or until feedback has loaded tiles. */
lab.watchFeedback = async (api, layout, view) => {
  const rig = await lab.createRig(api, layout);
  const shown = { texture: rig.addNoise(101, 77), ...view };
  const errors = [];
  let frame = null;
  for (let sinceError = 0; sinceError < 10 && rig.cache.getStats().residentTiles <= 1; sinceError += errors.length)
    frame = await rig.frame(shown).catch(({ message }) => void errors.push(message));
  return { errors, isTaken: frame.isTaken, residentTiles: rig.cache.getStats().residentTiles };
};

/** What the WGSL compiler says of a shader that evaluates `color` for some pixels only. */
lab.errorsOfBranch = async (directive, color) => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const code = `${directive}${WGSL}
    @group(0) @binding(0) var indirection: texture_2d<u32>;
    @group(0) @binding(1) var atlas: texture_2d<f32>;
    @group(0) @binding(2) var atlasSampler: sampler;
    @fragment fn shade(@location(0) uv: vec2f) -> @location(0) vec4f {
      let dx = dpdx(uv);
      let dy = dpdy(uv);
      if (uv.x < 0.5) { return ${color}; }
      return vec4f();
    }`;
  device.pushErrorScope("validation");
  device.createShaderModule({ code });
  const error = await device.popErrorScope();
  device.destroy();
  return error?.message ?? "";
};
