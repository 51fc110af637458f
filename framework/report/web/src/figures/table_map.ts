import * as Plot from "@observablehq/plot";
import { lab, range } from "d3";
import { colourOf, ink, labelRoom, plot, ramp, stack, type Steps } from "../canvas";

export interface Cell {
  column: number;
  row: number;
  value: number;
  /** Written in the cell where there is room. */
  short: string;
  text: string;
}

/** A table whose cells are coloured. */
export function tableMap(
  width: number,
  columns: string[],
  rows: string[],
  labels: [across: string, down: string],
  cells: Cell[],
  steps: Steps,
): Element {
  const left = labelRoom(rows, width);
  const below = labelRoom(columns, 400);
  const pitch = Math.min(Math.max((width - left.margin - 18) / columns.length, 14), 80);
  const line = Math.min(pitch, rows.length > 8 ? 26 : 40);
  const colour = (cell: Cell): string => colourOf(steps, cell.value);
  const upright = below.margin - 12 > pitch;
  const marginBottom = upright ? below.margin + 20 : 40;
  return stack(
    ramp(width, steps),
    plot({
      width: left.margin + 18 + pitch * columns.length,
      height: 26 + line * rows.length + marginBottom,
      marginLeft: left.margin,
      marginBottom,
      padding: 0.04,
      color: { type: "identity" },
      x: {
        type: "band",
        domain: range(columns.length),
        label: labels[0],
        tickFormat: (k: number) => below.fit(columns[k]),
        tickRotate: upright ? -90 : 0,
      },
      y: {
        type: "band",
        domain: range(rows.length),
        label: labels[1],
        tickFormat: (k: number) => left.fit(rows[k]),
      },
      marks: [
        Plot.cell(cells, { x: "column", y: "row", fill: colour, title: "text" }),
        pitch >= 32
          ? Plot.text(cells, {
              x: "column",
              y: "row",
              text: "short",
              fontSize: 10,
              pointerEvents: "none",
              fill: (cell) => (lab(colour(cell)).l < 55 ? "white" : ink),
            })
          : null,
      ],
    }),
  );
}
