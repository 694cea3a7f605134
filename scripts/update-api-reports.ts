// Accepts the API of the last build as the one that is meant.
import { cpSync } from "node:fs";
import { ENTRY_POINTS } from "./entry-points.js";

for (const { name } of ENTRY_POINTS) cpSync(`build/api/${name}.api.md`, `api/${name}.api.md`);
