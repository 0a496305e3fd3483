import { byId, html } from './dom.js';

let pending = 0;

export function startDemo(call, refresh) {
  let switched = Promise.resolve();
  byId('demo').addEventListener('change', () => {
    const query = new URLSearchParams({ flood: byId('flood').checked, scheduler: document.querySelector('#schedulers :checked').value });
    pending++;
    switched = switched.then(() => call('PUT', `demo?${query}`)).then(() => {
      pending--;
      refresh();
    });
  });
}

export function showDemo(demo) {
  byId('demo').hidden = !demo;
  if (!demo || pending > 0) return;
  const choices = byId('schedulers');
  if (choices.elements.length === 0) {
    choices.append(...demo.schedulers.map(name => html('label', {}, html('input', { type: 'radio', name: 'scheduler', value: name }), ` ${name}`)));
  }
  byId('flood').checked = demo.flood;
  for (const choice of choices.elements) choice.checked = choice.value === demo.scheduler;
}
