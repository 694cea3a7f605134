// The four copy commands. They run at once.
import { mapList, readList, requireElements } from "../../validation/arguments.js";
import {
  COPY_BUFFER_IDS,
  type CopyIds,
  type ImageCopyIds,
  readBufferCopy,
  readImageBox,
  readPitches,
} from "../../validation/data-regions.js";
import { Described, fail, hex } from "../../validation/errors.js";
import { COPY_IMAGE_IDS, readImageCopy } from "../../validation/image-copy.js";
import { StructReader } from "../../validation/struct-reader.js";
import { mutate } from "../state/guards.js";
import { bufferArgument, imageArgument } from "../state/objects.js";
import type { DeviceState, ImageState, ResourceState } from "../state/state.js";
import { Access, openOperand } from "./operand.js";
import { imageMove, linearPlacement, type Move } from "./placement.js";
import { transfer } from "./transfer.js";

type CopyArguments = readonly [source: unknown, destination: unknown, regions: unknown, deviceIndex: number];

function copy(
  device: DeviceState,
  args: CopyArguments,
  ids: CopyIds,
  readMove: (region: StructReader, source: ResourceState, destination: ResourceState) => Move | Move[],
): void {
  mutate(device, () => {
    const [source, destination] = [ids.source, ids.destination].map(([path, invalidId, usageId, unboundId], index) => {
      const readResource = path.endsWith("Image") ? imageArgument : bufferArgument;
      const resource = readResource(args[index], path, device, [invalidId, ids.foreign]);
      // TRANSFER_SRC is bit 0 and TRANSFER_DST bit 1, for buffers and images alike.
      if (!(resource.usage & (1 << index)))
        fail(
          usageId,
          path,
          new Described(`of usage ${hex(resource.usage).text}`),
          `it needs TRANSFER_${index ? "DST" : "SRC"}`,
        );
      return openOperand(resource, args[3], index ? Access.CopyTo : Access.CopyFrom, path, unboundId);
    });
    const regions = readList(args[2], "pRegions", ids.regions);
    requireElements(regions, "pRegions", ids.noRegions);
    const moves = mapList(regions, "pRegions", (region, path) =>
      readMove(new StructReader(region, path, ids.regions), source.resource, destination.resource),
    );
    transfer([source, destination], moves.flat());
  });
}

export function copyBuffer(device: DeviceState, args: CopyArguments): void {
  copy(device, args, COPY_BUFFER_IDS, (region, source, destination) => {
    const [srcOffset, dstOffset, size] = readBufferCopy(region, [source.createdBytes, destination.createdBytes]);
    return { counts: [size, 1, 1], places: [srcOffset, dstOffset].map((offset) => linearPlacement([offset, 0, 0])) };
  });
}

/** In either direction: `ids` says which argument is the image. */
export function copyBufferAndImage(device: DeviceState, args: CopyArguments, ids: ImageCopyIds): void {
  copy(device, args, ids, (region, source, destination) => {
    const [image, buffer, [path]] = source.image
      ? [source, destination, ids.source]
      : [destination, source, ids.destination];
    const { info, layout } = image.image as ImageState;
    if (info.samples > 1) fail(ids.samples, path, new Described(`of ${info.samples} samples`), "a copy needs 1");
    const box = readImageBox(region, info, layout.defaultAspectMask, ids);
    return imageMove(image, box, readPitches(region, layout.format, box, buffer.createdBytes, ids), image === source);
  });
}

export function copyImage(device: DeviceState, args: CopyArguments): void {
  copy(device, args, COPY_IMAGE_IDS, (region, source, destination) => {
    const [from, to] = [source, destination].map(({ image }) => (image as ImageState).info);
    return readImageCopy(region, from, to).map(([fromBox, toBox]) => {
      // `imageMove` pairs an image with rows of a buffer. Only the image's side of each pair is used.
      const [read, written] = [
        imageMove(source, fromBox, [0, 0, 0], true),
        imageMove(destination, toBox, [0, 0, 0], false),
      ];
      return { counts: read.counts, places: [read.places[0], written.places[1]] };
    });
  });
}
