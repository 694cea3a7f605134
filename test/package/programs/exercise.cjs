// The work of the probe, for `import` and `require` alike. ../answers.ts has what it must find.
const BLOCK = 65536;
const SPARSE_BINDING_AND_RESIDENCY = 3;

function refusedPath({ ValidationError }, call) {
  try {
    return call();
  } catch (error) {
    return error instanceof ValidationError && error.path;
  }
}

function useDevice(miptail, options) {
  const device = miptail.createDevice(options);
  const buffer = device.createBuffer({ size: 2 ** 40, flags: SPARSE_BINDING_AND_RESIDENCY });
  const memory = device.allocateMemory({ allocationSize: 100 * BLOCK, memoryTypeIndex: 0 });
  const bind = (resourceOffset) => {
    const pBinds = [{ resourceOffset, size: 99 * BLOCK, memory, memoryOffset: BLOCK }];
    device.getDeviceQueue(0, 0).bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
  };
  bind(2 ** 33);
  const addresses = new Float64Array([2 ** 33 + 5, 0, 2 ** 33 + 98 * BLOCK]);
  buffer.translateMany(addresses, addresses);
  const restored = miptail.restoreDevice(miptail.saveState(device), options);
  return {
    engine: device.engine,
    memoryOffsets: Array.from(addresses, (address) => (address < 0 ? -1 : address - memory.physicalAddress())),
    restoredResidentBytes: restored.fromHandle(buffer.handle).residentBytes(),
    refusedPath: refusedPath(miptail, () => bind(1)),
  };
}

function useCache(miptail, options) {
  const cache = new miptail.TileCache({ slotCount: 4, ...options });
  const texture = cache.createTexture({ width: 256, height: 256, loadTile: (...tile) => tile.slice(0, 3).join() });
  cache.addFeedback(new Uint32Array(9).fill(texture.feedbackId(0, 1, 0)));
  return {
    engine: cache.engine,
    uploads: [...cache.update().uploads, ...cache.update().uploads].map(({ data }) => data),
    // The entry points share one ValidationError.
    refusedPath: refusedPath(miptail, () => texture.request(9, 0, 0)),
  };
}

function attempt({ VulkanError }, call) {
  try {
    return call();
  } catch (error) {
    return { result: error instanceof VulkanError && error.result, message: error.message };
  }
}

exports.exercise = (miptail, options = {}, cacheOptions = options) => ({
  device: attempt(miptail, () => useDevice(miptail, options)),
  cache: attempt(miptail, () => useCache(miptail, cacheOptions)),
});
