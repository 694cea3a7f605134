import { CHAINED_RULES } from "./chained.js";
import { IMAGE_COPY_RULES } from "./image-copy.js";
import { LIBRARY_RULES } from "./library.js";
import { MEMORY_RULES } from "./memory.js";
import { QUEUE_SUBMIT_RULES } from "./queue-submit.js";
import { RESOURCE_RULES } from "./resources.js";
import { SPARSE_BIND_RULES } from "./sparse-binds.js";
import { STRUCT_RULES } from "./structs.js";
import { SUBMISSION_RULES } from "./submissions.js";

export const RULES = [
  ...SPARSE_BIND_RULES,
  ...SUBMISSION_RULES,
  ...QUEUE_SUBMIT_RULES,
  ...RESOURCE_RULES,
  ...MEMORY_RULES,
  ...CHAINED_RULES,
  ...IMAGE_COPY_RULES,
  ...STRUCT_RULES,
  ...LIBRARY_RULES,
];
