import type { Row } from "../row.js";
import { TRACE_ROW } from "./address-space.js";
import { BIND_ROWS } from "./binds.js";
import { BULK_ROWS } from "./bulk.js";
import { DATA_ROWS } from "./data.js";
import { GARBAGE_ROWS } from "./garbage.js";
import { GUEST_ACCESS_ROWS } from "./guest-access.js";
import { GUEST_MAPPING_ROWS } from "./guest-mapping.js";
import { HUGE_LOOKUP_ROWS, LOOKUP_ROWS } from "./lookups.js";
import { MANY_TEXTURES_ROWS } from "./many-textures.js";
import { SCALING_ROWS } from "./scaling.js";
import { SCAN_ROWS } from "./scans.js";
import { START_UP_ROWS } from "./start-up.js";
import { STREAMING_ROWS } from "./streaming.js";

export const ROWS: readonly Row[] = [
  ...LOOKUP_ROWS,
  ...HUGE_LOOKUP_ROWS,
  ...BIND_ROWS,
  ...BULK_ROWS,
  ...SCAN_ROWS,
  TRACE_ROW,
  ...STREAMING_ROWS,
  ...MANY_TEXTURES_ROWS,
  ...DATA_ROWS,
  ...GUEST_ACCESS_ROWS,
  ...GUEST_MAPPING_ROWS,
  ...SCALING_ROWS,
  ...START_UP_ROWS,
  ...GARBAGE_ROWS,
];
