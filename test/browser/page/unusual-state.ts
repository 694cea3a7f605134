// Puts a WebGL2 context in the least convenient state around every use of an atlas, and notes what the use changed.

const PIXEL_STORE = {
  UNPACK_ALIGNMENT: [8, 4],
  UNPACK_ROW_LENGTH: [301, 0],
  UNPACK_SKIP_ROWS: [3, 0],
  UNPACK_SKIP_PIXELS: [5, 0],
  UNPACK_IMAGE_HEIGHT: [7, 0],
  UNPACK_SKIP_IMAGES: [2, 0],
  UNPACK_FLIP_Y_WEBGL: [1, 0],
  UNPACK_PREMULTIPLY_ALPHA_WEBGL: [1, 0],
  UNPACK_COLORSPACE_CONVERSION_WEBGL: [0, 0],
  PACK_ALIGNMENT: [8, 4],
  PACK_ROW_LENGTH: [301, 0],
  PACK_SKIP_ROWS: [3, 0],
  PACK_SKIP_PIXELS: [5, 0],
};
const SWITCHES = ["BLEND", "DITHER", "SCISSOR_TEST", "RASTERIZER_DISCARD", "DEPTH_TEST"];
const OTHER_STATE = `ACTIVE_TEXTURE TEXTURE_BINDING_2D PIXEL_PACK_BUFFER_BINDING PIXEL_UNPACK_BUFFER_BINDING
  DRAW_FRAMEBUFFER_BINDING READ_FRAMEBUFFER_BINDING RENDERBUFFER_BINDING VIEWPORT COLOR_WRITEMASK DEPTH_WRITEMASK
  COLOR_CLEAR_VALUE DEPTH_CLEAR_VALUE CURRENT_PROGRAM VERTEX_ARRAY_BINDING SCISSOR_BOX`.split(/\s+/);

export function inUnusualState(gl, changed) {
  const [texture, renderbuffer] = [gl.createTexture(), gl.createRenderbuffer()];
  const [packBuffer, unpackBuffer] = [gl.createBuffer(), gl.createBuffer()];
  const [drawTarget, readTarget] = [gl.createFramebuffer(), gl.createFramebuffer()];

  function set(isUnusual, keepsFramebuffer) {
    const only = (object) => (isUnusual ? object : null);
    for (const [name, values] of Object.entries(PIXEL_STORE)) gl.pixelStorei(gl[name], values[isUnusual ? 0 : 1]);
    for (const name of SWITCHES) gl[isUnusual ? "enable" : "disable"](gl[name]);
    gl.blendFunc(gl.ZERO, gl.ZERO);
    gl.scissor(0, 0, 1, 1);
    gl.viewport(1, 2, 3, 4);
    gl.clearColor(0.25, 0.5, 0.75, 1);
    gl.colorMask(!isUnusual, true, !isUnusual, true);
    gl.depthMask(!isUnusual);
    gl.bindBuffer(gl.PIXEL_PACK_BUFFER, only(packBuffer));
    gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, only(unpackBuffer));
    gl.bindRenderbuffer(gl.RENDERBUFFER, only(renderbuffer));
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, only(drawTarget));
    if (!keepsFramebuffer) gl.bindFramebuffer(gl.READ_FRAMEBUFFER, only(readTarget));
    gl.activeTexture(gl.TEXTURE5);
    gl.bindTexture(gl.TEXTURE_2D, only(texture));
  }

  const names = [...Object.keys(PIXEL_STORE), ...SWITCHES, ...OTHER_STATE];
  const read = (name) => {
    const value = gl.getParameter(gl[name]);
    return value?.length ? value.join() : value;
  };

  return (useName, use) => {
    set(true, useName === "readFeedback");
    const before = names.map(read);
    try {
      return use();
    } finally {
      for (const [index, name] of names.entries())
        if (read(name) !== before[index]) changed.push(`${useName}: ${name}`);
      set(false, false);
    }
  };
}

/** Runs every getter and method of `atlas` inside `around`. */
export function surround(atlas, around) {
  return new Proxy(atlas, {
    get(target, name) {
      const member = around(name, () => target[name]);
      return typeof member === "function" ? (...args) => around(name, () => member.apply(target, args)) : member;
    },
  });
}
