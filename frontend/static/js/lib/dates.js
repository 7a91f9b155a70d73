/** Moments, in the reader's own zone and language. */

import { h } from "./dom.js";

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const MINUTE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const day = (iso) => h("time", { datetime: iso }, DAY.format(new Date(iso)));

export const moment = (iso) => h("time", { datetime: iso }, MINUTE.format(new Date(iso)));
