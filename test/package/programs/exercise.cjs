// The work of the probe, for `import` and `require` alike. ../answers.ts has what it must find.
const BLOCK = 65536;
const SPARSE_BINDING_AND_RESIDENCY = 3;

function use({ createDevice, ValidationError }, options) {
  const device = createDevice(options);
  const buffer = device.createBuffer({ size: 2 ** 40, flags: SPARSE_BINDING_AND_RESIDENCY });
  const memory = device.allocateMemory({ allocationSize: 100 * BLOCK, memoryTypeIndex: 0 });
  const bind = (resourceOffset) => {
    const pBinds = [{ resourceOffset, size: 99 * BLOCK, memory, memoryOffset: BLOCK }];
    device.getDeviceQueue(0, 0).bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
  };
  bind(2 ** 33);
  const addresses = new Float64Array([2 ** 33 + 5, 0, 2 ** 33 + 98 * BLOCK]);
  buffer.translateMany(addresses, addresses);
  const found = {
    engine: device.engine,
    memoryOffsets: Array.from(addresses, (address) => (address < 0 ? -1 : address - memory.physicalAddress())),
    residentBytes: buffer.residentBytes(),
  };
  try {
    bind(1);
  } catch (error) {
    found.refusedPath = error instanceof ValidationError && error.path;
  }
  return found;
}

exports.exercise = (miptail, options) => {
  try {
    return use(miptail, options);
  } catch (error) {
    return { result: error instanceof miptail.VulkanError && error.result, message: error.message };
  }
};
