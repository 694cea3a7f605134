// A camera over the texture, which lies flat: x and y are its texels, and z is up.
import type { Size } from "./renderers/renderer.js";

const TAN_HALF_VIEW = 0.5;
const MAX_TILT = 1.25;
const MIN_DISTANCE = 60;

export class Camera {
  /** The point in the middle of the screen. */
  x: number;
  y: number;
  /** From the eye to that point. */
  distance: number;
  heading = 0;
  /** 0 looks straight down. */
  tilt = 0;
  readonly #size: Size;

  /** It starts with all of the texture in view. */
  constructor(size: Size) {
    this.#size = size;
    this.x = size.width / 2;
    this.y = size.height / 2;
    this.distance = Math.max(size.width * 0.8, size.height * 1.3);
  }

  /** Moves the ground with the pointer, by fractions of the screen's height. */
  drag(right: number, down: number): void {
    const scale = 2 * TAN_HALF_VIEW * this.distance;
    this.advance((down * scale) / Math.cos(this.tilt), -right * scale);
  }

  advance(ahead: number, right = 0): void {
    const [sin, cos] = [Math.sin(this.heading), Math.cos(this.heading)];
    this.x = clamp(this.x + ahead * sin + right * cos, 0, this.#size.width);
    this.y = clamp(this.y - ahead * cos + right * sin, 0, this.#size.height);
  }

  zoom(factor: number): void {
    const farthest = 2 * Math.max(this.#size.width, this.#size.height, MIN_DISTANCE);
    this.distance = clamp(this.distance * factor, MIN_DISTANCE, farthest);
  }

  turn(heading: number, tilt: number): void {
    this.heading += heading;
    this.tilt = clamp(this.tilt + tilt, 0, MAX_TILT);
  }

  /** Eases towards a tour that circles the texture, and dives from far above to single texels and back. */
  fly(tourSeconds: number, elapsedSeconds: number): void {
    const { width, height } = this.#size;
    const ease = 1 - Math.exp(-elapsedSeconds);
    const highest = Math.max(width, height) / 5;
    const lowest = Math.min(highest, 600);
    const closeness = 0.5 + 0.5 * Math.sin(tourSeconds / 7);
    this.zoom(((highest * (lowest / highest) ** closeness) / this.distance) ** ease);
    const [east, south] = [this.x / width - 0.5, this.y / height - 0.5];
    const course = Math.atan2(east, -south) + Math.PI / 2 + clamp((Math.hypot(east, south) - 0.2) * 8, -1, 1.3);
    const offCourse = Math.atan2(Math.sin(course - this.heading), Math.cos(course - this.heading));
    this.turn(offCourse * ease * 0.2, (1.05 + 0.1 * closeness - this.tilt) * ease * 0.5);
    this.advance(this.distance * 0.12 * elapsedSeconds);
  }

  /** The `view` of the shaders: five vectors of four. */
  uniforms(aspect: number, isTerrain: boolean, sunRadians: number): Float32Array<ArrayBuffer> {
    const { width, height } = this.#size;
    const [sin, cos] = [Math.sin(this.heading), Math.cos(this.heading)];
    const [level, steep] = [Math.sin(this.tilt), Math.cos(this.tilt)];
    const forward = [sin * level, -cos * level, -steep];
    const right = [cos, sin, 0].map((part) => part * TAN_HALF_VIEW * aspect);
    const up = [sin * steep, -cos * steep, level].map((part) => part * TAN_HALF_VIEW);
    const eye = [this.x, this.y, 0].map((part, axis) => part - forward[axis] * this.distance);
    return Float32Array.of(
      ...eye,
      0,
      ...forward,
      0,
      ...right,
      0,
      ...up,
      0,
      width,
      height,
      Number(isTerrain),
      sunRadians,
    );
  }
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
