// Flies over a texture of 96 GiB, colours and normals, that is drawn from an atlas of under 96 MiB.
// The query can set the switches and the camera: ?engine=js&api=webgl2&camera=x,y,distance,heading,tilt
import { imageSource, TileCache, type TileSource, type VirtualTexture } from "miptail/streaming";
import { Camera } from "./camera.js";
import { type TileMaps, withOutlines } from "./outlines.js";
import { byId, Panels } from "./panels.js";
import type { Renderer } from "./renderers/renderer.js";
import { createWebGL2Renderer } from "./renderers/webgl2.js";
import { createWebGPURenderer } from "./renderers/webgpu.js";
import { listenForSteering } from "./steering.js";
import { terrainSource } from "./terrain/source.js";

const LAYOUT = { tileSize: 128, border: 4 };
/** 30 × 30 slots of 136² texels are 63.5 MiB of colours and half as much of normals. */
const SLOT_COUNT = 900;
/** A larger picture would want more tiles than the atlas holds. */
const MAX_PIXELS = 1_800_000;
const OPENING_SHOT = [49_300, 48_700, 7500, -0.75, 1.13];

interface Subject {
  name: string;
  source: TileSource<TileMaps>;
  /** Of all its layers. */
  texelBytes: number;
  camera: Camera;
}

/** All that is made again when a switch or the subject changes. */
interface Showing {
  canvas: HTMLCanvasElement;
  renderer: Renderer;
  texture: VirtualTexture;
  panels: Panels;
  /** The size and the view that were last drawn. */
  lastPicture?: string;
}

const stage = byId("stage");
const form = byId<HTMLFormElement>("switches");
const control = (name: string): HTMLInputElement => form.elements.namedItem(name) as HTMLInputElement;
const source = terrainSource(LAYOUT);
const terrain: Subject = { name: "Procedural terrain", source, texelBytes: 6, camera: new Camera(source) };
let subject = terrain;
let showing: Showing | undefined;
let starting = Promise.resolve();

function say(message: unknown): void {
  byId("message").textContent = message instanceof Error ? message.message : String(message);
}

async function createRenderer(cache: TileCache): Promise<Pick<Showing, "canvas" | "renderer">> {
  // A canvas keeps the first kind of context that it is asked for, so each renderer gets a new one.
  const canvas = document.createElement("canvas");
  if (control("api").value === "webgl2") return { canvas, renderer: createWebGL2Renderer(canvas, cache) };
  try {
    return { canvas, renderer: await createWebGPURenderer(canvas, cache, restart) };
  } catch (error) {
    say(error);
    control("api").value = "webgl2";
    return createRenderer(cache);
  }
}

async function start(): Promise<void> {
  showing?.renderer.destroy();
  showing?.texture.cache.destroy();
  showing = undefined;
  const engine = control("engine").value === "js" ? "js" : "auto";
  const cache = new TileCache<TileMaps>({
    ...LAYOUT,
    slotCount: SLOT_COUNT,
    engine,
    maxLoads: 32,
    loadTimeoutMs: 60_000,
  });
  control("engine").value = cache.engine;
  const { canvas, renderer } = await createRenderer(cache);
  const texture = cache.createTexture(withOutlines(subject.source, LAYOUT, () => control("outlines").checked));
  stage.replaceChildren(canvas);
  (control("terrain").parentElement as HTMLElement).hidden = subject === terrain;
  (control("sun").parentElement as HTMLElement).hidden = subject !== terrain;
  showing = { canvas, renderer, texture, panels: new Panels(subject.name, texture, subject.texelBytes) };
}

function restart(): void {
  say("");
  starting = starting.then(start).catch(say);
}

function show(next: Subject): void {
  subject = next;
  control("fly").checked = next === terrain;
  restart();
}

async function openImage(file: File | undefined): Promise<void> {
  if (!file) return;
  try {
    const bitmap = await createImageBitmap(file);
    const image = imageSource(bitmap, LAYOUT);
    bitmap.close();
    const colorsOnly: TileSource<TileMaps> = {
      width: image.width,
      height: image.height,
      tileLayers: [{}, null],
      loadTile: async (...tile) => [await image.loadTile(...tile)],
    };
    show({ name: file.name, source: colorsOnly, texelBytes: 4, camera: new Camera(image) });
  } catch (error) {
    say(`${file.name} cannot be shown: ${(error as Error).message}`);
  }
}

function fitToStage(canvas: HTMLCanvasElement): void {
  const scale = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / (stage.clientWidth * stage.clientHeight)));
  const [width, height] = [stage.clientWidth, stage.clientHeight].map((side) => Math.max(Math.round(side * scale), 1));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}

function animate(lastMs: number): void {
  requestAnimationFrame((nowMs) => {
    animate(nowMs);
    if (!showing) return;
    const { canvas, renderer, texture, panels } = showing;
    const { camera } = subject;
    if (control("fly").checked) camera.fly(nowMs / 1000, Math.min((nowMs - lastMs) / 1000, 0.1));
    fitToStage(canvas);
    const startMs = performance.now();
    const frame = renderer.update();
    panels.record(frame, performance.now() - startMs);
    const sunRadians = (control("sun").valueAsNumber * Math.PI) / 180;
    const view = camera.uniforms(canvas.width / canvas.height, subject === terrain, sunRadians);
    const isFading = renderer.isFading();
    const picture = [canvas.width, canvas.height, isFading, ...view].join();
    renderer.draw(texture, view, frame.uploads.length > 0 || isFading || picture !== showing.lastPicture);
    stage.setAttribute("aria-busy", String(isFading));
    showing.lastPicture = picture;
  });
}

function applyQuery(query: URLSearchParams): void {
  for (const name of ["engine", "api"]) control(name).value = query.get(name) ?? control(name).value;
  const given = query.get("camera")?.split(",").map(Number) ?? [];
  const isGiven = given.length === OPENING_SHOT.length && given.every(Number.isFinite) && given[2] > 0;
  const [x, y, distance, heading, tilt] = isGiven ? given : OPENING_SHOT;
  Object.assign(terrain.camera, { x, y, distance }).turn(heading, tilt);
  control("fly").checked = !isGiven && !matchMedia("(prefers-reduced-motion)").matches;
}

form.onchange = ({ target }) => {
  const { name, files } = target as HTMLInputElement;
  if (name === "engine" || name === "api") restart();
  if (name === "outlines") showing?.texture.invalidate();
  if (name === "image") openImage(files?.[0]).then(() => Object.assign(control("image"), { value: "" }));
};
control("terrain").onclick = () => show(terrain);
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  openImage(event.dataTransfer?.files[0]);
};
listenForSteering(stage, () => {
  control("fly").checked = false;
  return subject.camera;
});
applyQuery(new URLSearchParams(location.search));
restart();
animate(0);
