// Debian's three.js has no types. These are of the parts that the workbench uses.

export const DoubleSide: number,
  MultiplyBlending: number,
  NoColors: number,
  RGBADepthPacking: number,
  VertexColors: number;

export class Vector3 {
  constructor(x?: number, y?: number, z?: number);
  x: number;
  y: number;
  z: number;
  set(x: number, y: number, z: number): this;
  setScalar(value: number): this;
  fromArray(values: number[]): this;
  toArray(): number[];
  copy(other: Vector3): this;
  addScaledVector(other: Vector3, factor: number): this;
  length(): number;
  project(camera: OrthographicCamera): this;
  unproject(camera: OrthographicCamera): this;
}

export class Box3 {
  setFromObject(object: Object3D): this;
  getCenter(into: Vector3): Vector3;
  getSize(into: Vector3): Vector3;
}

export class Color {
  constructor(value?: string | number);
  multiplyScalar(factor: number): this;
  convertSRGBToLinear(): this;
}

export class Object3D {
  name: string;
  visible: boolean;
  position: Vector3;
  rotation: {x: number};
  scale: Vector3;
  up: Vector3;
  add(...objects: Object3D[]): this;
  remove(object: Object3D): this;
  traverse(visit: (object: Object3D) => void): void;
  lookAt(target: Vector3): void;
  updateMatrixWorld(): void;
}

export class Group extends Object3D {}
export class Scene extends Object3D {
  overrideMaterial: Material | null;
}
export class AmbientLight extends Object3D {
  constructor(colour: number, intensity: number);
}
export class DirectionalLight extends AmbientLight {
  target: Object3D;
}

export class OrthographicCamera extends Object3D {
  left: number;
  right: number;
  top: number;
  bottom: number;
  near: number;
  far: number;
  updateProjectionMatrix(): void;
}

export class Material {
  constructor(settings?: object);
  color: Color;
  opacity: number;
  transparent: boolean;
  metalness: number;
  dispose(): void;
}
export class MeshBasicMaterial extends Material {}
export class MeshDepthMaterial extends Material {}
export class MeshPhongMaterial extends Material {}
export class PointsMaterial extends Material {}

export class BufferGeometry {
  attributes: Record<string, {array: Float32Array} | undefined>;
  index: object | null;
  computeVertexNormals(): void;
  dispose(): void;
}
export class CatmullRomCurve3 {
  constructor(points: Vector3[], closed: boolean);
}
export class TubeBufferGeometry extends BufferGeometry {
  constructor(path: CatmullRomCurve3, along: number, radius: number, round: number, closed: boolean);
}

export class Mesh extends Object3D {
  constructor(geometry: BufferGeometry, material: Material);
  geometry: BufferGeometry;
  material: Material;
}
export class Points extends Object3D {
  constructor(geometry: BufferGeometry, material: Material);
  geometry: BufferGeometry;
  material: Material;
}

export class WebGLRenderTarget {
  constructor(width: number, height: number);
  dispose(): void;
}

export class WebGLRenderer {
  constructor(settings: object);
  gammaFactor: number;
  gammaOutput: boolean;
  setClearColor(colour: number, alpha: number): void;
  setPixelRatio(ratio: number): void;
  setSize(width: number, height: number, setsStyle: boolean): void;
  setRenderTarget(target: WebGLRenderTarget | null): void;
  readRenderTargetPixels(from: WebGLRenderTarget, x: number, y: number, w: number, h: number, to: Uint8Array): void;
  render(scene: Scene, camera: OrthographicCamera): void;
  forceContextLoss(): void;
  dispose(): void;
}
