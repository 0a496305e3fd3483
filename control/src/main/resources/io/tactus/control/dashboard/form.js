import { byId, html } from './dom.js';
import { rate, time } from './format.js';

const form = byId('ask');
let shown = null;

function say(text, tone) {
  byId('answer').textContent = text;
  byId('answer').className = tone;
  byId('answer').scrollIntoView({ block: 'nearest' });
}

function hasToken() {
  if (!byId('token').value) {
    say('A change needs the token. The broker’s log says where it is; enter it at the top of the page.', 'warn');
    byId('token').focus({ preventScroll: true });
  }
  return Boolean(byId('token').value);
}

function keys() {
  const stated = {};
  for (const input of form.querySelectorAll('input:not([name=name])')) {
    if (input.value.trim()) ('match' in input.dataset ? (stated.match ??= {}) : stated)[input.name] = input.value.trim();
  }
  return stated;
}

function describe(flow) {
  const promise = flow.bound_ns === null ? 'no bound' : `a promise of ${time(flow.bound_ns + flow.allowance_ns)}`;
  return [`${flow.name} is admitted at ${rate(flow.rate_bps)} on ${flow.path.join(' › ')}, with ${promise}.`, ...flow.warnings.map(text => `But ${text}.`)].join('\n');
}

export function startForm(call, choose) {
  form.addEventListener('submit', async event => {
    event.preventDefault();
    if (!hasToken()) return;
    const name = form.elements.namedItem('name').value;
    const answer = await call('PUT', `flows/${encodeURIComponent(name)}`, { headers: { 'If-None-Match': '*' }, body: JSON.stringify(keys()) });
    if (answer.error) {
      say(`${answer.state === 'refused' ? 'Refused' : 'Not done'}: ${answer.error}`, 'bad');
    } else {
      say(describe(answer), answer.warnings.length > 0 ? 'warn' : 'good');
      choose(name);
    }
  });
  byId('remove').addEventListener('click', async () => {
    const name = shown;
    if (!hasToken() || !confirm(`Remove ${name}? Its packets will go as best effort.`)) return;
    const answer = await call('DELETE', `flows/${encodeURIComponent(name)}`);
    say(answer.error ? `Not done: ${answer.error}` : `${name} is removed.`, answer.error ? 'bad' : 'good');
    choose(answer.error ? name : null);
  });
}

export function showForm(live) {
  shown = live.detail.name;
  const ports = live.egresses.filter(egress => egress.peer === null).map(egress => egress.name);
  if (byId('ports').children.length === 0 && ports.length > 0) {
    byId('ports').append(...ports.map(port => html('option', { value: port })));
    form.elements.from.value ||= ports[0];
    form.elements.to.value ||= ports.at(-1);
  }
}
