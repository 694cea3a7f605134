/** A context keeps one flag for each kind of error, and there are fewer kinds than this. */
const MAX_ERROR_FLAGS = 8;

function takeErrors(gl: WebGL2RenderingContext): GLenum[] {
  const errors: GLenum[] = [];
  for (let error = gl.getError(); error !== gl.NO_ERROR && errors.length < MAX_ERROR_FLAGS; error = gl.getError())
    errors.push(error);
  return errors;
}

/** Whether `work` raises this error. Only `getError` tells, so this also clears the errors that the context had before. */
export function raises(gl: WebGL2RenderingContext, error: GLenum, work: () => void): boolean {
  takeErrors(gl);
  work();
  return takeErrors(gl).includes(error);
}
