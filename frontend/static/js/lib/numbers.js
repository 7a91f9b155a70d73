/** Reads numbers as people type them, and writes them for people to read. */

/** Text that is no number, or has two readings. The message says what to write. */
export class NumberError extends Error {}

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
const RAISED = new RegExp(`[${SUPERSCRIPTS}]+`, "g");

function normalise(text) {
  const lower = (run) =>
    `^${[...run].map((sign) => "0123456789-+"[SUPERSCRIPTS.indexOf(sign)]).join("")}`;
  return text
    .replace(RAISED, lower)
    .replace(/[−–‐‑]/g, "-")
    .replace(/\s*[×x*·]\s*10\^/g, "e")
    .replace(/(^|[\s/;+-])10\^/g, (_, before) => `${before}1e`)
    .replace(/\s*[/⁄]\s*/g, "/")
    .trim();
}

function parseDecimal(text, whole) {
  if (MAYBE_THOUSANDS.test(text)) {
    const [large, small] = [text.replace(",", ""), text.replace(",", ".")];
    throw new NumberError(`${text} has two readings. Write ${large} or ${small}.`);
  }
  const plain = text.replace(",", ".");
  if (PLAIN.test(plain)) return Number(plain);
  const remedy = /^[+-]?\d+([\s,.']\d+)+$/.test(text)
    ? "Write one number, with no separator between thousands."
    : "Write it like 0.25, 1e-3 or 1/3.";
  throw new NumberError(`“${whole.trim().slice(0, 40)}” is not a number. ${remedy}`);
}

/** Reads `0.25`, `0,25`, `1e-3`, `2×10⁻³`, `1/3` and `−1`, or throws `NumberError`. */
export function parseNumber(text) {
  const clean = normalise(text).replace(/^([+-])\s+/, "$1");
  if (!clean) throw new NumberError("Give a number.");
  const parts = clean.split("/");
  if (parts.length > 2) throw new NumberError("Use at most one / in a fraction.");
  const [top, bottom = 1] = parts.map((part) => parseDecimal(part, text));
  if (bottom === 0) throw new NumberError("The fraction divides by zero.");
  if (!Number.isFinite(top / bottom)) throw new NumberError("This number is too large.");
  return top / bottom;
}

/** Reads numbers that are separated by spaces, semicolons or commas. */
export function parseNumberList(text) {
  const items = normalise(text)
    .split(/\s*;\s*|,\s+|,$|\s+/)
    .filter(Boolean);
  if (items.length === 1 && !text.includes(";") && items[0].includes(",")) {
    const parts = items[0].split(",");
    if (
      parts.length > 2 &&
      parts.slice(0, -1).some((part, at) => /^0\d/.test(parts[at + 1]) || (at && part === "0"))
    ) {
      throw new NumberError("Put a space or a semicolon between the numbers.");
    }
    if (parts.length > 2 || items[0].includes(".")) return parts.map(parseNumber);
    throw new NumberError(
      `${items[0]} has two readings. Write ${parts.join("; ")} or ${parts.join(".")}.`,
    );
  }
  return items.map(parseNumber);
}

/** `value` rounded to significant digits, as a number. */
export const rounded = (value, digits = 4) => Number(value.toPrecision(digits));

/** A number for display, with a true minus sign. A missing value is a dash. */
export function formatNumber(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e7) return String(value).replace("-", "−");
  const short = rounded(value, digits);
  const text = size >= 1e-4 && size < 1e7 ? String(short) : short.toExponential().replace("+", "");
  return text.replaceAll("-", "−");
}

/** A span of wall-clock time, such as `3.2 s` or `4 min 10 s`. */
export function formatDuration(seconds) {
  if (seconds < 59.5) return `${rounded(seconds, 2)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/** `count` values from `low` to `high`, evenly spaced or by equal factors. */
export function spaced(low, high, count, logarithmic = false) {
  return Array.from({ length: count }, (_, index) => {
    const share = count > 1 ? index / (count - 1) : 0;
    return logarithmic ? low * (high / low) ** share : low + (high - low) * share;
  });
}
