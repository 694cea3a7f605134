/**
 * What `loadTile` gives where there is no such tile. That is not a failure and is not tried again, until
 * `texture.invalidate`. The coarser level shows in its place.
 */
export const NO_TILE: unique symbol = /* @__PURE__ */ Symbol.for("miptail.NO_TILE");

/** The type of `NO_TILE`. */
export type NoTile = typeof NO_TILE;
