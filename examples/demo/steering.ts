import type { Camera } from "./camera.js";

/** Mouse, wheel and touch. `takeCamera` is called for each movement, and gives the camera to move. */
export function listenForSteering(stage: HTMLElement, takeCamera: () => Camera): void {
  const pointers = new Map<number, PointerEvent>();
  stage.oncontextmenu = (event) => event.preventDefault();
  stage.onpointerdown = (event) => {
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  };
  stage.onpointerup = stage.onpointercancel = (event) => void pointers.delete(event.pointerId);
  stage.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const [right, down] = [(event.x - last.x) / stage.clientHeight, (event.y - last.y) / stage.clientHeight];
    const other = [...pointers.values()].find((each) => each !== event);
    const gapTo = (from: PointerEvent, to: PointerEvent): number => Math.hypot(from.x - to.x, from.y - to.y) + 1;
    if (other) takeCamera().zoom(gapTo(other, last) / gapTo(other, event));
    else if (event.shiftKey || event.buttons > 1) takeCamera().turn(right * 2, -down * 2);
    else takeCamera().drag(right, down);
  };
  stage.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      takeCamera().zoom(Math.exp(event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.002 : 0.06)));
    },
    { passive: false },
  );
}
