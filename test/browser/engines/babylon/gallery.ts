// One scene with a square for each thing that real scenes have. It is drawn with Babylon.js's own textures and with
// virtual ones. A square is 64 pixels and most images 128 texels, in tiles of 16: every square needs feedback.
import "@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import "@babylonjs/core/Rendering/outlineRenderer.js";
import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import { MaterialPluginBase } from "@babylonjs/core/Materials/materialPluginBase.js";
import { MultiMaterial } from "@babylonjs/core/Materials/multiMaterial.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { GALLERY_OPTIONS, galleryOf, imageSupply } from "../gallery-plan.js";
import { confetti, facets, fence } from "../patterns.js";
import { dressNatively, flatScene, onStage, quad, unlit } from "./stage.js";

const pbr = (settings) => Object.assign(new PBRMaterial("pbr"), settings);
const grey = (level) => new Color3(level, level, level);

function cutOut(material, texture = material.diffuseTexture) {
  texture.hasAlpha = true;
  return material;
}

/** Each exhibit gives the meshes of a square from (0, 0) to (1, 1). `image()` gives the same images for both scenes. */
const EXHIBITS = {
  "the maps of a standard material"({ dress, image }) {
    const [maps, faint] = [{ diffuseTexture: image(), bumpTexture: image(facets), specularTexture: image() }, image()];
    const material = Object.assign(new StandardMaterial("standard"), { specularPower: 4 });
    dress(material, { ...maps, ambientTexture: image(), emissiveTexture: faint, lightmapTexture: faint });
    material.emissiveTexture.level = material.lightmapTexture.level = 0.2;
    return quad(material);
  },

  "the maps of a metallic PBR material"({ dress, image }) {
    const channels = { useRoughnessFromMetallicTextureAlpha: false, useRoughnessFromMetallicTextureGreen: true };
    const material = pbr({ ...channels, metallic: 0.6, roughness: 0.9, emissiveColor: grey(0.2) });
    const [maps, packed] = [{ albedoTexture: image(), bumpTexture: image(facets), emissiveTexture: image() }, image()];
    return quad(dress(material, { ...maps, metallicTexture: packed, ambientTexture: packed }));
  },

  "the maps of a glossy PBR material"({ dress, image }) {
    const maps = { reflectivityTexture: image(), microSurfaceTexture: image(), lightmapTexture: image() };
    return quad(dress(pbr({ microSurface: 0.7, useLightmapAsShadowmap: true }), maps));
  },

  "maps of two sizes": ({ dress, image }) =>
    quad(dress(unlit(), { diffuseTexture: image(), ambientTexture: image(confetti, 64) })),

  "a second UV set, chosen after attaching"({ dress, image }) {
    const mesh = quad(dress(unlit(), { diffuseTexture: image(), ambientTexture: image() }));
    mesh.setVerticesData("uv2", [0, 0, 0, 0.5, 0.5, 0.5, 0.5, 0]);
    mesh.material.ambientTexture.coordinatesIndex = 1;
    return mesh;
  },

  "repeat, offset and mirroring"({ dress, image }) {
    const options = { wrap: ["mirror", "repeat"], repeat: [2, 1], offset: [-0.5, 0.25] };
    return quad(dress(unlit(), { diffuseTexture: image() }, options));
  },

  "one map of two moved after attaching"({ dress, image }) {
    const material = dress(unlit(), { diffuseTexture: image(), ambientTexture: image() }, { repeat: [0.5, 0.5] });
    Object.assign(material.diffuseTexture, { uOffset: 0.5, vOffset: 0.5 });
    return quad(material);
  },

  "the UVs of glTF": ({ dress, image }) => quad(dress(unlit(), { diffuseTexture: image() }, { flipY: false })),

  "a cloned material"({ dress, image }) {
    const material = dress(unlit(), { diffuseTexture: image() }).clone("clone");
    Object.assign(material.diffuseTexture, { wrapU: 1, uOffset: 0.5 });
    return quad(material);
  },

  "instances of a mesh that is out of view"({ dress, image }) {
    const mesh = quad(dress(unlit(), { diffuseTexture: image(confetti, 64) }), 100);
    const instances = [0.25, 0.75].map((place) => {
      const instance = mesh.createInstance("instance");
      instance.position.set(place, place, 0);
      instance.scaling.setAll(0.5);
      return instance;
    });
    return [mesh, ...instances];
  },

  "thin instances"({ dress, image }) {
    const mesh = quad(dress(unlit(), { diffuseTexture: image() }), 100);
    mesh.thinInstanceAdd(Matrix.Translation(-100, 0, 0));
    return mesh;
  },

  "a skinned mesh"({ dress, image }) {
    const mesh = quad(dress(unlit(), { diffuseTexture: image() }), 100);
    mesh.setVerticesData("matricesIndices", Array(16).fill(0));
    mesh.setVerticesData("matricesWeights", Array(4).fill([1, 0, 0, 0]).flat());
    mesh.skeleton = new Skeleton("skeleton", "skeleton", mesh.getScene());
    new Bone("bone", mesh.skeleton, null, Matrix.Identity()).position = new Vector3(-100, 0, 0);
    return Object.assign(mesh, { alwaysSelectAsActiveMesh: true });
  },

  "a mesh with two materials"({ dress, image }) {
    const subMaterials = [unlit(), unlit({ emissiveColor: Color3.Yellow() })];
    for (const material of subMaterials) dress(material, { diffuseTexture: image() });
    const mesh = quad(Object.assign(new MultiMaterial("two"), { subMaterials }));
    mesh.subMeshes = [];
    for (const index of [0, 1]) new SubMesh(index, 0, 4, 3 * index, 3, mesh);
    return mesh;
  },

  "the back of a double-sided material"({ dress, image }) {
    const mesh = quad(dress(unlit({ backFaceCulling: false }), { diffuseTexture: image() }));
    mesh.rotation.y = Math.PI;
    return mesh;
  },

  "a plain wall"({ dress, hiddenImage }) {
    const hidden = quad(dress(unlit(), { diffuseTexture: hiddenImage }), 0, 0, 1);
    // Babylon.js 8 has no shader for the wall in its first frame.
    hidden.isVisible = false;
    hidden.getScene().onAfterRenderObservable.addOnce(() => Object.assign(hidden, { isVisible: true }));
    return [hidden, quad(unlit({ emissiveColor: Color3.Teal() }))];
  },

  "plain glass": ({ dress, image }) => [
    quad(dress(unlit(), { diffuseTexture: image() }), 0, 0, 1),
    quad(unlit({ alpha: 0.2 })),
  ],

  "a plain cut-out": ({ dress, image }) => [
    quad(dress(unlit(), { diffuseTexture: image(confetti, 64) }), 0, 0, 1),
    quad(cutOut(dressNatively(unlit(), { diffuseTexture: fence(64, 1) }))),
  ],

  "virtual glass": ({ dress, image }) => [
    quad(dress(unlit(), { diffuseTexture: image(confetti, 32) }), 0, 0, 1),
    quad(dress(unlit(), { diffuseTexture: image(confetti, 32), opacityTexture: fence(32, 4) })),
  ],

  "a cut-out whose coarse levels are all hole": ({ dress, image }) => [
    quad(dress(unlit(), { diffuseTexture: image(confetti, 32) }), 0, 0, 1),
    quad(cutOut(dress(unlit({ alphaCutOff: 0.6 }), { diffuseTexture: fence(32, 1) }))),
  ],

  "a PBR cut-out"({ dress }) {
    const material = dress(pbr({ unlit: true, transparencyMode: 1, alphaCutOff: 0.6 }), {
      albedoTexture: fence(32, 1),
    });
    return quad(cutOut(material, material.albedoTexture));
  },

  "the shadow of a cut-out"({ dress, shadows }) {
    const caster = quad(cutOut(dress(unlit(), { diffuseTexture: fence(32, 4) })), 0, 0, -0.25);
    caster.scaling.setAll(0.5);
    shadows.addShadowCaster(caster);
    return [caster, Object.assign(quad(new StandardMaterial("wall")), { receiveShadows: true })];
  },

  "a frozen material on a mesh with an overlay"({ dress, image }) {
    const mesh = quad(dress(unlit(), { diffuseTexture: image() }));
    mesh.material.freeze();
    return Object.assign(mesh, { renderOverlay: true });
  },

  "a level of detail with a material of its own"({ dress, image }) {
    const [mesh, coarse] = [quad(unlit()), quad(dress(unlit(), { diffuseTexture: image() }))];
    return mesh.addLODLevel(0.01, coarse);
  },

  "a plugin of the user's"({ dress, image }) {
    const material = unlit();
    new Swizzle(material, "Swizzle", 100, { SWIZZLE: true }, true, true);
    return quad(dress(material, { diffuseTexture: image() }));
  },
};

class Swizzle extends MaterialPluginBase {
  isCompatible() {
    return true;
  }

  getCustomCode(shaderType, isWgsl) {
    const texel = isWgsl
      ? "textureSample(diffuseSampler, diffuseSamplerSampler, fragmentInputs.vMainUV1.yx)"
      : "texture2D(diffuseSampler, vMainUV1.yx)";
    return shaderType === "fragment" ? { CUSTOM_FRAGMENT_UPDATE_DIFFUSE: `baseColor *= ${texel}.bgra;` } : null;
  }
}

const GALLERY = galleryOf(EXHIBITS);

function buildScene(engine, tools, images) {
  const scene = flatScene(engine, GALLERY.columns, GALLERY.rows);
  const sun = new DirectionalLight("sun", new Vector3(-2, -3, 4));
  Object.assign(sun, { position: new Vector3(6, 6, -6), shadowMinZ: 1, shadowMaxZ: 20 });
  const own = { ...tools, image: imageSupply(images), shadows: new ShadowGenerator(256, sun) };
  for (const { name, x, y } of GALLERY.squares) {
    const square = new TransformNode(name);
    square.position.set(x, y, 0);
    for (const mesh of [EXHIBITS[name](own)].flat()) mesh.parent = square;
  }
  return scene;
}

export function drawGallery(kind) {
  return onStage(kind, GALLERY.size, GALLERY_OPTIONS, async ({ engine, dress, picture, settledPicture, sourceOf }) => {
    const [images, hiddenImage] = [[], confetti(128, 4, 99)];
    const native = await picture(buildScene(engine, { hiddenImage, dress: dressNatively }, images));
    const virtual = await settledPicture(buildScene(engine, { hiddenImage, dress }, images));
    return { pictures: { native, virtual }, squares: GALLERY.squares, hiddenLevel: sourceOf(hiddenImage).finestLevel };
  });
}
