import {get, send} from '../api.js';
import {form, newPasswordField, textField} from '../controls.js';
import {el, fill} from '../dom.js';

/**
 * Asks until someone has signed in, or become the first administrator.
 * @param {AbortSignal} signal
 */
export async function signIn(signal) {
  const isFirst = (await get('setup', signal)).needed;
  const code = location.hash.match(/^#setup=(\w+)/)?.[1];
  const name = textField('Name', 'name', {required: true, autocomplete: 'username', autocapitalize: 'none'});
  const fields = isFirst
    ? [
        el('p', {}, 'This server is new. Create its administrator, who can then add everyone else.'),
        textField('Set-up code, from the server’s start-up message', 'code', {required: true, value: code ?? ''}),
        name,
        newPasswordField('Password', 'password'),
      ]
    : [name, textField('Password', 'password', {type: 'password', required: true, autocomplete: 'current-password'})];

  return /** @type {Promise<User>} */ (
    new Promise((resolve) => {
      const submit = async (/** @type {object} */ values) => {
        const user = await send('POST', isFirst ? 'setup' : 'login', values);
        if (code) history.replaceState(null, '', '#/');
        resolve({name: user.name, role: user.role});
      };
      fill(
        document.body,
        el(
          'main',
          'gate',
          el(
            'div',
            'card stack',
            el('h1', 'brand', el('img', {src: 'icon.svg', alt: ''}), 'Kigata'),
            form(fields, [el('button', 'primary', isFirst ? 'Create administrator' : 'Sign in')], submit),
          ),
          el('p', 'quiet', 'Kigata is not a certified medical device.'),
        ),
      );
      (isFirst && !code ? fields[1] : name).focus();
    })
  );
}
