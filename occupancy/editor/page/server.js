/** Talks to the editor's server. Addresses are relative, so each carries the secret. */
/** @import { Problem } from "./types" */
import { state } from "./store.js";

const GONE = {
  message: "the editor has stopped.",
  fix: "Start it again with occupancy edit, and open the new address. Your work up to this change is kept.",
};

export class Refusal extends Error {
  /** @param {Partial<Problem>} problem */
  constructor(problem) {
    super(problem.message);
    /** @type {Problem} */
    this.problem = {
      message: "",
      fix: "",
      is_error: true,
      path: [],
      rooms: [],
      doors: [],
      ...problem,
    };
  }
}

/** @param {string} address @param {BodyInit} body */
async function post(address, body) {
  const response = await fetch(address, { method: "POST", body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (!response?.ok || !answer) throw new Refusal(answer ?? GONE);
  return answer;
}

/** @param {string} action @param {object} message */
export function ask(action, message = {}) {
  return post(`do/${action}`, JSON.stringify(message));
}

/** @param {string} action @param {File[]} files @param {object} details */
export function upload(action, files, details = {}) {
  // The server refuses too, but a browser may not hear that while it is still sending.
  const most = state.choices?.most_bytes ?? Infinity;
  if (new Blob(files).size > most) {
    throw new Refusal({
      message: `this is larger than the limit of ${most / 1e6} MB.`,
      fix: "Keep only the part that you need.",
    });
  }
  const query = new URLSearchParams({ details: JSON.stringify(details) });
  for (const file of files) {
    query.append("name", file.name);
    query.append("size", String(file.size));
  }
  return post(`do/${action}?${query}`, new Blob(files));
}
