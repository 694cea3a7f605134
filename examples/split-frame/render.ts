// Two devices each draw a part of one frame into their own memory. A peer copy then brings it together on device 0.
import * as vk from "miptail";

export const FRAME = { width: 768, height: 448 };
/** Device 0 draws the columns before this one, and device 1 the rest. */
const SPLIT_X = 256;
const TEXEL_BYTES = 4;

export interface BlockOwner {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly instance: number;
}

export interface SplitFrame {
  /** RGBA rows: what each memory instance held after drawing. */
  readonly instances: readonly Uint8Array[];
  /** RGBA rows, on device 0. */
  readonly composed: Uint8Array;
  readonly blocks: readonly BlockOwner[];
  /** Why device 0 could not simply read the whole frame. */
  readonly refusal: string;
}

/** Stands in for a shader: the Mandelbrot set. */
export function shade(x: number, y: number): [red: number, green: number, blue: number, alpha: number] {
  const [startReal, startImaginary] = [(x - 520) / 200, (y - FRAME.height / 2) / 200];
  let [real, imaginary, steps] = [0, 0, 0];
  for (; steps < 32 && real * real + imaginary * imaginary < 16; steps++) {
    const nextReal = real * real - imaginary * imaginary + startReal;
    imaginary = 2 * real * imaginary + startImaginary;
    real = nextReal;
  }
  return steps === 32 ? [10, 10, 30, 255] : [8 * steps, 40 + 6 * steps, 140 + 3 * steps, 255];
}

function draw(left: number, width: number): Uint8Array {
  const texels = new Uint8Array(width * FRAME.height * TEXEL_BYTES);
  for (let y = 0; y < FRAME.height; y++)
    for (let x = 0; x < width; x++) texels.set(shade(left + x, y), (y * width + x) * TEXEL_BYTES);
  return texels;
}

function findOwners(device: vk.Device, image: vk.ImageResource): BlockOwner[] {
  const { size, alignment } = device.getImageMemoryRequirements(image);
  const blocks: BlockOwner[] = [];
  for (let offset = 0; offset < size; offset += alignment) {
    const block = image.describeBlock(offset);
    const location = device.resolve(image.translate(offset));
    if (block?.kind === "region" && location)
      blocks.push({ ...block.offset, ...block.extent, instance: location.memoryDeviceIndex });
  }
  return blocks;
}

export function renderSplitFrame(engine: vk.EngineKind | "auto" = "auto"): SplitFrame {
  // The least that Vulkan promises: a device can copy into its peer's memory, and nothing else.
  const device = vk.createDevice({
    engine,
    physicalDeviceCount: 2,
    peerMemoryFeatures: () => vk.VK_PEER_MEMORY_FEATURE_COPY_DST_BIT,
  });
  const imageInfo = {
    flags: vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT | vk.VK_IMAGE_CREATE_ALIAS_BIT,
    format: vk.VK_FORMAT_R8G8B8A8_UNORM,
    extent: FRAME,
  };
  const allocationSize = device.getDeviceImageMemoryRequirements({ pCreateInfo: imageInfo }).memoryRequirements.size;
  const memory = device.allocateMemory({ allocationSize });
  const createAlias = (group: Omit<vk.VkBindImageMemoryDeviceGroupInfo, "sType">): vk.ImageResource => {
    const image = device.createImage(imageInfo);
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, ...group };
    device.bindImageMemory2([{ image, memory, pNext }]);
    return image;
  };
  const readFrame = (image: vk.ImageResource, deviceIndex: number): Uint8Array => {
    const texels = new Uint8Array(FRAME.width * FRAME.height * TEXEL_BYTES);
    image.read({ extent: FRAME }, texels, deviceIndex);
    return texels;
  };

  const parts = [
    { offset: { x: 0 }, extent: { ...FRAME, width: SPLIT_X } },
    { offset: { x: SPLIT_X }, extent: { ...FRAME, width: FRAME.width - SPLIT_X } },
  ];
  // Both devices see the left part in instance 0 and the right part in instance 1.
  const split = createAlias({ pSplitInstanceBindRegions: [...parts, ...parts] });
  for (const [deviceIndex, part] of parts.entries())
    split.write(part, draw(part.offset.x, part.extent.width), deviceIndex);
  const ownInstance = createAlias({ pDeviceIndices: [0, 1] });
  const instances = [readFrame(ownInstance, 0), readFrame(ownInstance, 1)];

  let refusal = "";
  try {
    readFrame(split, 0);
  } catch (error) {
    if (!(error instanceof vk.ValidationError)) throw error;
    refusal = error.message;
  }

  // So device 1 pushes its part, through a buffer of its own, into an alias that lies wholly in instance 0.
  const gathered = createAlias({ pDeviceIndices: [0, 0] });
  const staging = device.createBuffer({ size: allocationSize });
  device.bindBufferMemory(staging, device.allocateMemory({ allocationSize }));
  const rightPart = [{ imageOffset: parts[1].offset, imageExtent: parts[1].extent }];
  device.copyImageToBuffer(split, staging, rightPart, 1);
  device.copyBufferToImage(staging, gathered, rightPart, 1);

  const frame = { instances, composed: readFrame(gathered, 0), blocks: findOwners(device, split), refusal };
  device.destroy();
  return frame;
}
