"use strict";
// What the page was given, and how its numbers are written.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const KINDS = { u1: Uint8Array, i4: Int32Array, f4: Float32Array, f8: Float64Array };
const REACHED = 1 + 1e-9;

function unpacked(value) {
  if (value?.packed) {
    const text = atob(value.bytes),
      bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const values = new KINDS[value.packed](bytes.buffer);
    return value.isOne ? values[0] : values;
  }
  if (value instanceof Object) for (const key of Object.keys(value)) value[key] = unpacked(value[key]);
  return value;
}

// Without a `model` the page cannot score a change, and each plan brings its own outcome.
const data = unpacked(JSON.parse(byId("data").textContent));
const { vertices, segments, colours, asked, words, model } = data;

const clients = Array.from(vertices.people.keys())
  .filter((v) => vertices.people[v] > 0)
  .sort((u, v) => vertices.people[v] - vertices.people[u]);

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const wholes = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const brief = (value) => (Math.abs(value) >= 100 ? wholes : digits).format(value);
const counted = (n, noun) => `${brief(n)} ${noun}${n === 1 ? "" : "s"}`;
const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
const inUnit = (value, unit) => (Number.isFinite(value) ? brief(value) + unit : value > 0 ? "out of reach" : "–");
const asTrip = (value) => inUnit(value, words.unit);

function asShare(people) {
  const percent = (100 * people) / (data.everyone || 1);
  return `${percent > 99.9 && percent < 100 - 1e-9 ? ">99.9" : digits.format(percent)}%`;
}

function element(tag, textContent = "", more = {}) {
  return Object.assign(document.createElement(tag), { textContent }, more);
}
