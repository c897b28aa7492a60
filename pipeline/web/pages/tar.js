const BLOCK = 512;
const encoder = new TextEncoder();

/** @param {string} name @param {number} size @param {string} type */
function header(name, size, type) {
  const bytes = new Uint8Array(BLOCK);
  /** @param {number} at @param {number} length @param {string} text */
  const put = (at, length, text) => encoder.encodeInto(text, bytes.subarray(at, at + length));
  put(0, 100, name);
  put(100, 8, '0000600');
  put(124, 12, size.toString(8).padStart(11, '0'));
  put(148, 9, ' '.repeat(8) + type);
  put(257, 8, 'ustar  ');
  put(
    148,
    7,
    `${bytes
      .reduce((sum, byte) => sum + byte)
      .toString(8)
      .padStart(6, '0')}\0`,
  );
  return bytes;
}

/** @param {string} name @param {Blob} content @param {string} type */
function entry(name, content, type) {
  return [header(name, content.size, type), content, new Uint8Array((BLOCK - (content.size % BLOCK)) % BLOCK)];
}

/**
 * A GNU tar archive. The files are not read until it is sent.
 * @param {[string, Blob][]} files By path.
 */
export function tarOf(files) {
  const parts = files.flatMap(([path, content]) => [
    ...(encoder.encode(path).length > 100 ? entry('././@LongLink', new Blob([path, '\0']), 'L') : []),
    ...entry(path, content, '0'),
  ]);
  return new Blob([...parts, new Uint8Array(2 * BLOCK)]);
}
