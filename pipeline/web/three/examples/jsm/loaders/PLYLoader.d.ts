import {BufferGeometry} from '../../../build/three.module.js';

export class PLYLoader {
  parse(bytes: ArrayBuffer): BufferGeometry;
}
