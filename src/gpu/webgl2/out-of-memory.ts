/** A context keeps one flag for each kind of error, and there are fewer kinds than this. */
const MAX_ERROR_FLAGS = 8;

function takeErrors(gl: WebGL2RenderingContext): GLenum[] {
  const errors: GLenum[] = [];
  for (let error = gl.getError(); error !== gl.NO_ERROR && errors.length < MAX_ERROR_FLAGS; error = gl.getError())
    errors.push(error);
  return errors;
}

/** Only `getError` tells whether an allocation failed, so this also clears the errors that the context had before. */
export function runsOutOfMemory(gl: WebGL2RenderingContext, allocate: () => void): boolean {
  takeErrors(gl);
  allocate();
  return takeErrors(gl).includes(gl.OUT_OF_MEMORY);
}
