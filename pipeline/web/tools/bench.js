import {addressOf, finished, get, send} from '../api.js';
import {button} from '../controls.js';
import {ErrorBox, el, emptyState, fill, messageOf, wasCancelled} from '../dom.js';
import {baseName} from '../format.js';

/** What every tool has: a stage, a panel, and jobs that show how they are getting on. */
export class Bench {
  #status = el('div', {className: 'status', role: 'status'});
  #warnings = el('ul', 'warnings');
  #saved = el('div', {className: 'saved', role: 'status'});
  /** @type {Map<object, string>} */
  #waits = new Map();
  /** @type {Set<string>} */
  #drafts = new Set();
  #isSaving = false;

  errors = new ErrorBox();
  stage = el('div', 'stage', el('div', 'notices', this.#status, this.errors.element));
  panel = el('div', 'panel');
  actions = el('div', 'row');
  side = el(
    'aside',
    'side',
    el('div', 'scrolling', this.#warnings, this.panel),
    el('footer', {}, this.#saved, this.actions),
  );

  /**
   * @param {Page} page @param {StoredFile} file @param {Patient} patient
   * @param {string} series Which of the file's to read, if not the largest.
   */
  constructor({user, signal}, file, patient, series) {
    this.series = series;
    this.signal = signal;
    this.file = file;
    this.patient = patient;
    this.user = user;
    this.maySave = user.role !== 'viewer';
    // A job that saves goes on after the user leaves, and may need a draft. The server drops those in time.
    signal.addEventListener('abort', () => this.#isSaving || this.#drafts.forEach((id) => this.discard({id})));
  }

  /** @param {() => Promise<void>} open */
  async start(open) {
    try {
      await this.waiting('Opening…', open);
    } catch (error) {
      if (wasCancelled(error)) return;
      this.side.hidden = true;
      fill(
        this.stage,
        el(
          'div',
          {role: 'alert', className: 'refused'},
          emptyState(
            'This tool cannot work on this file',
            messageOf(error),
            button('Try again', () => location.reload()),
          ),
        ),
      );
    }
  }

  /**
   * @template T
   * @param {string} text @param {(update: (text: string) => void) => Promise<T>} work
   * @returns {Promise<T>}
   */
  async waiting(text, work) {
    const key = {};
    const show = () => {
      this.#status.textContent = [...this.#waits.values()].pop() ?? '';
      this.stage.ariaBusy = String(this.#waits.size > 0);
    };
    const update = (/** @type {string} */ latest) => {
      this.#waits.set(key, latest);
      show();
    };
    update(text);
    try {
      return await work(update);
    } finally {
      this.#waits.delete(key);
      show();
    }
  }

  /**
   * A job whose outputs are only for looking at.
   * @param {string} doing @param {StoredFile | null} input @param {Stage[]} stages @param {AbortSignal} [signal]
   */
  draft(doing, input, stages, signal = this.signal) {
    return this.#run(doing, {...(input ? {file: input.id} : {patient: this.patient.id}), stages, draft: true}, signal);
  }

  /** @param {{id: string} | null} job A draft. */
  discard(job) {
    // If this fails, the draft expires by itself.
    if (job && this.#drafts.delete(job.id)) send('DELETE', `jobs/${job.id}`).catch(() => {});
  }

  /**
   * A button that runs a job for the patient's record.
   * @param {string} text @param {() => [StoredFile, Stage[]]} request @param {(job: Job) => unknown} [onSaved]
   */
  saveButton(text, request, onSaved) {
    const save = async () => {
      const [input, stages] = request();
      fill(this.#saved);
      this.#isSaving = true;
      const job = await this.#run('Saving…', {file: input.id, stages}, this.signal).finally(
        () => (this.#isSaving = false),
      );
      const links = job.outputs.map((file) => el('a', {href: addressOf(file)}, baseName(file.name)));
      fill(
        this.#saved,
        el('strong', {}, 'Saved to the visit.'),
        ...(links.length <= 3 ? links : []),
        el('a', {href: `#/patients/${this.patient.id}`}, 'All files'),
      );
      await onSaved?.(job);
    };
    return button(text, () => this.#isSaving || this.attempt(save), {className: 'primary', hidden: !this.maySave});
  }

  /**
   * Shows any error over the stage.
   * @param {() => Promise<unknown>} work
   */
  attempt(work) {
    return this.waiting('Working…', () => this.errors.attempt(work));
  }

  /**
   * For what follows a slider or a drag: `work` runs once at a time, and once more if it was asked for meanwhile.
   * @param {() => Promise<unknown>} work
   */
  following(work) {
    let isRunning = false;
    let isWanted = false;
    return () => {
      isWanted = true;
      fill(this.#saved);
      if (isRunning) return;
      isRunning = true;
      this.waiting('Working…', async () => {
        while (isWanted && !this.signal.aborted) {
          isWanted = false;
          await this.errors.attempt(work);
        }
        isRunning = false;
      });
    };
  }

  /** @param {Report} report */
  showWarnings(report) {
    fill(this.#warnings, ...report.warnings.map((/** @type {string} */ text) => el('li', {}, text)));
  }

  /**
   * The options that this stage last had when a result of this file was saved.
   * @param {string} use
   */
  async savedOptions(use) {
    /** @type {Job[]} */
    const jobs = await get(`jobs?patient=${this.patient.id}`, this.signal);
    const saved = jobs.filter((job) => job.file === this.file.id && job.state === 'done');
    return /** @type {Report} */ (saved.flatMap((job) => job.stages).find((stage) => stage.use === use) ?? {});
  }

  /** @param {string} doing @param {Report} request @param {AbortSignal} signal @returns {Promise<Job>} */
  #run(doing, request, signal) {
    if (this.series && request.file === this.file.id)
      request.stages = [{use: 'read', series: this.series}, ...request.stages];
    return this.waiting(doing, async (update) => {
      /** @type {Job} */
      const job = await send('POST', 'jobs', request);
      if (request.draft) this.#drafts.add(job.id);
      const start = Date.now();
      try {
        return await finished(job, signal, ({state}) => {
          const seconds = Math.round((Date.now() - start) / 1000);
          if (seconds > 1) update(`${state === 'queued' ? 'Waiting for a turn…' : doing} ${seconds} s`);
        });
      } catch (error) {
        this.discard(job);
        throw error;
      }
    });
  }
}

/** @param {string} title @param {import('../dom.js').Child[]} content */
export function group(title, ...content) {
  return el('section', 'group', el('h2', {}, title), ...content);
}

/** @param {string} text */
export function hint(text) {
  return el('p', 'hint', text);
}
