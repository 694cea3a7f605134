/** Creates a texture. WebGPU tells only later that it had no memory for it, which then calls `onFailure`. */
export function createWatchedTexture(
  device: GPUDevice,
  descriptor: GPUTextureDescriptor,
  onFailure: (texture: GPUTexture) => void,
): GPUTexture {
  let texture: GPUTexture | undefined;
  device.pushErrorScope("out-of-memory");
  try {
    texture = device.createTexture(descriptor);
    return texture;
  } finally {
    device.popErrorScope().then(
      (error) => error && texture && onFailure(texture),
      // Some browsers reject once the device is lost, which its owner learns from `device.lost`.
      () => {},
    );
  }
}
