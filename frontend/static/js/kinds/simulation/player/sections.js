/** Densities along a row or a column of a frame, as a panel's data. */

const MARGIN = 0.05;

function padded([low, high]) {
  const margin = MARGIN * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

/** `fields` and `ranges` have one entry for each of `species`. `along` is "x" or "y". */
export function sectionPanel(species, fields, { along = "x", column = 0, row = 0, dx, ranges }) {
  const { nx, ny } = fields[0];
  const cells = Array.from({ length: along === "x" ? nx : ny }, (_, step) =>
    along === "x" ? row * nx + step : step * nx + column,
  );
  const x = cells.map((_, step) => (step + 0.5) * dx);
  const rows = fields.map(({ values, mask }, series) => {
    const y = cells.map((cell) => (mask && !mask[cell] ? null : values[cell]));
    return {
      y: { label: { symbol: species[series] }, range: padded(ranges[series]) },
      marks: [{ type: "line", meaning: "solid", series, x, y }],
    };
  });
  const label = ["Position ", { symbol: along }];
  const description = `Each species along ${along}`;
  return { x: { label, range: [0, cells.length * dx] }, rows, description };
}
