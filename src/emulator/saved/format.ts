// The stored form of a RAM and its spaces. docs/saved-guest-ram.md describes it field by field.
import type { SavedFormat } from "../../device/saved-state/envelope.js";

export const GUEST_RAM_FORMAT: SavedFormat = { magic: "miptailG", newestVersion: 1, source: "ram.save" };
