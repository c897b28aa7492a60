import * as three from '../three/build/three.module.js';

const RADIANS = Math.PI / 180;

/** A parallel camera round a patient: z is up, and from azimuth 0 it looks at their front, along y. */
export class Orbit {
  camera = new three.OrthographicCamera();
  target = new three.Vector3();
  azimuth = 25;
  elevation = 10;
  zoom = 1;
  /** Of the box round the model, in mm. */
  extent = new three.Vector3(1, 1, 1);
  width = 1;
  height = 1;

  get mmPerPixel() {
    const across = Math.max(this.extent.x, this.extent.y, 0.85 * Math.hypot(this.extent.x, this.extent.y));
    return (1.2 * Math.max(across / this.width, (this.extent.z + 0.15 * across) / this.height)) / this.zoom;
  }

  /** From the target to the camera. */
  get backwards() {
    const [round, up] = [this.azimuth * RADIANS, this.elevation * RADIANS];
    return new three.Vector3(Math.sin(round) * Math.cos(up), -Math.cos(round) * Math.cos(up), Math.sin(up));
  }

  /** @param {three.Object3D} model */
  frame(model) {
    const box = new three.Box3().setFromObject(model);
    box.getCenter(this.target);
    box.getSize(this.extent);
    this.zoom = 1;
  }

  update() {
    const [x, y, reach] = [
      (this.width * this.mmPerPixel) / 2,
      (this.height * this.mmPerPixel) / 2,
      2 * this.extent.length(),
    ];
    Object.assign(this.camera, {left: -x, right: x, top: y, bottom: -y, near: 0, far: 2 * reach});
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(this.target).addScaledVector(this.backwards, reach);
    this.camera.lookAt(this.target);
    this.camera.updateProjectionMatrix();
    this.camera.updateMatrixWorld();
  }

  /** @param {Spot} spot @param {number} depth From 0 at the camera to 1. @returns {Point} */
  pointAt({x, y}, depth) {
    const inView = new three.Vector3((2 * x) / this.width - 1, 1 - (2 * y) / this.height, 2 * depth - 1);
    return inView.unproject(this.camera).toArray();
  }

  /** @param {Point} point */
  spotOf(point) {
    const {x, y, z} = new three.Vector3().fromArray(point).project(this.camera);
    return {x: ((x + 1) * this.width) / 2, y: ((1 - y) * this.height) / 2, depth: (z + 1) / 2};
  }

  /**
   * The point under `spot` that is as far away as `like`.
   * @param {Spot} spot @param {Point} like
   */
  pointBeside(spot, like) {
    return this.pointAt(spot, this.spotOf(like).depth);
  }
}
