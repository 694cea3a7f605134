import { ImageDescriptor, LevelDescriptor, PlaneDescriptor } from "../../engine/layout.js";
import type { ImageState } from "../state/state.js";

/** An image's layout as an engine reads it. */
export function encodeImageDescriptor({ info, layout }: ImageState, blockBytes: number): Int32Array {
  const words = new Int32Array(ImageDescriptor.Planes + 2 * PlaneDescriptor.Words);
  const floats = new Float64Array(words.buffer);
  floats[ImageDescriptor.MetadataOffsetBytes >> 1] = (layout.metadata?.firstBlock ?? 0) * blockBytes;
  floats[ImageDescriptor.MetadataTailBytes >> 1] = (layout.metadata?.tailBlocks ?? 0) * blockBytes;
  words.set([info.extent.width, info.extent.height, info.extent.depth], ImageDescriptor.Width);
  words[ImageDescriptor.MipLevels] = info.mipLevels;
  words[ImageDescriptor.ArrayLayers] = info.arrayLayers;
  for (const [planeIndex, plane] of layout.planes.entries()) {
    const at = ImageDescriptor.Planes + planeIndex * PlaneDescriptor.Words;
    floats[(at + PlaneDescriptor.LayerStrideBlocks) >> 1] = plane.layerStrideBlocks;
    words[at + PlaneDescriptor.AspectMask] = plane.aspectMask;
    words.set(
      [plane.granularity.width, plane.granularity.height, plane.granularity.depth],
      at + PlaneDescriptor.GranularityWidth,
    );
    words[at + PlaneDescriptor.TailFirstLevel] = plane.tailFirstLevel;
    for (const [mipLevel, level] of plane.levels.slice(0, plane.tailFirstLevel).entries()) {
      const levelAt = at + PlaneDescriptor.Levels + mipLevel * LevelDescriptor.Words;
      floats[(levelAt + LevelDescriptor.FirstBlock) >> 1] = level.offsetBytes / blockBytes;
      words[levelAt + LevelDescriptor.BlocksX] = level.blocksX;
      words[levelAt + LevelDescriptor.BlocksY] = level.blocksY;
    }
  }
  return words;
}
