// Binds part of a large mipmapped image, and draws which of its tiles are resident.
import {
  createDevice,
  type ImageResource,
  VK_FORMAT_R8G8B8A8_UNORM,
  VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
  VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
  type VkSparseImageMemoryBind,
} from "miptail";

const SIDE_TEXELS = 8192;
const LEVEL_COUNT = 14;
/** What a camera is looking at, in texels of level 0. */
const PATCH = { left: 2304, top: 1536, right: 5120, bottom: 3584 };

/** One character shows two tiles, one above the other. */
function drawLevel(image: ImageResource, level: number, tileTexels: number): string[] {
  const tiles = (SIDE_TEXELS >> level) / tileTexels;
  const isResident = (x: number, y: number): boolean =>
    y < tiles && image.isResident(image.blockOffset(level, 0, x * tileTexels, y * tileTexels));
  const cell = (x: number, y: number): string => "·▀▄█"[Number(isResident(x, y)) + 2 * Number(isResident(x, y + 1))];
  const rows = Array.from({ length: Math.ceil(tiles / 2) }, (_, row) =>
    Array.from({ length: tiles }, (_, x) => cell(x, row * 2)).join(""),
  );
  return [`level ${level}`, ...rows];
}

function sideBySide(pictures: readonly string[][]): string[] {
  const widths = pictures.map((rows) => Math.max(...rows.map((row) => row.length)));
  return pictures[0].map((_, row) =>
    pictures
      .map((rows, index) => (rows[row] ?? "").padEnd(widths[index]))
      .join("  ")
      .trimEnd(),
  );
}

export function drawPartlyResidentImage(): string[] {
  const device = createDevice();
  const image = device.createImage({
    flags: VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
    format: VK_FORMAT_R8G8B8A8_UNORM,
    extent: { width: SIDE_TEXELS, height: SIDE_TEXELS },
    mipLevels: LEVEL_COUNT,
  });
  const { size, alignment: blockBytes } = device.getImageMemoryRequirements(image);
  const [{ formatProperties, imageMipTailFirstLod, imageMipTailOffset, imageMipTailSize }] =
    device.getImageSparseMemoryRequirements(image);
  const tileTexels = formatProperties.imageGranularity.width;
  const memory = device.allocateMemory({ allocationSize: 64 * 2 ** 20 });

  // The mip tail takes the start of the memory, and the patch's tiles follow, level by level.
  let memoryOffset = imageMipTailSize;
  const tileBinds: VkSparseImageMemoryBind[] = [];
  for (let mipLevel = 0; mipLevel < imageMipTailFirstLod; mipLevel++) {
    const toTileEdge = (texel: number, round: (tiles: number) => number): number =>
      round((texel >> mipLevel) / tileTexels) * tileTexels;
    const offset = { x: toTileEdge(PATCH.left, Math.floor), y: toTileEdge(PATCH.top, Math.floor) };
    const extent = {
      width: toTileEdge(PATCH.right, Math.ceil) - offset.x,
      height: toTileEdge(PATCH.bottom, Math.ceil) - offset.y,
    };
    tileBinds.push({ subresource: { mipLevel }, offset, extent, memory, memoryOffset });
    memoryOffset += (extent.width / tileTexels) * (extent.height / tileTexels) * blockBytes;
  }
  device.getDeviceQueue(0, 0).bindSparse([
    {
      pImageBinds: [{ image, pBinds: tileBinds }],
      pImageOpaqueBinds: [{ image, pBinds: [{ resourceOffset: imageMipTailOffset, size: imageMipTailSize, memory }] }],
    },
  ]);

  const [finest, ...coarser] = Array.from({ length: imageMipTailFirstLod }, (_, level) =>
    drawLevel(image, level, tileTexels),
  );
  const tail = image.isRangeResident(imageMipTailOffset, imageMipTailSize) ? "█ resident" : "· not resident";
  const mib = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  return [
    `${SIDE_TEXELS}×${SIDE_TEXELS} RGBA8, ${LEVEL_COUNT} levels, tiles of ${tileTexels}×${tileTexels}: ${mib(image.residentBytes())} of ${mib(size)} resident`,
    "",
    ...finest,
    "",
    ...sideBySide(coarser.slice(0, 3)),
    "",
    ...sideBySide(coarser.slice(3)),
    "",
    `levels ${imageMipTailFirstLod} to ${LEVEL_COUNT - 1}, the mip tail: ${tail}`,
  ];
}
