// Has each scene draw the feedback of its cameras in its next render, and has the atlas read the result.
import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import type { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { WebGL2Atlas } from "../../gpu/webgl2/index.js";
import type { Streamer } from "../common/streamer.js";
import { failUnsupported } from "../common/support.js";
import { FeedbackView, type ViewHost } from "./feedback-view.js";
import { gpuTextureOf } from "./internals.js";

interface SceneViews {
  /** Each has a render pass, for which every mesh keeps a shader. So they are used again, and not made each frame. */
  readonly views: FeedbackView[];
  /** The first so many are in use in this frame. */
  usedCount: number;
  readonly observers: readonly { remove(): void }[];
}

/** These settings keep a scene from drawing its custom render targets anew. */
export function requireRenderTargets(scene: Scene): void {
  const need = "the feedback pass is a custom render target, which the scene must draw in each frame";
  if (scene.frameGraph) failUnsupported("scene.frameGraph", "set", need);
  if (!scene.renderTargetsEnabled) failUnsupported("scene.renderTargetsEnabled", "false", need);
  if (scene.getEngine().snapshotRendering) failUnsupported("engine.snapshotRendering", "true", need);
}

export class FeedbackPass {
  readonly #engine: AbstractEngine;
  readonly #streamer: Streamer;
  readonly #renderPassIds: Set<number>;
  readonly #host: ViewHost;
  readonly #scenes = new Map<Scene, SceneViews>();
  /** WebGPU targets whose commands the engine has yet to submit. */
  readonly #unread = new Set<RenderTargetTexture>();

  /** It keeps the ids of its passes in `renderPassIds`. */
  constructor(engine: AbstractEngine, streamer: Streamer, renderPassIds: Set<number>, host: Omit<ViewHost, "onDrawn">) {
    this.#engine = engine;
    this.#streamer = streamer;
    this.#renderPassIds = renderPassIds;
    this.#host = { ...host, onDrawn: (target) => this.#onDrawn(target) };
  }

  startFrame(): void {
    for (const own of this.#scenes.values()) {
      for (const view of own.views) view.unschedule();
      own.usedCount = 0;
    }
  }

  /** A camera with a rig, as in VR, counts as its eyes. */
  schedule(scene: Scene, cameras: readonly Camera[]): void {
    const own = this.#scenes.get(scene) ?? this.#watch(scene);
    for (const camera of cameras.flatMap((camera) => (camera.rigCameras.length > 0 ? camera.rigCameras : camera))) {
      const size = this.#sizeFor(camera);
      own.views[own.usedCount] ??= new FeedbackView(scene, size, this.#host);
      const view = own.views[own.usedCount++];
      this.#renderPassIds.add(view.target.renderPassId);
      view.schedule(camera, size);
    }
  }

  /** Call it once the engine has submitted a frame. */
  readSubmitted(): void {
    const { atlas } = this.#streamer;
    for (const target of this.#unread)
      if (!(atlas instanceof WebGL2Atlas))
        atlas.readFeedback(gpuTextureOf(target.getInternalTexture() as InternalTexture));
    this.#unread.clear();
  }

  /** Frees all that it holds. It can be used again. */
  clear(): void {
    for (const scene of this.#scenes.keys()) this.#forget(scene);
  }

  /** For the whole frame, of which the camera draws to its viewport. */
  #sizeFor({ outputRenderTarget }: Camera): { width: number; height: number } {
    const width = outputRenderTarget?.getRenderWidth() ?? this.#engine.getRenderWidth(true);
    const height = outputRenderTarget?.getRenderHeight() ?? this.#engine.getRenderHeight(true);
    return { width: this.#streamer.feedbackSide(width), height: this.#streamer.feedbackSide(height) };
  }

  #onDrawn(target: RenderTargetTexture): void {
    const { atlas } = this.#streamer;
    if (atlas instanceof WebGL2Atlas) atlas.readFeedback(target.getRenderWidth(), target.getRenderHeight());
    else this.#unread.add(target);
  }

  #watch(scene: Scene): SceneViews {
    const views: FeedbackView[] = [];
    const observers = [
      scene.onAfterRenderObservable.add(() => {
        for (const view of views) view.unschedule();
      }),
      scene.onDisposeObservable.add(() => this.#forget(scene)),
    ];
    const own = { views, usedCount: 0, observers };
    this.#scenes.set(scene, own);
    return own;
  }

  #forget(scene: Scene): void {
    const { views, observers } = this.#scenes.get(scene) as SceneViews;
    for (const observer of observers) observer.remove();
    for (const { target } of views) {
      this.#unread.delete(target);
      this.#renderPassIds.delete(target.renderPassId);
      target.dispose();
    }
    this.#scenes.delete(scene);
  }
}
