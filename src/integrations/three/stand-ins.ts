// The materials of the feedback pass: reporters write the tiles that they need, and occluders write zero.
import {
  CustomBlending,
  Material,
  MathUtils,
  MeshBasicMaterial,
  type MeshPhysicalMaterial,
  NoBlending,
  NormalBlending,
  ZeroFactor,
} from "three";
import { SOLID_ALPHA } from "../common/map-shaders.js";
import { copyMembers } from "./internals.js";
import type { StandIn } from "./shading.js";

/** A material of any class, with the members that only some have. */
export type AnyMaterial = Material & Partial<Omit<MeshPhysicalMaterial, keyof Material>> & Record<string, unknown>;

export function isNode(value: unknown): boolean {
  return (value as { isNode?: boolean } | null | undefined)?.isNode === true;
}

/** Copies what decides where a surface is drawn, and can change without `needsUpdate`. */
function copyCoverage(standIn: AnyMaterial, material: AnyMaterial): void {
  standIn.visible = material.visible;
  standIn.side = material.side;
  standIn.opacity = material.opacity;
  standIn.wireframe = material.wireframe;
  standIn.depthTest = material.depthTest;
  standIn.depthWrite = material.depthWrite;
  standIn.depthFunc = material.depthFunc;
  standIn.polygonOffset = material.polygonOffset;
  standIn.polygonOffsetFactor = material.polygonOffsetFactor;
  standIn.polygonOffsetUnits = material.polygonOffsetUnits;
  standIn.clippingPlanes = material.clippingPlanes;
  standIn.clipIntersection = material.clipIntersection;
}

function isAlwaysSeenThrough(material: AnyMaterial): boolean {
  const isMixedIn = material.blending !== NormalBlending && material.blending !== NoBlending;
  const isRefracting = Boolean(material.transmission || material.transmissionNode || material.backdropNode);
  // The feedback target has no stencil.
  return isMixedIn || isRefracting || material.stencilWrite;
}

function isAlphaCoverage(material: AnyMaterial): boolean {
  return material.transparent || material.alphaHash || material.alphaToCoverage || Boolean(material.alphaTestNode);
}

/**
 * The least alpha at which a material hides what is behind it. A reporter does not discard below it: the coarse level
 * of a fence may be all hole, and its finer tiles must still be asked for.
 */
export function solidAlphaOf(material: Material): number {
  if (isAlwaysSeenThrough(material as AnyMaterial)) return SOLID_ALPHA.never;
  if (isAlphaCoverage(material as AnyMaterial)) return SOLID_ALPHA.blended;
  return material.alphaTest > 0 ? material.alphaTest : SOLID_ALPHA.opaque;
}

const FOLLOWED_MEMBERS = [
  ...["map", "normalMap", "roughnessMap", "metalnessMap", "aoMap", "emissiveMap", "alphaMap"],
  ...["displacementMap", "displacementScale", "displacementBias"],
];

/** A copy of a material, of its own class, so that its vertices and UVs come out the same. */
export class Reporter implements StandIn {
  readonly #material: AnyMaterial;
  readonly #copy: AnyMaterial;
  readonly #adapt: (copy: AnyMaterial, isOpaque: boolean) => void;
  #copiedVersion = -1;
  #wasOpaque = false;

  /** `adapt` makes a fresh copy write feedback. An opaque one needs no alpha, and so its shader samples nothing. */
  constructor(material: Material, adapt: (copy: AnyMaterial, isOpaque: boolean) => void) {
    this.#material = material as AnyMaterial;
    this.#adapt = adapt;
    this.#copy = Object.create(Object.getPrototypeOf(material), { id: { value: (new Material() as AnyMaterial).id } });
    Object.assign(this.#copy, { uuid: MathUtils.generateUUID(), version: 0 });
  }

  /** Has the next `current` copy the material anew. */
  invalidate(): void {
    this.#copiedVersion = -1;
  }

  current(): Material {
    const [material, copy] = [this.#material, this.#copy];
    const isOpaque = solidAlphaOf(material) === SOLID_ALPHA.opaque;
    if (this.#copiedVersion !== material.version || this.#wasOpaque !== isOpaque) this.#copyAll(isOpaque);
    copyCoverage(copy, material);
    for (const name of FOLLOWED_MEMBERS) if (name in copy) copy[name] = material[name];
    // What can be seen through is drawn last, over what it lets show.
    copy.transparent = material.transparent || isAlwaysSeenThrough(material);
    return copy;
  }

  dispose(): void {
    this.#copy.dispose();
  }

  #copyAll(isOpaque: boolean): void {
    const copy = this.#copy;
    copyMembers(copy, this.#material);
    Object.assign(copy, {
      blending: NoBlending,
      premultipliedAlpha: false,
      forceSinglePass: true,
      stencilWrite: false,
    });
    Object.assign(copy, { alphaTest: 0, alphaHash: false, alphaToCoverage: false });
    if (copy.transmission) copy.transmission = 0;
    this.#adapt(copy, isOpaque);
    this.#wasOpaque = isOpaque;
    copy.needsUpdate = true;
    this.#copiedVersion = this.#material.version;
  }
}

const KNOWN_KINDS = ["Basic", "Standard", "Lambert", "Phong", "Toon", "Matcap", "Normal"];

/** Whether its meshes cover just their triangles, less its cut-out. Shader code of the user's could do anything. */
function hasKnownShape(material: AnyMaterial): boolean {
  return (
    KNOWN_KINDS.some((kind) => material[`isMesh${kind}Material`]) &&
    material.onBeforeCompile === Material.prototype.onBeforeCompile &&
    !material.displacementMap &&
    !Object.values(material).some(isNode)
  );
}

/**
 * Hides what a plain material hides. In doubt it hides nothing: that loads tiles which are not needed, while the
 * opposite mistake would blur the picture.
 */
export class Occluder implements StandIn {
  readonly #material: AnyMaterial;
  #black: MeshBasicMaterial | null = null;

  constructor(material: Material) {
    this.#material = material as AnyMaterial;
    if (!hasKnownShape(this.#material)) return;
    this.#black = new MeshBasicMaterial({ blending: CustomBlending, blendSrc: ZeroFactor, blendDst: ZeroFactor });
    this.#black.fog = false;
  }

  /** Whether it still suits its material, after a `needsUpdate`. */
  get isSuited(): boolean {
    return hasKnownShape(this.#material) === (this.#black !== null);
  }

  current(): Material | null {
    const [material, black] = [this.#material, this.#black];
    if (!black || !material.depthWrite || !material.depthTest) return null;
    if (isAlwaysSeenThrough(material) || isAlphaCoverage(material)) return null;
    copyCoverage(black as Material as AnyMaterial, material);
    black.colorWrite = material.colorWrite;
    black.alphaTest = material.alphaTest;
    const isCutOut = material.alphaTest > 0;
    const map = (isCutOut && material.map) || null;
    const alphaMap = (isCutOut && material.alphaMap) || null;
    const vertexColors = isCutOut && material.vertexColors;
    if (black.map !== map || black.alphaMap !== alphaMap || black.vertexColors !== vertexColors)
      Object.assign(black, { map, alphaMap, vertexColors, needsUpdate: true });
    return black;
  }

  dispose(): void {
    this.#black?.dispose();
  }
}
