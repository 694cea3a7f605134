// One scene with a square for each thing that real scenes have. It is drawn with three.js's own textures and with
// virtual ones. A square is 64 pixels and most images 128 texels, in tiles of 16: every square needs feedback.
import * as THREE from "three";
import * as TSL from "three/tsl";
import { MeshBasicNodeMaterial, MeshStandardNodeMaterial } from "three/webgpu";
import { GALLERY_OPTIONS, galleryOf, imageSupply } from "../gallery-plan.js";
import { confetti, facets, fence, paint } from "../patterns.js";
import { dressNatively, flatCamera, nativeTexture, onStage, quad } from "./stage.js";

const basic = (parameters) => new THREE.MeshBasicMaterial(parameters);

/** Each exhibit gives the objects of a square from (0, 0) to (1, 1). `image()` gives the same images for both scenes. */
const EXHIBITS = {
  "a basic material": ({ dress, image }) => quad(dress(basic({ color: 0xffddbb }), { map: image(), aoMap: image() })),

  "all six maps of a physical material"({ dress, image }) {
    const factors = { metalness: 0.6, roughness: 0.9, emissive: 0x666666, aoMapIntensity: 0.8, clearcoat: 0.2 };
    const material = new THREE.MeshPhysicalMaterial({ ...factors, normalScale: new THREE.Vector2(1, -0.7) });
    const packed = image();
    const maps = { map: image(), normalMap: image(facets), emissiveMap: image() };
    return quad(dress(material, { ...maps, aoMap: packed, roughnessMap: packed, metalnessMap: packed }));
  },

  "maps of two sizes": ({ dress, image }) => quad(dress(basic(), { map: image(), aoMap: image(confetti, 64) })),

  "a second UV set, chosen after attaching"({ dress, image }) {
    const mesh = quad(dress(basic(), { map: image(), aoMap: image() }));
    mesh.geometry.setAttribute("uv1", new THREE.Float32BufferAttribute([0, 0, 0, 0.5, 0.5, 0, 0.5, 0.5], 2));
    mesh.material.aoMap.channel = 1;
    return mesh;
  },

  "repeat, offset and mirroring": ({ dress, image }) =>
    quad(dress(basic(), { map: image() }, { wrap: ["mirror", "repeat"], repeat: [2, 1], offset: [-0.5, 0.25] })),

  "one map of two moved after attaching"({ dress, image }) {
    const material = dress(basic(), { map: image(), aoMap: image() }, { repeat: [0.5, 0.5] });
    material.map.offset.set(0.5, 0.5);
    return quad(material);
  },

  "the UVs of glTF": ({ dress, image }) => quad(dress(basic(), { map: image() }, { flipY: false })),

  "a cloned material with a cloned map"({ dress, image }) {
    const material = dress(basic(), { map: image() }).clone();
    material.map = material.map.clone();
    Object.assign(material.map, { wrapS: THREE.RepeatWrapping, needsUpdate: true }).offset.x = 0.5;
    return quad(material);
  },

  "an instanced mesh"({ dress, image }) {
    const mesh = new THREE.InstancedMesh(
      new THREE.PlaneGeometry(0.5, 0.5),
      dress(basic(), { map: image(confetti, 64) }),
      4,
    );
    for (let index = 0; index < 4; index++)
      mesh.setMatrixAt(index, new THREE.Matrix4().setPosition(0.25 + (index % 2) / 2, 100.25 + (index >> 1) / 2, 0));
    mesh.position.y = -100;
    return mesh;
  },

  "a skinned mesh"({ dress, image }) {
    const geometry = new THREE.PlaneGeometry().translate(100.5, 0.5, 0);
    geometry.setAttribute("skinIndex", new THREE.Uint16BufferAttribute(new Uint16Array(16), 4));
    geometry.setAttribute("skinWeight", new THREE.Float32BufferAttribute(Array(4).fill([1, 0, 0, 0]).flat(), 4));
    const [mesh, bone] = [new THREE.SkinnedMesh(geometry, dress(basic(), { map: image() })), new THREE.Bone()];
    mesh.add(bone).bind(new THREE.Skeleton([bone]));
    bone.position.x = -100;
    return mesh;
  },

  "a mesh with two materials"({ dress, image }) {
    const mesh = quad([dress(basic(), { map: image() }), dress(basic({ color: "yellow" }), { map: image() })]);
    mesh.geometry.addGroup(0, 3, 0);
    mesh.geometry.addGroup(3, 3, 1);
    return mesh;
  },

  "the back of a double-sided material"({ dress, image }) {
    return quad(dress(basic({ side: THREE.DoubleSide }), { map: image() })).rotateY(Math.PI);
  },

  "a plain wall": ({ dress, hiddenImage }) => [
    quad(dress(basic(), { map: hiddenImage }), 0, 0, -1),
    quad(new THREE.MeshLambertMaterial({ color: "teal" })),
  ],

  "plain glass": ({ dress, image }) => [
    quad(dress(basic(), { map: image() }), 0, 0, -1),
    quad(basic({ transparent: true, opacity: 0.2 })),
  ],

  "a plain cut-out": ({ dress, image }) => [
    quad(dress(basic(), { map: image(confetti, 64) }), 0, 0, -1),
    quad(dressNatively(basic({ alphaTest: 0.5 }), { map: fence(64, 1) })),
  ],

  "virtual glass": ({ dress, image }) => [
    quad(dress(basic(), { map: image(confetti, 32) }), 0, 0, -1),
    quad(dress(basic({ transparent: true, opacity: 0.5 }), { map: image(confetti, 32) })),
  ],

  "a cut-out whose coarse levels are all hole": ({ dress, image }) => [
    quad(dress(basic(), { map: image(confetti, 32) }), 0, 0, -1),
    quad(dress(basic({ alphaTest: 0.6 }), { map: fence(32, 1) })),
  ],

  "the shadow of a cut-out"({ dress }) {
    const caster = quad(dress(basic({ alphaTest: 0.5, side: THREE.DoubleSide }), { map: fence(32, 4) }), 0, 0, 0.25);
    const wall = quad(new THREE.MeshLambertMaterial());
    caster.scale.setScalar(0.5);
    caster.castShadow = true;
    wall.receiveShadow = true;
    return [caster, wall];
  },

  "packed maps that are moved apart"({ dress, image }) {
    const packed = image();
    const material = dress(
      new THREE.MeshStandardMaterial(),
      { roughnessMap: packed, aoMap: packed },
      { repeat: [0.5, 0.5] },
    );
    material.aoMap.offset.set(0.5, 0.5);
    return quad(material);
  },

  "a batched mesh"({ dress, image }) {
    const mesh = new THREE.BatchedMesh(1, 4, 6, dress(basic(), { map: image() }));
    mesh.setMatrixAt(
      mesh.addInstance(mesh.addGeometry(new THREE.PlaneGeometry())),
      new THREE.Matrix4().setPosition(100.5, 0.5, 0),
    );
    mesh.position.x = -100;
    return mesh;
  },

  "shader code of the user's": ({ isGlsl, ...tools }) => (isGlsl ? hookedQuad(tools) : nodeQuad(tools)),

  "a hook set after attaching, or a node material"({ isGlsl, dress, image }) {
    if (!isGlsl) return quad(dress(new MeshStandardNodeMaterial(), { map: image(), normalMap: image(facets) }));
    const material = dress(basic(), { map: image() });
    const former = material.onBeforeCompile;
    material.onBeforeCompile = (shader, renderer) => {
      former.call(material, shader, renderer);
      const own = "diffuseColor *= texture2D(map, vMapUv.yx).bgra;";
      shader.fragmentShader = shader.fragmentShader.replace("#include <map_fragment>", own);
    };
    return quad(material);
  },
};

/** Its vertices are far away but for a uniform, which is set as three.js's own examples do it. */
function hookedQuad({ dress, image }) {
  const material = basic();
  material.onBeforeCompile = (shader) => {
    shader.uniforms.shift = { value: 0 };
    const moved = "#include <begin_vertex>\ntransformed.x += shift;";
    shader.vertexShader = `uniform float shift;\n${shader.vertexShader.replace("#include <begin_vertex>", moved)}`;
    material.userData.shader = shader;
  };
  const mesh = quad(dress(material, { map: image() }), 100);
  mesh.frustumCulled = false;
  mesh.onAfterRender = () => {
    mesh.material.userData.shader.uniforms.shift.value = -100;
  };
  return mesh;
}

async function nodeQuad({ nodesOf, image }) {
  const height = paint(128, 128, () => [200, 0, 0]);
  const { map, mask, shift } = await nodesOf({ map: image(), mask: image(confetti, 64), shift: height });
  const material = new MeshBasicNodeMaterial();
  material.positionNode = TSL.positionLocal.sub(TSL.vec3(shift.level(2).r.mul(255).round().div(2), 0, 0));
  material.colorNode = TSL.Fn(() => map.sample(TSL.uv().yx).mul(mask.g))();
  return Object.assign(quad(material, 100), { frustumCulled: false });
}

const GALLERY = galleryOf(EXHIBITS);

async function buildScene(tools, images) {
  const sun = new THREE.DirectionalLight("white", 2);
  sun.position.set(2, 3, 4);
  sun.castShadow = true;
  Object.assign(sun.shadow.camera, { left: -7, right: 7, top: 7, bottom: -7, near: -10, far: 20 });
  sun.shadow.mapSize.set(1024, 1024);
  const scene = new THREE.Scene().add(sun, new THREE.AmbientLight("white", 0.8));
  scene.background = new THREE.Color("gray");
  const image = imageSupply(images);
  for (const { name, x, y } of GALLERY.squares) {
    const square = new THREE.Group().add(...[await EXHIBITS[name]({ ...tools, image })].flat());
    square.position.set(x, y, 0);
    scene.add(square);
  }
  return scene;
}

export function drawGallery(kind) {
  return onStage(kind, GALLERY.size, GALLERY_OPTIONS, async (stage) => {
    const [images, hiddenImage, camera] = [[], confetti(128, 4, 99), flatCamera(GALLERY.columns, GALLERY.rows)];
    const common = { isGlsl: kind === "webgl", hiddenImage };
    const mapEach = (maps, convert) => Object.fromEntries(Object.entries(maps).map((map) => [map[0], convert(...map)]));
    stage.renderer.shadowMap.enabled = true;

    const nativeNodes = (maps) => mapEach(maps, (name, image) => TSL.texture(nativeTexture(name, image)));
    const nativeScene = await buildScene({ ...common, dress: dressNatively, nodesOf: nativeNodes }, images);
    stage.picture(nativeScene, camera);
    const native = stage.picture(nativeScene, camera);

    const nodesOf = (maps) => stage.vt.createNodes(mapEach(maps, (_name, image) => stage.sourceOf(image)));
    const virtual = await stage.settledPicture(
      await buildScene({ ...common, dress: stage.dress, nodesOf }, images),
      camera,
    );
    const { squares } = GALLERY;
    return { pictures: { native, virtual }, squares, hiddenLevel: stage.sourceOf(hiddenImage).finestLevel };
  });
}
