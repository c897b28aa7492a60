/** @param {number | null | undefined} value @param {number} [decimals] @param {string} [unit] */
export function number(value, decimals = 0, unit = '') {
  if (value === null || value === undefined) return '–';
  const text = value.toLocaleString(undefined, {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
  return unit ? `${text}\u00a0${unit}` : text;
}

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return number(bytes / 1000 ** power, power > 1 ? 1 : 0, ['B', 'kB', 'MB', 'GB'][power]);
}

/** @param {string} date Such as 2026-03-31. */
export function day(date) {
  return new Date(`${date}T12:00`).toLocaleDateString(undefined, {dateStyle: 'medium'});
}

/** @param {string} timestamp */
export function moment(timestamp) {
  return new Date(timestamp).toLocaleString(undefined, {dateStyle: 'medium', timeStyle: 'short'});
}

export function today() {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** @param {string} path */
export function baseName(path) {
  return path.slice(path.lastIndexOf('/') + 1);
}
