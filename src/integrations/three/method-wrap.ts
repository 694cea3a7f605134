/**
 * Wraps a hook of a three.js object, which the user may set, or wrap in turn, at any time. `wrap` gets the hook as it
 * was, and a test for whether its wrapper is still the outermost of ours: an older one must only pass the call on.
 */
export class MethodWrap<Target extends object, Name extends keyof Target> {
  readonly #target: Target;
  readonly #name: Name;
  readonly #wrap: (inner: Target[Name], isCurrent: () => boolean) => Target[Name];
  #wrapper: Target[Name] | undefined;
  #wasOwn = false;
  /** The user's hook, or three.js's default. */
  inner: Target[Name];

  constructor(target: Target, name: Name, wrap: (inner: Target[Name], isCurrent: () => boolean) => Target[Name]) {
    this.#target = target;
    this.#name = name;
    this.#wrap = wrap;
    this.inner = target[name];
    this.renew();
  }

  /** Wraps the hook again if it has been replaced, and says whether it had. */
  renew(): boolean {
    if (this.#target[this.#name] === this.#wrapper) return false;
    this.inner = this.#target[this.#name];
    this.#wasOwn = Object.hasOwn(this.#target, this.#name);
    const wrapper: Target[Name] = this.#wrap(this.inner, () => this.#wrapper === wrapper);
    this.#target[this.#name] = wrapper;
    this.#wrapper = wrapper;
    return true;
  }

  remove(): void {
    if (this.#target[this.#name] === this.#wrapper) {
      if (this.#wasOwn) this.#target[this.#name] = this.inner;
      else delete this.#target[this.#name];
    }
    this.#wrapper = undefined;
  }
}
