// The leg tool's own words, for limbs and for what the stages say.

/**
 * What a scan may show, and the `limb` option for it.
 * @type {Record<string, string[]>}
 */
export const LIMB_CHOICES = {
  'Both legs': ['left_leg', 'right_leg'],
  'Left leg': ['left_leg'],
  'Right leg': ['right_leg'],
  'Both arms': ['left_arm', 'right_arm'],
  'Left arm': ['left_arm'],
  'Right arm': ['right_arm'],
};

/** @type {[RegExp, string][]} */
const FLAGS_IN_WORDS = [
  [/Say which it is, with --limb.*/, 'Choose which limb it is.'],
  [/To measure that, give --limb=left_(leg|arm).*/, 'To measure that, choose the left or the right $1.'],
  [/[Gg]ive (the scan's )?--unit/g, "choose the scan's unit"],
  [/Give --front\./, 'If they are, press “Swap left and right”.'],
  [/ with --between, or leave this visit out/, ' in the boxes above'],
  // Every visit's file has this name.
  [/ They are .*sheet\.json.*/, ''],
  [/^sheet\.json: /i, 'In one visit, '],
  [/--at puts/, 'That puts'],
  [/ A point is in the scan's own coordinates\./, ''],
];

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * A stage's message, with the page's controls for the command line's flags.
 * @param {string} message
 */
export function withoutFlags(message) {
  return FLAGS_IN_WORDS.reduce((text, [flag, words]) => text.replace(flag, words), message).replace(
    /\. choose/g,
    '. Choose',
  );
}

/**
 * The limbs that a `measure` stage asked for.
 * @param {Report} stage @returns {string[]}
 */
export function limbsOf(stage) {
  const limbs = [stage.limb ?? []].flat();
  return limbs.length > 0 ? limbs : LIMB_CHOICES['Both legs'];
}
