// An image to cut to KTX2, and how `lab.drawKtx2` must show it.
import { expect } from "vitest";
import { plainPng, waves } from "../support/images.js";
import { boxFiltered, largestError, render } from "./reference.js";

const IMAGE = waves(300, 200);
export const PNG = plainPng(IMAGE);
/** Across the corner of four tiles, between two levels, and in the mip tail. */
export const VIEWS = [{ x: 128, y: 128 }, { step: 2.8 }, { step: 20 }];
export const RGBA_TILE_BYTES = 136 * 136 * 4;

/** In this image a shift of one texel is an error of 20. */
export function expectImage({ frames, errors }, tolerance) {
  const picture = boxFiltered(IMAGE.width, IMAGE.height, IMAGE.data);
  expect(errors).toEqual([]);
  for (const [index, view] of VIEWS.entries())
    expect(largestError(frames[index], render(picture, view, { tileSize: 128 })), `view ${index}`).toBeLessThanOrEqual(
      tolerance,
    );
}
