// Elements are only ever made here, from text. No name reaches the page as markup.

export const byId = id => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const figure = (text, tone = '') => html('td', { class: `figure ${tone}` }, text);

/** A bar that is filled to one share, with a mark at another. */
export function bar(share, mark, tone = '') {
  const percent = part => `${100 * Math.min(1, part)}%`;
  const load = html('i', { class: 'load' });
  load.style.width = percent(share);
  const whole = html('div', { class: `bar ${tone}` }, load);
  if (mark > 0) {
    whole.appendChild(html('i', { class: 'mark' })).style.left = percent(mark);
  }
  return whole;
}

export const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
