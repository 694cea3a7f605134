// The lab, with sources in every format.
import { noiseIn } from "../encodings.js";
import { lab } from "./lab.js";

lab.noiseIn = noiseIn;
