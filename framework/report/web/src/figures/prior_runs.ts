// The data over a few runs from the priors, for winnow check.
import * as Plot from "@observablehq/plot";
import { blue, grid, ink, plot, stack, swatches, timeScale } from "../canvas";
import type { Drawing } from "../figure";
import { labelOf, number } from "../format";
import type { Maybe, SeriesHeading } from "../study";

export interface PriorPanel extends SeriesHeading {
  plain: boolean;
  times: number[];
  /** For each time, the value of each run. */
  runs: Maybe[][];
  observed: { time: number; value: number; bound: boolean }[];
}

/** Runs that are this many times the data would flatten them on a linear scale. */
const flattening = 20;

function valueScale(panel: PriorPanel): Plot.ScaleOptions {
  const largest = (values: Maybe[]): number =>
    values.reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const sizes = [largest(panel.runs.flat()), largest(panel.observed.map(({ value }) => value))];
  const [small, large] = [Math.min(...sizes), Math.max(...sizes)];
  if (small === 0 || large < flattening * small)
    return { label: labelOf(panel), grid: true, nice: true };
  const first = Math.floor(Math.log10(small)) - 1;
  const count = Math.ceil(Math.log10(large)) - first;
  const every = Math.ceil(count / 6);
  return {
    label: `${labelOf(panel)} (log scale)`,
    grid: true,
    type: "symlog",
    constant: 10 ** first,
    zero: true,
    ticks: [
      0,
      ...Array.from({ length: Math.ceil(count / every) }, (_, k) => 10 ** (first + k * every)),
    ],
    tickFormat: (value: number) => number(value),
  };
}

function panelOf(panel: PriorPanel, width: number): Element {
  const values = panel.runs.flatMap((runs, k) =>
    runs.map((value, run) => ({ time: panel.times[k], run, value })),
  );
  const data = { y: "value", stroke: ink, r: panel.observed.length > width / 10 ? 1.5 : 3 };
  const fill = ({ bound }: { bound: boolean }): string => (bound ? "white" : ink);
  return plot({
    width,
    height: panel.plain ? 170 : 300,
    color: { type: "identity" },
    x: panel.plain ? { axis: null, inset: 10 } : timeScale(panel.times, panel.dated, width),
    y: valueScale(panel),
    marks: panel.plain
      ? [
          Plot.dot(values, { x: "run", y: "value", fill: blue, fillOpacity: 0.6 }),
          Plot.ruleY(panel.observed, { y: "value", stroke: ink, strokeWidth: 2 }),
        ]
      : [
          Plot.line(values, { x: "time", y: "value", z: "run", stroke: blue, strokeOpacity: 0.35 }),
          Plot.dot(panel.observed, { x: "time", fill, ...data }),
        ],
  });
}

export function priorRuns(panels: PriorPanel[], width: number): Drawing {
  const least = panels.every(({ plain }) => plain) ? 220 : 380;
  return {
    svg: stack(
      swatches(width, [
        ["runs from the priors", blue],
        ["observed", ink, "circle"],
      ]),
      grid(width, panels.length > 1 ? least : width, panels, panelOf),
    ),
    rows: () => [],
  };
}
