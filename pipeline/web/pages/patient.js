// One patient: uploads, visits and jobs, kept up to date.
import {get, isUnfinished, send} from '../api.js';
import {ask, button, textField} from '../controls.js';
import {ErrorBox, el, emptyState, fill} from '../dom.js';
import {JobList} from './job_list.js';
import {patientFields} from './patients.js';
import {uploadArea} from './uploads.js';
import {visitCard} from './visit.js';

/** @param {Patient} patient */
function deletePatient(patient) {
  const warning = el('p', {}, `All visits, scans and results of ${patient.name} will be deleted for good.`);
  const proof = textField('Type “delete” to confirm', 'proof', {required: true, pattern: '[Dd]elete'});
  ask('Delete this patient?', [warning, proof], 'Delete patient', async () => {
    await send('DELETE', `patients/${patient.id}`);
    location.hash = '#/';
  });
}

/** @param {Page} page @param {string} id */
export async function showPatient({main, trail, user, signal}, id) {
  const mayChange = user.role !== 'viewer';
  const heading = el('div', 'heading');
  const visitList = el('div', 'stack');
  const errors = new ErrorBox();
  const jobList = new JobList(mayChange, refresh);
  let shown = '';
  let timer = 0;

  /** @param {Patient} patient */
  function showHeading(patient) {
    const edit = () =>
      ask('Edit patient', patientFields(patient), 'Save', (values) =>
        send('PATCH', `patients/${id}`, values).then(refresh),
      );
    fill(trail, el('a', {href: '#/'}, 'Patients'), el('span', {}, patient.name));
    fill(
      heading,
      el('h1', {}, patient.name, patient.reference && el('small', {}, patient.reference)),
      mayChange && button('Edit', edit),
      user.role === 'admin' && button('Delete…', () => deletePatient(patient)),
    );
  }

  async function refresh() {
    const paths = [`patients/${id}`, `patients/${id}/visits`, `patients/${id}/files`, `jobs?patient=${id}&limit=30`];
    const [patient, visits, files, jobs] = /** @type {[Patient, Visit[], StoredFile[], Job[]]} */ (
      await Promise.all(paths.map((path) => get(path, signal)))
    );
    jobList.show(jobs, files);
    refreshIn(jobs.some(isUnfinished) ? 700 : 5000);
    // Drawing the same again would take away the keyboard's focus.
    const state = JSON.stringify([patient, visits, files]);
    if (state === shown) return;
    shown = state;
    showHeading(patient);
    fill(
      visitList,
      ...visits.reverse().map((visit) =>
        visitCard(
          visit,
          files.filter((file) => file.visit === visit.id),
          mayChange,
          refresh,
        ),
      ),
    );
    if (visits.length === 0) visitList.append(el('div', 'card', emptyState('No visits yet', 'Uploads appear here.')));
  }

  /** @param {number} milliseconds */
  function refreshIn(milliseconds) {
    clearTimeout(timer);
    if (signal.aborted) return;
    timer = setTimeout(() => {
      refreshIn(5000);
      if (!document.hidden)
        refresh().then(
          () => errors.clear(),
          (error) => errors.show(error),
        );
    }, milliseconds);
  }

  await refresh();
  fill(
    main,
    el(
      'div',
      'page stack',
      heading,
      errors.element,
      el(
        'div',
        'columns',
        el('div', 'stack', mayChange && uploadArea(id, () => errors.attempt(refresh)), visitList),
        jobList.element,
      ),
    ),
  );
}
