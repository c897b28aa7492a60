// The server's meshes and lines as things to draw, in millimetres.
import {download} from '../api.js';
import * as three from '../three/build/three.module.js';
import {GLTFLoader} from '../three/examples/jsm/loaders/GLTFLoader.js';
import {PLYLoader} from '../three/examples/jsm/loaders/PLYLoader.js';

/** @typedef {three.Object3D} Model */

/** @param {string} colour */
const linear = (colour) => new three.Color(colour).convertSRGBToLinear();

/**
 * Phong's shading, which a PC with no graphics card can afford.
 * @param {three.BufferGeometry} geometry @param {object} looks
 */
function surfaceMaterial(geometry, looks) {
  const vertexColors = geometry.attributes.color ? three.VertexColors : three.NoColors;
  return new three.MeshPhongMaterial({
    vertexColors,
    side: three.DoubleSide,
    specular: 0x0a0a0a,
    shininess: 40,
    ...looks,
  });
}

/**
 * It filters what is behind it, as a lens does.
 * @param {three.Mesh} lens
 */
function glassMaterial({material}) {
  const color = material.color.multiplyScalar(1 - material.opacity);
  const filter = {blending: three.MultiplyBlending, transparent: true, depthWrite: false};
  return new three.MeshBasicMaterial({color, vertexColors: three.VertexColors, ...filter});
}

const pointMaterial = () => new three.PointsMaterial({color: linear('#3b4652'), size: 1.2, sizeAttenuation: false});

/** @param {ArrayBuffer} bytes @returns {Promise<Model>} */
async function fromGlb(bytes) {
  const {scene} = await new Promise((done, fail) => new GLTFLoader().parse(bytes, '', done, fail));
  scene.traverse((/** @type {Model} */ part) => {
    if (part instanceof three.Points) part.material = pointMaterial();
    if (!(part instanceof three.Mesh)) return;
    const {color, transparent, metalness} = part.material;
    if (transparent) {
      part.material = glassMaterial(part);
      return;
    }
    const gloss = metalness > 0 ? {specular: 0xcccccc, shininess: 18} : {};
    part.material = surfaceMaterial(part.geometry, {color, ...gloss});
  });
  scene.scale.setScalar(1000);
  return scene;
}

/** @param {ArrayBuffer} bytes */
function fromPly(bytes) {
  const geometry = new PLYLoader().parse(bytes);
  if (!geometry.index) return new three.Points(geometry, pointMaterial());
  geometry.computeVertexNormals();
  geometry.attributes.color?.array.forEach((channel, i, all) => (all[i] = channel ** 2.2));
  return new three.Mesh(geometry, surfaceMaterial(geometry, {}));
}

/** @param {StoredFile} file A GLB or a PLY. @param {AbortSignal} signal @returns {Promise<Model>} */
export async function loadModel(file, signal) {
  const bytes = await (await download(file, signal)).arrayBuffer();
  return file.name.endsWith('.glb') ? fromGlb(bytes) : fromPly(bytes);
}

/** @param {Model} model @param {string} colour In place of its own. */
export function painted(model, colour, flatShading = false) {
  model.traverse((part) => {
    if (!(part instanceof three.Mesh)) return;
    part.material = surfaceMaterial(part.geometry, {color: linear(colour), vertexColors: three.NoColors, flatShading});
  });
  return model;
}

/** @param {Point[]} points @param {string} colour @param {number} radius @returns {Model} */
export function wire(points, colour, radius, isClosed = false) {
  if (points.length < 2) return group([]);
  const curve = new three.CatmullRomCurve3(
    points.map((point) => new three.Vector3().fromArray(point)),
    isClosed,
  );
  const tube = new three.TubeBufferGeometry(curve, Math.max(2 * points.length, 40), radius, 6, isClosed);
  return new three.Mesh(tube, new three.MeshBasicMaterial({color: linear(colour)}));
}

/** @param {Model[]} models */
export function group(models) {
  return models.reduce((all, model) => all.add(model), new three.Group());
}

/**
 * Frees its memory on the graphics card. It can still be drawn again.
 * @param {Model} model
 */
export function release(model) {
  model.traverse((part) => {
    if (!(part instanceof three.Mesh || part instanceof three.Points)) return;
    part.geometry.dispose();
    part.material.dispose();
  });
}
