// What the plugin adds to the shaders of Babylon.js's materials.
//
// Babylon.js asks for the code later than for the defines, and shares a compiled shader among all materials with the
// same defines. So the code is the same for every material, and the defines alone choose what it does.
import { glslForMaps, SOLID_ALPHA, wgslForMaps } from "../common/map-shaders.js";
import { SAMPLER_OF_SLOT } from "./material-rules.js";

export type Defines = Record<string, number | boolean>;

/** How a shader finds a map. */
export interface MapAddress {
  /** A value of `SAMPLER_OF_SLOT`. */
  readonly sampler: string;
  readonly textureIndex: number;
  readonly layer: number;
  readonly channels: number;
  readonly flipY: boolean;
}

const SAMPLERS = [...new Set(Object.values(SAMPLER_OF_SLOT))];
/** At most, each map is a texture of its own. */
const TEXTURE_INDICES = [...SAMPLERS.keys()];

export const atlasName = (sampler: string): string => `miptailAtlas_${sampler}`;
export const indirectionName = (textureIndex: number): string => `miptailIndirection${textureIndex}`;
export const SAMPLER_NAMES: readonly string[] = [...SAMPLERS.map(atlasName), ...TEXTURE_INDICES.map(indirectionName)];

/** Every define of ours. `MIPTAIL_FEEDBACK` is the feedback scale in that pass, and else 0. */
export function definesOf(addresses: readonly MapAddress[]): Defines {
  const textureCount = Math.max(0, ...addresses.map(({ textureIndex }) => textureIndex + 1));
  const defines: Defines = { MIPTAIL_TEXTURE_COUNT: textureCount, MIPTAIL_FEEDBACK: 0, MIPTAIL_SEEN_THROUGH: false };
  for (const sampler of SAMPLERS) {
    const address = addresses.find((own) => own.sampler === sampler);
    defines[`MIPTAIL_${sampler}`] = address !== undefined;
    defines[`MIPTAIL_${sampler}_FLIP`] = address?.flipY ?? false;
    defines[`MIPTAIL_${sampler}_TEXTURE`] = address?.textureIndex ?? 0;
    defines[`MIPTAIL_${sampler}_LAYER`] = address?.layer ?? 0;
    defines[`MIPTAIL_${sampler}_CHANNELS`] = address?.channels ?? 0;
  }
  return defines;
}

/** The little in which our code for the two languages differs. */
export interface Language {
  forMaps(feedbackScale?: number): string;
  declareAtlas(name: string): string;
  declareIndirection(name: string): string;
  /** The first arguments of `miptailMap`. */
  atlasArguments(name: string): string;
  /** Of a function from `uv` to a texel. */
  signature(name: string): string;
  /** What is left where a declaration was. In WGSL, Babylon.js 8 skips a `#define` that comes right after another. */
  filler(name: string): string;
  readonly declareIsHole: string;
  readonly color: string;
  readonly pixel: string;
}

/** Babylon.js 8 drops the semicolon of an empty condition. */
function withLoopConditions(code: string): string {
  return code.replace(/;\s*;/g, "; true;");
}

export const GLSL: Language = {
  forMaps: (feedbackScale) => withLoopConditions(glslForMaps(feedbackScale)),
  declareAtlas: (name) => `uniform highp sampler2D ${name};`,
  declareIndirection: (name) => `uniform highp usampler2D ${name};`,
  atlasArguments: (name) => name,
  signature: (name) => `highp vec4 ${name}(highp vec2 uv)`,
  filler: () => "",
  declareIsHole: "bool miptail_isHole = false;",
  color: "gl_FragColor",
  pixel: "gl_FragCoord.xy",
};

export const WGSL: Language = {
  forMaps: (feedbackScale) => withLoopConditions(wgslForMaps(feedbackScale)),
  declareAtlas: (name) => `var ${name}: texture_2d<f32>;\nvar ${name}Sampler: sampler;`,
  declareIndirection: (name) => `var ${name}: texture_2d<u32>;`,
  atlasArguments: (name) => `${name}, ${name}Sampler`,
  signature: (name) => `fn ${name}(uv: vec2f) -> vec4f`,
  filler: (name) => `const ${name} = true;`,
  declareIsHole: "var<private> miptail_isHole = false;",
  color: "fragmentOutputs.color",
  pixel: "fragmentInputs.position.xy",
};

/** A directive needs a line to itself, and this may land in the middle of one. */
function when(condition: string, code: string, otherwise = ""): string {
  return `\n#if ${condition}\n${code}\n#else\n${otherwise}\n#endif\n`;
}

const IN_FEEDBACK = "MIPTAIL_FEEDBACK > 0";
const isVirtual = (sampler: string): string => `defined(MIPTAIL_${sampler})`;

function mapFunction(language: Language, sampler: string): string {
  const [atlas, define] = [atlasName(sampler), `MIPTAIL_${sampler}`];
  const indirection = TEXTURE_INDICES.map((index) => when(`${define}_TEXTURE == ${index}`, indirectionName(index)));
  const uv = when(`defined(${define}_FLIP)`, "vec2(uv.x, 1.0 - uv.y)", "uv");
  return `${language.declareAtlas(atlas)}
${language.signature(`miptail_${sampler}`)} {
  return miptailMap(${language.atlasArguments(atlas)}, ${indirection.join("")}, ${define}_LAYER, ${define}_CHANNELS, ${uv});
}`;
}

function definitions(language: Language, feedbackScale: number): string {
  return [
    when(IN_FEEDBACK, language.forMaps(feedbackScale) + language.declareIsHole, language.forMaps()),
    ...TEXTURE_INDICES.map((index) =>
      when(`MIPTAIL_TEXTURE_COUNT > ${index}`, language.declareIndirection(indirectionName(index))),
    ),
    ...SAMPLERS.map((sampler) => when(isVirtual(sampler), mapFunction(language, sampler))),
  ].join("");
}

function report({ color, pixel }: Language): string {
  const isCovering = when("defined(ALPHABLEND)", `${color}.a >= ${SOLID_ALPHA.blended}`, "true");
  const isSolid = when("defined(MIPTAIL_SEEN_THROUGH)", "false", `!miptail_isHole && ${isCovering}`);
  return `${color} = miptailReport(${pixel}, ${isSolid});`;
}

/**
 * For a plugin's `getCustomCode`, where a key that starts with `!` is a regular expression. No replacement of a text
 * that comes twice holds that very text, since Babylon.js 8 would find it there again.
 */
export function fragmentCode(language: Language, feedbackScale: number): Record<string, string> {
  const code: Record<string, string> = {
    CUSTOM_FRAGMENT_BEGIN: when("MIPTAIL_TEXTURE_COUNT > 0", definitions(language, feedbackScale)),
    CUSTOM_FRAGMENT_MAIN_END: when(IN_FEEDBACK, report(language)),
  };
  // The coarse level of a fence may be all hole, and its finer tiles must still be asked for.
  const alphaTest = String.raw`(<(?:uniforms\.)?(?:alphaCutOff|ALPHATESTVALUE)\)\s*\{?)discard;`;
  code[`!${alphaTest}`] = `$1${when(IN_FEEDBACK, "miptail_isHole = true;", "discard;")}`;
  for (const sampler of SAMPLERS) {
    const name = `${sampler}Sampler`;
    // Without its declaration, any other use of the sampler fails to compile, where it would have read the placeholder.
    const declaration = `uniform sampler2D ${name};|var ${name}Sampler: sampler;\\s*var ${name}: texture_2d<f32>;`;
    const call = String.raw`\b(TEXRD|texture(?:2D|Sample)?)\s*(\(\s*${name}\s*,(?:\s*${name}Sampler\s*,)?)`;
    code[`!${declaration}`] = when(isVirtual(sampler), language.filler(`miptail_${name}Gone`), "$0");
    code[`!${call}`] = when(isVirtual(sampler), `miptail_${sampler}(`, "$1\n$2");
  }
  return code;
}
