// Each function notes a part of the context's state, and returns the function that puts it back.

export type Restore = () => void;

function setPixelStore(gl: WebGL2RenderingContext, settings: readonly (readonly [GLenum, number])[]): Restore {
  const found = settings.map(([name]) => Number(gl.getParameter(name)));
  for (const [name, value] of settings) gl.pixelStorei(name, value);
  return () => {
    for (const [index, [name]] of settings.entries()) gl.pixelStorei(name, found[index]);
  };
}

/** On a `display-p3` context, images would otherwise be converted to that. Not every browser has this member. */
function unpackAsSrgb(gl: WebGL2RenderingContext): Restore {
  const found = gl.unpackColorSpace;
  if (found === undefined || found === "srgb") return () => {};
  gl.unpackColorSpace = "srgb";
  return () => {
    gl.unpackColorSpace = found;
  };
}

/** Leaves the context ready to upload packed rows from the CPU to a texture bound on the active unit. */
export function prepareUploads(gl: WebGL2RenderingContext): Restore {
  const texture = gl.getParameter(gl.TEXTURE_BINDING_2D);
  const buffer = gl.getParameter(gl.PIXEL_UNPACK_BUFFER_BINDING);
  gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, null);
  const restorePixelStore = setPixelStore(gl, [
    [gl.UNPACK_ALIGNMENT, 1],
    [gl.UNPACK_ROW_LENGTH, 0],
    [gl.UNPACK_SKIP_ROWS, 0],
    [gl.UNPACK_SKIP_PIXELS, 0],
    [gl.UNPACK_FLIP_Y_WEBGL, 0],
    [gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, 0],
    [gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.BROWSER_DEFAULT_WEBGL],
  ]);
  const restoreColorSpace = unpackAsSrgb(gl);
  return () => {
    restoreColorSpace();
    restorePixelStore();
    gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, buffer);
    gl.bindTexture(gl.TEXTURE_2D, texture);
  };
}

export function bindPackBuffer(gl: WebGL2RenderingContext, buffer: WebGLBuffer): Restore {
  const found = gl.getParameter(gl.PIXEL_PACK_BUFFER_BINDING);
  gl.bindBuffer(gl.PIXEL_PACK_BUFFER, buffer);
  return () => gl.bindBuffer(gl.PIXEL_PACK_BUFFER, found);
}

export function packTightRows(gl: WebGL2RenderingContext): Restore {
  return setPixelStore(gl, [
    [gl.PACK_ALIGNMENT, 4],
    [gl.PACK_ROW_LENGTH, 0],
    [gl.PACK_SKIP_ROWS, 0],
    [gl.PACK_SKIP_PIXELS, 0],
  ]);
}

/** Turns off whatever would mask a clear or alter an id on its way to the target. */
export function preparePass(gl: WebGL2RenderingContext): Restore {
  const drawFramebuffer = gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING);
  const readFramebuffer = gl.getParameter(gl.READ_FRAMEBUFFER_BINDING);
  const renderbuffer = gl.getParameter(gl.RENDERBUFFER_BINDING);
  // A context that is lost this very moment answers null.
  const [x, y, width, height] = gl.getParameter(gl.VIEWPORT) ?? [];
  const [red, green, blue, alpha] = gl.getParameter(gl.COLOR_WRITEMASK) ?? [];
  const depthMask = gl.getParameter(gl.DEPTH_WRITEMASK);
  const switches = [gl.BLEND, gl.DITHER, gl.SCISSOR_TEST, gl.RASTERIZER_DISCARD];
  const wereEnabled = switches.map((name) => gl.isEnabled(name));
  for (const name of switches) gl.disable(name);
  gl.colorMask(true, true, true, true);
  gl.depthMask(true);
  return () => {
    for (const [index, name] of switches.entries()) gl[wereEnabled[index] ? "enable" : "disable"](name);
    gl.depthMask(depthMask);
    gl.colorMask(red, green, blue, alpha);
    gl.viewport(x, y, width, height);
    gl.bindRenderbuffer(gl.RENDERBUFFER, renderbuffer);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, readFramebuffer);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, drawFramebuffer);
  };
}
