/**
 * The `form` of each kind that has a `form.js`. It has the texts `title` (of its tab), `purpose` and
 * `action` (of its button). It has `fields(bind, model)`, `read(reader, model)` for the request
 * without its model, `fieldOf(state, path, model)` to place the server's errors, and
 * `stateOf(request, model)`, the inverse of `read`. It may have `fewestParameters` that a model
 * needs, `closingFields`, `sharedFields` that forms have in common, and kinds that it `alsoMakes`.
 */

import { KINDS } from "../registry.js";

const names = Object.keys(KINDS).filter((name) => KINDS[name].scripts.includes("form.js"));
const load = async (name) => [name, (await import(`../kinds/${name}/form.js`)).form];

export const FORMS = Object.fromEntries(await Promise.all(names.map(load)));

export const FIRST_FORM = names[0];

/** The key in `FORMS` of the form that makes jobs of this kind, if there is one. */
export const formKeyOf = (kind) =>
  names.find((name) => name === kind || FORMS[name].alsoMakes?.includes(kind));
