import { report } from "./report.mjs";

postMessage(report());
