// One's own account and, for an administrator, the users, the rules and the audit log.
import {get, send} from '../api.js';
import {ask, button, field, menu, newPasswordField, tell, textField} from '../controls.js';
import {el, fill, table} from '../dom.js';
import {moment} from '../format.js';

/** @typedef {{user: User, signal: AbortSignal, refresh: () => Promise<void>}} Setting */

const ROLES = ['viewer', 'operator', 'admin'];
const EXAMPLE_STAGES = `[{"use": "surface", "iso": "bone", "keep_largest": true, "triangles": 200000},
 {"use": "write", "to": "bone.stl"}]`;

/** @param {string} title @param {string} help @param {HTMLElement[]} actions @param {HTMLElement | false} content */
function section(title, help, actions, content) {
  return el(
    'section',
    'card stack',
    el('div', 'heading', el('h2', {}, title), ...actions),
    el('p', 'quiet', help),
    content,
  );
}

/** @param {string} what @param {string} path @param {Setting} setting */
function deleteButton(what, path, {refresh}) {
  const confirm = () => ask(`Delete ${what}?`, [], 'Delete', () => send('DELETE', path).then(refresh));
  return button('Delete…', confirm, {className: 'plain', 'aria-label': `Delete ${what}`});
}

/** @param {string} owner @param {Setting} setting */
function newToken(owner, {refresh}) {
  ask(
    `New token for ${owner}`,
    [textField('What it is for', 'label', {required: true})],
    'Make token',
    async (values) => {
      const {token} = await send('POST', 'tokens', {...values, user: owner});
      await refresh();
      tell('Copy the token now', [el('p', {}, 'It cannot be shown again.'), el('code', 'secret', token)]);
    },
  );
}

/** @param {Setting} setting */
async function account(setting) {
  const {user, signal} = setting;
  const changePassword = () =>
    ask(
      'Change your password',
      [
        textField('Old password', 'old_password', {type: 'password', required: true, autocomplete: 'current-password'}),
        newPasswordField('New password', 'password'),
      ],
      'Change',
      (values) => send('POST', 'me/password', values),
    );
  /** @type {Report[]} */
  const tokens = await get('tokens', signal);
  return section(
    `${user.name} (${user.role})`,
    'Logins, and tokens for scripts or a PACS. One that is deleted stops at once.',
    [button('Change password', changePassword), button('New token', () => newToken(user.name, setting))],
    table(
      ['For', 'User', 'Made', 'Ends', ''],
      tokens.map((token) => [
        token.label,
        token.user,
        moment(token.created),
        token.expires ? moment(token.expires) : 'never',
        deleteButton(`the token “${token.label}”`, `tokens/${token.id}`, setting),
      ]),
    ),
  );
}

/** @param {Setting} setting */
async function users(setting) {
  /** @param {User} [known] */
  const edit = (known) =>
    ask(
      known ? `Edit ${known.name}` : 'New user',
      [
        !known && textField('Name', 'name', {required: true}),
        field(
          'Role',
          menu(ROLES, known?.role ?? 'operator', () => {}, {name: 'role'}),
        ),
        newPasswordField('Password', 'password', {
          required: false,
          placeholder: known ? 'Unchanged' : 'None, for a PACS',
        }),
      ],
      'Save',
      async ({password, ...values}) => {
        const body = password ? {...values, password} : values;
        await (known ? send('PATCH', `users/${encodeURIComponent(known.name)}`, body) : send('POST', 'users', body));
        await setting.refresh();
      },
    );
  /** @type {User[]} */
  const all = await get('users', setting.signal);
  return section(
    'Users',
    'A viewer can look and download. An operator can also upload and save. An admin can do everything.',
    [button('New user', () => edit(), {className: 'primary'})],
    table(
      ['Name', 'Role', ''],
      all.map((user) => [
        user.name,
        user.role,
        el(
          'span',
          {},
          button('Edit', () => edit(user), {className: 'plain', 'aria-label': `Edit ${user.name}`}),
          button('New token', () => newToken(user.name, setting), {className: 'plain'}),
          deleteButton(user.name, `users/${encodeURIComponent(user.name)}`, setting),
        ),
      ]),
    ),
  );
}

/** @param {Setting} setting */
async function rules(setting) {
  const add = () =>
    ask(
      'New rule',
      [
        textField('Name', 'name', {required: true}),
        textField('Only for the modality', 'modality', {value: 'CT'}),
        textField('Only where the description holds', 'description'),
        field('Stages, as JSON', el('textarea', {name: 'stages', rows: 6, value: EXAMPLE_STAGES, spellcheck: false})),
      ],
      'Add rule',
      async (values) => {
        await send('POST', 'rules', {...values, stages: JSON.parse(values.stages)});
        await setting.refresh();
      },
    );
  /** @type {Report[]} */
  const all = await get('rules', setting.signal);
  const address = new URL('dicomweb', location.href).href;
  return section(
    'Rules',
    `A PACS can send to ${address}. A rule starts a job on each complete series that it matches.`,
    [button('New rule', add, {className: 'primary'})],
    all.length > 0 &&
      table(
        ['Name', 'Modality', 'Description', 'Stages', ''],
        all.map((rule) => [
          rule.name,
          rule.modality || 'any',
          rule.description || 'any',
          rule.stages.map((/** @type {Stage} */ stage) => stage.use).join(', '),
          deleteButton(`the rule “${rule.name}”`, `rules/${rule.id}`, setting),
        ]),
      ),
  );
}

/** @param {Setting} setting */
async function audit({signal}) {
  /** @type {Report[]} */
  const entries = await get('audit?limit=200', signal);
  return section(
    'Audit log',
    'The last 200 entries. The download has all.',
    [el('a', {href: 'api/v1/audit.csv', className: 'button'}, 'Download CSV')],
    table(
      ['Time', 'User', 'From', 'Action', 'Patient', 'Subject'],
      entries.map((entry) => [
        moment(entry.time),
        entry.user,
        entry.address,
        entry.action.replaceAll('_', ' '),
        entry.patient && el('a', {href: `#/patients/${entry.patient}`}, entry.patient),
        entry.subject,
      ]),
    ),
  );
}

/** @param {Page} page @param {string} [chosen] */
export async function showSettings({main, trail, user, signal}, chosen = '') {
  const tabs = new Map(Object.entries(user.role === 'admin' ? {account, users, rules, audit} : {account}));
  const make = tabs.get(chosen) ?? account;
  const content = el('div');
  /** @returns {Promise<void>} */
  const refresh = async () => fill(content, await make({user, signal, refresh}));
  await refresh();
  fill(trail, el('a', {href: '#/'}, 'Patients'), el('span', {}, 'Settings'));
  fill(
    main,
    el(
      'div',
      'page stack',
      el('h1', {}, 'Settings'),
      el(
        'nav',
        'tabs',
        ...[...tabs].map(([name, tab]) => el('a', {href: `#/settings/${name}`, 'aria-current': tab === make}, name)),
      ),
      content,
    ),
  );
}
