/** Arrays are too large for an address, so it holds an id and the browser keeps the values. */

import { randomKey } from "../lib/jobs.js";

const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;
const recent = new Map();
let database;

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function uploads(mode) {
  if (!database) {
    const opening = indexedDB.open("refugia");
    opening.onupgradeneeded = () => opening.result.createObjectStore("uploads");
    database = settled(opening);
  }
  return (await database).transaction("uploads", mode).objectStore("uploads");
}

// Ids begin with their time, so that the old ones are a range of keys.
const stamp = (time) => time.toString(36).padStart(9, "0");

/** Keeps `{name, values, notes}` and resolves to its id. */
export async function saveUpload(upload) {
  const id = stamp(Date.now()) + randomKey().slice(0, 6);
  recent.set(id, upload);
  try {
    const store = await uploads("readwrite");
    store.delete(IDBKeyRange.upperBound(stamp(Date.now() - KEPT_MILLISECONDS)));
    await settled(store.put(upload, id));
  } catch {
    // With storage full or forbidden, the values last until the page is left.
  }
  return id;
}

export async function loadUpload(id) {
  if (!recent.has(id)) {
    const stored = uploads("readonly").then((store) => settled(store.get(id)));
    recent.set(id, await stored.catch(() => undefined));
  }
  return recent.get(id);
}
