// The spread of many runs, as a band over time.
import * as Plot from "@observablehq/plot";
import { hotspots } from "../canvas";
import type { Row } from "../figure";
import { number } from "../format";
import type { Spread } from "../study";

export interface TimedSpread {
  time: number;
  spread: Spread;
}

export const spreadText = (spread: Spread): string =>
  `median ${number(spread[2])}\n90% from ${number(spread[0])} to ${number(spread[4])}`;
export const spreadRow = ([p5, p25, median, p75, p95]: Spread): Row => ({
  p5,
  p25,
  median,
  p75,
  p95,
});

/** Draws the median as a line, inside bands that hold 50% and 90% of the runs. */
export function bandMarks(
  rows: TimedSpread[],
  colour: string,
  place: (time: number) => string,
): Plot.Markish {
  const points = rows.map((row) => ({ ...row, median: row.spread[2] }));
  return [
    [0, 1].map((edge) =>
      Plot.areaY(points, {
        x: "time",
        y1: (row) => row.spread[edge],
        y2: (row) => row.spread[4 - edge],
        fill: colour,
        fillOpacity: 0.18,
      }),
    ),
    Plot.line(points, { x: "time", y: "median", stroke: colour, strokeWidth: 2 }),
    hotspots(points, "time", "median", (row) => `${place(row.time)}\n${spreadText(row.spread)}`),
  ];
}
