// Where an image's texels lie, worked out from the documented layout. Triples are [x, y, z].

export const product = (triple) => triple[0] * triple[1] * triple[2];
export const ceilDiv = (triple, by) => triple.map((value, axis) => Math.ceil(value / by[axis]));
const indexIn = ([x, y, z], [width, height]) => (z * height + y) * width + x;

export class PlainImage {
  /** `aspects` lists `{ mask, bytes, granularity }` in ascending order, and `element` is a compressed block's texels. */
  constructor({ extent, mipLevels, arrayLayers, element, aspects, blockBytes, singleMipTail }) {
    Object.assign(this, { mipLevels, arrayLayers, element, blockBytes });
    this.extents = Array.from({ length: mipLevels }, (_, level) => extent.map((size) => Math.max(size >> level, 1)));
    this.blockCount = 0;
    this.aspects = aspects.map((aspect) => this.#layOut(aspect, singleMipTail));
  }

  /** `starts[layer][level]` is in bytes. `tails` are ranges of blocks. */
  #layOut(aspect, singleMipTail) {
    const isSmall = (extent) => extent.some((size, axis) => size < aspect.granularity[axis]);
    const firstTailLevel = this.extents.filter((extent) => !isSmall(extent)).length;
    const starts = Array.from({ length: this.arrayLayers }, () => []);
    const tails = [];
    const addTail = (layers) => {
      const first = this.blockCount;
      let offset = first * this.blockBytes;
      for (const layer of layers) {
        for (const extent of this.extents.slice(firstTailLevel)) {
          layer.push(offset);
          offset += product(ceilDiv(extent, this.element)) * aspect.bytes;
        }
      }
      this.blockCount = Math.ceil(offset / this.blockBytes);
      if (this.blockCount > first) tails.push([first, this.blockCount]);
    };
    for (const layer of starts) {
      for (const extent of this.extents.slice(0, firstTailLevel)) {
        layer.push(this.blockCount * this.blockBytes);
        this.blockCount += product(ceilDiv(extent, aspect.granularity));
      }
      if (!singleMipTail) addTail([layer]);
    }
    if (singleMipTail) addTail(starts);
    return { ...aspect, firstTailLevel, starts, tails };
  }

  /** The size of a level, in blocks. */
  grid(aspect, level) {
    return ceilDiv(this.extents[level], aspect.granularity);
  }

  blockAt(aspect, level, layer, corner) {
    return aspect.starts[layer][level] / this.blockBytes + indexIn(corner, this.grid(aspect, level));
  }

  /** The byte offset of a texel's element. A block is packed rows, and so is a level in the tail. */
  offsetOf(aspect, level, layer, texel) {
    const within = (box) =>
      indexIn(
        texel.map((value, axis) => Math.floor((value % box[axis]) / this.element[axis])),
        ceilDiv(box, this.element),
      ) * aspect.bytes;
    if (level >= aspect.firstTailLevel) return aspect.starts[layer][level] + within(this.extents[level]);
    const corner = texel.map((value, axis) => Math.floor(value / aspect.granularity[axis]));
    return this.blockAt(aspect, level, layer, corner) * this.blockBytes + within(aspect.granularity);
  }

  /** The rows of a box of blocks as `[first, end]`, in the order in which they take memory. */
  rows({ aspect, level, layer, corner, counts }) {
    const rows = [];
    for (let z = 0; z < counts[2]; z++) {
      for (let y = 0; y < counts[1]; y++) {
        const first = this.blockAt(aspect, level, layer, [corner[0], corner[1] + y, corner[2] + z]);
        rows.push([first, first + counts[0]]);
      }
    }
    return rows;
  }
}
