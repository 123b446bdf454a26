// pose_gltf.mjs FILE CLIP TIME...: prints, as JSON, where three.js puts the corners of a GLB at each time.
import { readFileSync } from 'node:fs';

/** @type {(name: string) => Promise<any>} three.js ships no types. */
const untyped = (name) => import(name);
const { AnimationMixer, LoopOnce, Vector3 } = await untyped('three');
const { GLTFLoader } = await untyped('three/addons/loaders/GLTFLoader.js');

const [file, clip, ...times] = process.argv.slice(2);
const loader = new GLTFLoader().register(() => ({ name: 'no textures', loadTexture: () => Promise.resolve(null) }));
const { scene, animations } = await loader.parseAsync(new Uint8Array(readFileSync(file)).buffer, '');
const mixer = new AnimationMixer(scene);
const action = mixer.clipAction(animations[Number(clip)]).setLoop(LoopOnce);
action.clampWhenFinished = true;

/**
 * @param {any} mesh
 * @returns {number[][]}
 */
function corners(mesh) {
  /** @type {Iterable<number>} */
  const indices = mesh.geometry.index?.array ?? Array(mesh.geometry.attributes.position.count).keys();
  return Array.from(indices, (i) => mesh.localToWorld(mesh.getVertexPosition(i, new Vector3())).toArray());
}

const poses = times.map((time) => {
  action.reset().play();
  mixer.setTime(Number(time));
  scene.updateMatrixWorld(true);
  return scene.getObjectsByProperty('isMesh', true).flatMap(corners);
});
console.log(JSON.stringify(poses));
