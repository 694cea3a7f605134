// One camera's feedback target, which its scene draws as it draws any custom render target.
import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Color4 } from "@babylonjs/core/Maths/math.color.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { InstancedMesh } from "@babylonjs/core/Meshes/instancedMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { SmartArray } from "@babylonjs/core/Misc/smartArray.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { forgetLastMaterial } from "./internals.js";
import { isAlwaysSeenThrough, type SlottedMaterial } from "./material-rules.js";

/** What a submesh does in the pass, in the order in which they are drawn. */
const enum Role {
  /** A plain opaque material writes depth alone, which leaves the zero that means no tile. */
  Occluder,
  /** A material with virtual maps writes the tiles that it needs. */
  Reporter,
  /** Others hide nothing: that may load tiles which are not needed, while the opposite mistake would blur the picture. */
  Bystander,
}

export interface ViewHost {
  hasVirtualMaps(material: Material): boolean;
  /** Called before the target is bound. The scene binds its own again afterwards. */
  onBeforeDraw(): void;
  /** Called while the target is still bound. */
  onDrawn(target: RenderTargetTexture): void;
}

export class FeedbackView {
  readonly target: RenderTargetTexture;
  readonly #scene: Scene;
  readonly #host: ViewHost;
  readonly #meshes: AbstractMesh[] = [];
  readonly #subMeshesByRole: SubMesh[][] = [[], [], []];

  constructor(scene: Scene, size: { width: number; height: number }, host: ViewHost) {
    this.#scene = scene;
    this.#host = host;
    const target = new RenderTargetTexture("miptail feedback", size, scene, {
      samplingMode: Constants.TEXTURE_NEAREST_SAMPLINGMODE,
    });
    this.target = target;
    Object.assign(target, { renderParticles: false, useCameraPostProcesses: false, noPrePassRenderer: true });
    target.forceLayerMaskCheck = true;
    target.getCustomRenderList = () => this.#listMeshes();
    target.customRenderFunction = (...queues) => this.#drawGroup(queues.slice(0, 3) as SmartArray<SubMesh>[]);
    target.onBeforeBindObservable.add(() => host.onBeforeDraw());
    // `scene.isReady` notifies `onAfterRenderObservable` too, though it draws nothing.
    let isDrawing = false;
    const nothing = new Color4(0, 0, 0, 0);
    target.onClearObservable.add((engine) => {
      engine.clear(nothing, true, true);
      isDrawing = true;
    });
    target.onAfterRenderObservable.add(() => {
      if (isDrawing) {
        host.onDrawn(target);
        refillDrawLists(scene);
      }
      isDrawing = false;
      this.#meshes.length = 0;
    });
  }

  /** Has the scene's next render draw it. */
  schedule(camera: Camera, size: { width: number; height: number }): void {
    const { target } = this;
    if (target.getRenderWidth() !== size.width || target.getRenderHeight() !== size.height) target.resize(size);
    target.activeCamera = camera;
    this.#scene.customRenderTargets.push(target);
  }

  unschedule(): void {
    const targets = this.#scene.customRenderTargets;
    if (targets.includes(this.target)) targets.splice(targets.indexOf(this.target), 1);
  }

  #listMeshes(): AbstractMesh[] {
    const scene = this.#scene;
    // Such a camera takes its aspect from the target that is bound, and ours has the shape of its own.
    if (this.target.activeCamera?.outputRenderTarget) scene.updateTransformMatrix(true);
    const { data, length } = scene.getActiveMeshCandidates();
    this.#meshes.length = 0;
    for (let index = 0; index < length; index++) {
      const mesh = data[index];
      if (!mesh.isVisible || mesh.visibility <= 0 || !mesh.isEnabled() || !this.#mayTakePart(mesh)) continue;
      mesh.computeWorldMatrix();
      if (scene.skipFrustumClipping || mesh.alwaysSelectAsActiveMesh || mesh.isInFrustum(scene.frustumPlanes))
        this.#meshes.push(mesh);
    }
    return this.#meshes;
  }

  #mayTakePart(mesh: AbstractMesh): boolean {
    const { hasLODLevels } = (mesh as InstancedMesh).sourceMesh ?? (mesh as Mesh);
    return hasLODLevels || Boolean(mesh.subMeshes?.some((subMesh) => this.#roleOf(subMesh) !== Role.Bystander));
  }

  #roleOf(subMesh: SubMesh): Role {
    const [material, mesh] = [subMesh.getMaterial(), subMesh.getRenderingMesh()];
    if (!material) return Role.Bystander;
    if (this.#host.hasVirtualMaps(material)) return Role.Reporter;
    // So small a target would see a cut-out by its coarse levels, which may have no holes.
    const hasHoles = material.needAlphaTestingForMesh(mesh) || (material as SlottedMaterial).opacityTexture;
    const isSeenThrough = hasHoles || material.needAlphaBlendingForMesh(mesh) || isAlwaysSeenThrough(material);
    return isSeenThrough ? Role.Bystander : Role.Occluder;
  }

  /** Bystanders that were listed are drawn too: a mesh that is not, stays marked as active and loses its instances. */
  #drawGroup(queues: readonly SmartArray<SubMesh>[]): void {
    const engine = this.#scene.getEngine();
    const writesColor = engine.getColorWrite();
    for (const { data, length } of queues)
      for (let index = 0; index < length; index++) this.#subMeshesByRole[this.#roleOf(data[index])].push(data[index]);
    try {
      for (const [role, subMeshes] of this.#subMeshesByRole.entries()) {
        engine.setColorWrite(role === Role.Reporter);
        for (const subMesh of subMeshes) draw(subMesh);
      }
    } finally {
      engine.setColorWrite(writesColor);
      for (const subMeshes of this.#subMeshesByRole) subMeshes.length = 0;
    }
  }
}

/**
 * A scene that keeps its lists between frames, as its aggressive `performancePriority` does, adds no submesh that any
 * render target has listed before. It would never draw those that the feedback pass saw first.
 */
function refillDrawLists({ renderingManager }: Scene): void {
  if (!renderingManager.maintainStateBetweenFrames) return;
  renderingManager.maintainStateBetweenFrames = false;
  renderingManager.reset();
  renderingManager.maintainStateBetweenFrames = true;
}

/** Without blending, and without the outline and overlay, whose colours would be taken for tiles. */
function draw(subMesh: SubMesh): void {
  const mesh = subMesh.getRenderingMesh() as Mesh & { renderOutline?: boolean; renderOverlay?: boolean };
  const { renderOutline, renderOverlay } = mesh;
  if (renderOutline || renderOverlay) Object.assign(mesh, { renderOutline: false, renderOverlay: false });
  try {
    forgetLastMaterial(mesh);
    subMesh.render(false);
    forgetLastMaterial(mesh);
  } finally {
    if (renderOutline || renderOverlay) Object.assign(mesh, { renderOutline, renderOverlay });
  }
}
