// Which materials can have which virtual maps.
import type { Material, ShaderMaterial } from "three";
import { failUnsupported } from "../common/support.js";
import { SLOTS, type Slot, tileSourceOf } from "./placeholders.js";
import type { AnyMaterial } from "./stand-ins.js";

/** The node that three.js uses in place of each map, if a material has it. */
export const NODE_OF_SLOT = {
  map: "colorNode",
  normalMap: "normalNode",
  roughnessMap: "roughnessNode",
  metalnessMap: "metalnessNode",
  aoMap: "aoNode",
  emissiveMap: "emissiveNode",
} as const;

/** The nodes that we have put on materials. */
export const ownNodes = new WeakSet<object>();

export function describe({ type, name }: Material): string {
  return name ? `the ${type} "${name}"` : `a ${type}`;
}

export function requireSlots(given: Material, slots: readonly Slot[], isNodeRenderer: boolean): void {
  const material = given as AnyMaterial;
  if (!material.isMeshStandardMaterial && !material.isMeshBasicMaterial) {
    const need = "virtual maps need a MeshBasicMaterial, a MeshStandardMaterial or a MeshPhysicalMaterial";
    failUnsupported("material", describe(material), isNodeRenderer ? `${need}; others can use createNodes` : need);
  }
  if (material.isNodeMaterial && !isNodeRenderer)
    failUnsupported("material", describe(material), "a node material needs a WebGPURenderer");
  for (const slot of slots) {
    if (!material.isMeshStandardMaterial && slot !== "map" && slot !== "aoMap")
      failUnsupported(`maps.${slot}`, "given", `${describe(material)} has only map and aoMap`);
    const node = material[NODE_OF_SLOT[slot]];
    if (node && !ownNodes.has(node)) {
      const need = `it would take the place of the virtual ${slot}: build it with a node from createNodes instead`;
      failUnsupported(`material.${NODE_OF_SLOT[slot]}`, "set", need);
    }
  }
}

/** Anywhere but in one of the six slots, a placeholder would be sampled as plain white. */
export function requireNoStrayPlaceholder(material: Material): void {
  const uniforms = Object.entries((material as ShaderMaterial).uniforms ?? {});
  const members = [...Object.entries(material), ...uniforms.map(([name, own]) => [`uniforms.${name}`, own?.value])];
  for (const [name, value] of members) {
    if (tileSourceOf(value) && !SLOTS.includes(name))
      failUnsupported(`material.${name}`, `a virtual map, in ${describe(material)}`, `only ${SLOTS.join(", ")} can be`);
  }
}
