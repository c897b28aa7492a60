import {Object3D} from '../../../build/three.module.js';

export class GLTFLoader {
  parse(
    bytes: ArrayBuffer,
    path: string,
    done: (file: {scene: Object3D}) => void,
    failed: (error: Error) => void,
  ): void;
}
