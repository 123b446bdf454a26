// What the server sends. Nothing here runs.

/** @import { Affine, Vector } from './maths.mjs' */

/** @typedef {{times: number[], values: any[], interpolation?: string}} Track */

/** @typedef {{region: object, translation?: Vector | Track}} Handle */

/** @typedef {{shape: string, removes?: boolean, matrix?: number[][], translation?: Vector, scale?: Vector | number}} Cutout */

/**
 * An object of the scene file, with the keys that the page changes.
 * @typedef {object} SceneObject
 * @property {string} [name]
 * @property {string} [file]
 * @property {number} [id]
 * @property {Vector} [translation]
 * @property {Vector} [rotation]
 * @property {Vector | number} [scale]
 * @property {number[][]} [matrix]
 * @property {boolean} [visible]
 * @property {number} [opacity]
 * @property {Vector} [tint]
 * @property {number} [splat_scale]
 * @property {number} [opacity_scale]
 * @property {number} [sh_order]
 * @property {{target?: string | Vector}} [camera]
 * @property {object} [light]
 * @property {Cutout[]} [cutouts]
 * @property {{clip?: string | number | false}} [play]
 * @property {Record<string, Track>} [keyframes]
 * @property {{handles?: Handle[], physics?: {colliders?: string[]}}} [deform]
 * @property {SceneObject[]} [children]
 */

/** @typedef {{objects: SceneObject[], background?: Vector, floor?: Vector, meters_per_unit?: number}} SceneDocument */

/** @typedef {number[]} Path An index among the objects, then among that one's children, and so on. */

/**
 * A camera, whose +X is right, +Y down and +Z forward. A linear one is a pinhole or orthographic, with no distortion.
 * @typedef {{matrix: Affine, size: Vector, focal: Vector, principal: Vector, isPinhole: boolean, isLinear: boolean}} Pose
 */

/**
 * @typedef {object} Editing
 * @property {SceneDocument} document
 * @property {Record<string, string[]>} clips The names of each model's clips, by its object's path.
 * @property {number} selectedSplats
 * @property {number} usualSplatRadius
 * @property {string} name For exported files.
 * @property {string} greeting
 * @property {string} file
 * @property {boolean} isUnsaved
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {number} maxUploadBytes
 */

/**
 * @typedef {object} Description
 * @property {number} revision
 * @property {Vector} up
 * @property {Affine} level The axes that `--upright` gives, with +Y up, and its origin on the floor.
 * @property {number} duration
 * @property {string[]} cameraNames
 * @property {Editing} [editing]
 * @property {boolean} [isLive] Whether a program goes on changing the scene.
 * @property {Pose[]} [trainingCameras]
 * @property {string[]} [warnings]
 * @property {Path} [splitOff]
 */

/**
 * Where the selected object is. All but the two matrices is in its own frame.
 * @typedef {{parent: Affine, world: Affine, box?: Vector[], up?: Vector, handles: Vector[]}} Placed
 */

/**
 * @typedef {object} Frame
 * @property {Pose} camera
 * @property {Pose[]} cameras
 * @property {Placed | null} [selected]
 * @property {number} milliseconds
 * @property {Record<string, number>} stages
 * @property {{groups: number, outside: number, hidden: number, hiddenAlone: number, anchors: number}} counts
 * @property {string} backend
 * @property {string} device
 */

/**
 * Something that is selected besides an object, such as one of its handles. Delete and Escape act on it first.
 * @typedef {{kind: string, id?: number, remove: () => unknown}} Detail
 */

/** @typedef {{path?: Path, point?: Vector, restPoint?: Vector, color?: Vector}} Picked */

/** @typedef {{name: string, done: number, total: number, secondsLeft: number}} Task */

/**
 * @typedef {object} Training
 * @property {boolean} isStepping
 * @property {boolean} isPaused
 * @property {boolean} isStopped
 * @property {string} ending
 * @property {number} refreshes
 * @property {Vector[]} curve The step, the loss, the PSNR and the count of each row.
 */

/** @typedef {{revision: number, task: Task | null, training?: Training}} Status */

export {};
