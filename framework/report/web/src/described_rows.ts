// Adds to a figure's rows what its axes show: units, and the words that values stand for.
import type { Figure, Row } from "./figure";
import type { Input, Quantity, Study } from "./study";

/** The columns whose cells name an input or an output. */
const namingColumns = ["input", "output", "series", "target", "lever", "x", "y", "across", "up"];

function wordAt({ labels }: Input, from: Row[string], to = from): string | undefined {
  if (typeof from !== "number" || typeof to !== "number") return undefined;
  return labels?.[Math.round((from + to) / 2)];
}

function described(row: Row, inputs: Map<string, Input>, units: Map<string, string>): Row {
  const more: Row = {};
  for (const [column, cell] of Object.entries(row)) {
    const named = namingColumns.includes(column) && typeof cell === "string" ? cell : undefined;
    const unit = units.get(named?.replace(/\[.*\]$/, "") ?? column);
    if (unit && !("unit" in row)) more[`${column}_unit`] = unit;
    const input = inputs.get(named ?? column);
    if (!input?.labels) continue;
    more[`${column}_word`] = named
      ? wordAt(input, row[`${column}_from`] ?? row.from ?? row.value, row[`${column}_to`] ?? row.to)
      : wordAt(input, cell);
  }
  return { ...row, ...more };
}

export function withDescribedRows(figure: Figure, study: Study): Figure {
  const quantities: Quantity[] = [...study.inputs, ...study.outputs, ...(study.series ?? [])];
  const units = new Map(quantities.map(({ name, unit }) => [name.replace(/\[.*\]$/, ""), unit]));
  const inputs = new Map(study.inputs.map((input) => [input.name, input]));
  return {
    ...figure,
    draw(width, settings) {
      const drawing = figure.draw(width, settings);
      return { ...drawing, rows: () => drawing.rows().map((row) => described(row, inputs, units)) };
    },
  };
}
