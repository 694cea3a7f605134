// Counts the textures, buffers and framebuffers that a page makes from now on, and has not freed.

const GL_KINDS = ["Texture", "Buffer", "Framebuffer", "Renderbuffer"];

/** Gives a function that tells how many there are of each kind. */
export function watchGlObjects(gl) {
  const alive = Object.fromEntries(GL_KINDS.map((kind) => [kind, new Set()]));
  for (const kind of GL_KINDS) {
    const [create, remove] = [gl[`create${kind}`].bind(gl), gl[`delete${kind}`].bind(gl)];
    gl[`create${kind}`] = () => {
      const object = create();
      alive[kind].add(object);
      return object;
    };
    gl[`delete${kind}`] = (object) => {
      alive[kind].delete(object);
      remove(object);
    };
  }
  return () => Object.fromEntries(GL_KINDS.map((kind) => [kind, alive[kind].size]));
}

/** Of the buffers it counts those for reading back: engines leave their own small ones to the garbage collector. */
export function watchGpuObjects(device) {
  const alive = { Texture: new Set(), Buffer: new Set() };
  for (const [kind, objects] of Object.entries(alive)) {
    const create = device[`create${kind}`].bind(device);
    device[`create${kind}`] = (descriptor) => {
      const object = create(descriptor);
      if (kind === "Texture" || descriptor.usage & GPUBufferUsage.MAP_READ) objects.add(object);
      const destroy = object.destroy.bind(object);
      object.destroy = () => {
        objects.delete(object);
        destroy();
      };
      return object;
    };
  }
  return () => ({ Texture: alive.Texture.size, Buffer: alive.Buffer.size });
}
