// The camera of an exported page: it orbits, pans and zooms by mouse, touch and keys.

/**
 * The first view, which looks at the origin. The half sizes and the offset of its middle are at a depth of 1.
 * @typedef {object} View
 * @property {number[]} rotation
 * @property {number} distance
 * @property {number[]} up
 * @property {number} halfWidth A narrow window widens the view, so that it still spans this.
 * @property {number} halfHeight
 * @property {number} pixelAspect A pixel's width over its height.
 * @property {number[]} offset
 */

const DEGREES_ACROSS_WINDOW = 180;
const STEEPEST_DEGREES = 89;
const ZOOM_RANGE = 1000;
const NEAR_SHARE = 1 / 200;
const FAR_SHARE = 1e5;
const KEY_STEP = 0.04;
const WHEEL_PIXELS = [1, 30, 600]; // for each of WheelEvent's units
const WHEEL_PIXELS_TO_DOUBLE = 500;

export class Orbit {
  #entity;
  #view;
  #changed;
  #up;
  #target = new pc.Vec3();
  #rotation = new pc.Quat();
  #distance = 1;
  #aspect = 1;

  /**
   * @param {pc.Entity} entity It has a camera.
   * @param {View} view
   * @param {() => void} changed
   */
  constructor(entity, view, changed) {
    this.#entity = entity;
    this.#view = view;
    this.#changed = changed;
    this.#up = new pc.Vec3(view.up);
    this.reset();
    // A drag to the right must turn the picture to the right, even for a camera that is upside down.
    if (entity.up.dot(this.#up) < -1e-3) this.#up.mulScalar(-1);
  }

  reset() {
    this.#target = new pc.Vec3();
    this.#rotation = new pc.Quat(this.#view.rotation);
    this.#distance = this.#view.distance;
    this.#place();
  }

  /** @param {number} aspect The window's width over its height. */
  fit(aspect) {
    this.#aspect = aspect * this.#view.pixelAspect;
    this.#place();
  }

  /**
   * In shorter sides of the window, to the right and down.
   * @param {number} across
   * @param {number} down
   */
  turn(across, down) {
    const { forward, right } = this.#entity;
    const pitch = Math.asin(pc.math.clamp(forward.dot(this.#up), -1, 1)) * pc.math.RAD_TO_DEG;
    const steepest = Math.max(STEEPEST_DEGREES, Math.abs(pitch));
    const rise = pc.math.clamp(pitch - down * DEGREES_ACROSS_WINDOW, -steepest, steepest) - pitch;
    const level = new pc.Vec3().cross(forward, this.#up);
    const tilt = new pc.Quat().setFromAxisAngle(level.length() > 1e-3 ? level.normalize() : right, rise);
    const spin = new pc.Quat().setFromAxisAngle(this.#up, -across * DEGREES_ACROSS_WINDOW);
    this.#rotation = spin.mul(tilt).mul(this.#rotation).normalize();
    this.#place();
  }

  /**
   * Likewise. What is as far away as the target follows the pointer.
   * @param {number} across
   * @param {number} down
   */
  pan(across, down) {
    const side = 2 * this.#distance * this.#halfHeight() * Math.min(1, this.#aspect);
    this.#target.add(this.#rotation.transformVector(new pc.Vec3(-across * side, down * side, 0)));
    this.#place();
  }

  /** @param {number} factor Under 1 goes nearer. */
  zoom(factor) {
    const first = this.#view.distance;
    this.#distance = pc.math.clamp(this.#distance * factor, first / ZOOM_RANGE, first * ZOOM_RANGE);
    this.#place();
  }

  #halfHeight() {
    return Math.max(this.#view.halfHeight, this.#view.halfWidth / this.#aspect);
  }

  #place() {
    const camera = /** @type {pc.CameraComponent} */ (this.#entity.camera);
    const [halfHeight, [right, up]] = [this.#halfHeight(), this.#view.offset];
    camera.aspectRatioMode = pc.ASPECT_MANUAL;
    camera.aspectRatio = this.#aspect;
    camera.fov = 2 * Math.atan(halfHeight) * pc.math.RAD_TO_DEG;
    camera.projectionOffset = new pc.Vec2(right / halfHeight / this.#aspect, up / halfHeight);
    camera.nearClip = this.#distance * NEAR_SHARE;
    camera.farClip = Math.max(this.#distance, this.#view.distance) * FAR_SHARE;
    this.#entity.setRotation(this.#rotation);
    this.#entity.setPosition(this.#rotation.transformVector(new pc.Vec3(0, 0, this.#distance)).add(this.#target));
    this.#changed();
  }
}

/** @type {(canvas: HTMLCanvasElement, orbit: Orbit) => void} */
function followPointers(canvas, orbit) {
  /** @type {Map<number, pc.Vec2>} */
  const pressed = new Map();
  /** From the window's middle. @param {PointerEvent} event */
  const placeOf = (event) => {
    const { clientWidth: width, clientHeight: height } = canvas;
    return new pc.Vec2(event.clientX - width / 2, event.clientY - height / 2).divScalar(Math.min(width, height));
  };

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(event));
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  // The browser would take a swipe for a fling, and ignore the next tap on a button.
  canvas.addEventListener('touchmove', (event) => event.preventDefault(), { passive: false });
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointermove = (event) => {
    const [before, now] = [pressed.get(event.pointerId), placeOf(event)];
    if (!before) return;
    pressed.set(event.pointerId, now);
    const [across, down] = [now.x - before.x, now.y - before.y];
    const other = [...pressed.values()].find((place) => place !== now);
    if (other) {
      // What lies between the fingers stays between them.
      orbit.pan(-(before.x + other.x) / 2, -(before.y + other.y) / 2);
      if (!before.equals(other) && !now.equals(other)) orbit.zoom(before.distance(other) / now.distance(other));
      orbit.pan((now.x + other.x) / 2, (now.y + other.y) / 2);
    } else if (event.shiftKey || event.buttons > 1) {
      orbit.pan(across, down);
    } else {
      orbit.turn(across, down);
    }
  };
}

/** @type {(event: KeyboardEvent, orbit: Orbit) => void} */
function followKey(event, orbit) {
  /** @type {Record<string, [number, number] | undefined>} */
  const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  /** @type {Record<string, number | undefined>} */
  const zooms = { '+': 0.9, '=': 0.9, '-': 1 / 0.9 };
  const [arrow, zoom] = [arrows[event.key], zooms[event.key]];
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
  if (arrow) orbit[event.shiftKey ? 'pan' : 'turn'](arrow[0] * KEY_STEP, arrow[1] * KEY_STEP);
  if (zoom) orbit.zoom(zoom);
  if (arrow || zoom) event.preventDefault();
}

/** @type {(canvas: HTMLCanvasElement, orbit: Orbit) => void} */
export function steer(canvas, orbit) {
  followPointers(canvas, orbit);
  document.onkeydown = (event) => followKey(event, orbit);
  canvas.onwheel = (event) => {
    event.preventDefault();
    orbit.zoom(2 ** ((event.deltaY * WHEEL_PIXELS[event.deltaMode]) / WHEEL_PIXELS_TO_DOUBLE));
  };
}
