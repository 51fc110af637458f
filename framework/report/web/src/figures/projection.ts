// What `winnow project` found: bands, differences between scenarios, and what drives them.
import * as Plot from "@observablehq/plot";
import { range } from "d3";
import {
  blue,
  grey,
  grid,
  ink,
  labelRoom,
  plot,
  red,
  hues,
  stack,
  type Swatch,
  swatches,
  seriesGrid,
} from "../canvas";
import type { Figure } from "../figure";
import { labelOf, percent, timeText } from "../format";
import type { Projection, Study } from "../study";
import { widest } from "../text";
import { bandMarks, spreadRow, spreadText } from "./bands";

/** A difference has the colour of its scenario. */
function colourOfRow({ scenarios }: Projection, row: number): string {
  return hues(scenarios)[row < scenarios ? row : row - scenarios + 1];
}

type Words = Omit<Figure, "draw">;

function overTime(projection: Projection, shown: number[], words: Words): Figure[] {
  const { rows: names, series } = projection;
  if (series.length === 0 || shown.length === 0) return [];
  const differences = shown[0] > 0;
  const spreadsOf = (one: (typeof series)[0], row: number) =>
    one.times.flatMap(({ time, spreads: { [row]: spread } }) => (spread ? { time, spread } : []));
  const observed = differences ? [] : series.flatMap((one) => one.observed);
  const key = shown.map((row): Swatch => [names[row], colourOfRow(projection, row)]);
  if (observed.some((mark) => !mark.held_back)) key.push(["observed", ink, "circle"]);
  if (observed.some((mark) => mark.held_back)) key.push(["held back", red, "circle"]);
  return [
    {
      ...words,
      draw: (width) => ({
        svg: stack(
          swatches(width, key),
          seriesGrid(width, 300, series, (one, each) => ({
            times: one.times,
            y: { label: (differences ? "difference in " : "") + labelOf(one), grid: true },
            marks: [
              Plot.ruleY(differences ? [0] : [], { stroke: grey }),
              shown.map((row) =>
                bandMarks(
                  spreadsOf(one, row),
                  colourOfRow(projection, row),
                  (time) => `${one.name} at ${timeText(time, one.dated)}, ${names[row]}`,
                ),
              ),
              Plot.dot(differences ? [] : one.observed, {
                x: "time",
                y: "value",
                fill: (mark) => (mark.held_back ? red : ink),
                r: one.observed.length > each / 10 ? 1.8 : 3,
              }),
            ],
          })),
        ),
        rows: () =>
          series.flatMap((one) =>
            shown.flatMap((row) =>
              spreadsOf(one, row).map(({ time, spread }) => {
                const seen = differences
                  ? undefined
                  : one.observed.find((mark) => mark.time === time);
                return {
                  series: one.name,
                  scenario: names[row],
                  time: one.dated ? timeText(time, true) : time,
                  ...spreadRow(spread),
                  unit: one.unit,
                  ...(differences
                    ? {}
                    : { observed: seen?.value, held_back: seen && Number(seen.held_back) }),
                };
              }),
            ),
          ),
      }),
    },
  ];
}

function totals(projection: Projection, shown: number[], words: Words): Figure[] {
  const { rows: names, plain } = projection;
  const barsOf = ({ spreads }: (typeof plain)[0]) =>
    shown.flatMap((row) => {
      const spread = spreads[row];
      return spread ? { row, spread } : [];
    });
  const outputs = plain.filter((one) => barsOf(one).length > 0);
  if (outputs.length === 0) return [];
  const differences = shown[0] > 0;
  const ownName = (row: number): string =>
    names[differences ? row - projection.scenarios + 1 : row];
  return [
    {
      ...words,
      draw: (width) => ({
        svg: grid(width, Math.max(400, 2.4 * widest(shown.map(ownName))), outputs, (one, each) => {
          const room = labelRoom(shown.map(ownName), each);
          const bars = barsOf(one);
          const look = {
            y: "row",
            title: (bar: (typeof bars)[0]) =>
              `${one.name}, ${names[bar.row]}\n${spreadText(bar.spread)}`,
            stroke: (bar: (typeof bars)[0]) => colourOfRow(projection, bar.row),
          };
          return plot({
            width: each,
            height: 50 + 26 * shown.length,
            marginTop: 10,
            marginLeft: room.margin,
            color: { type: "identity" },
            x: {
              label: (differences ? "difference in " : "") + labelOf(one),
              inset: 8,
              grid: true,
            },
            y: {
              type: "point",
              domain: shown,
              tickFormat: (row: number) => room.fit(ownName(row)),
            },
            marks: [
              Plot.ruleX(differences ? [0] : [], { stroke: ink }),
              [0, 1].map((edge) =>
                Plot.ruleY(bars, {
                  ...look,
                  x1: (bar) => bar.spread[edge],
                  x2: (bar) => bar.spread[4 - edge],
                  strokeWidth: edge ? 9 : 2,
                }),
              ),
              Plot.dot(bars, { ...look, x: (bar) => bar.spread[2], fill: "white", r: 3.5 }),
            ],
          });
        }),
        rows: () =>
          outputs.flatMap((one) =>
            barsOf(one).map(({ row, spread }) => ({
              output: one.name,
              scenario: names[row],
              ...spreadRow(spread),
              unit: one.unit,
            })),
          ),
      }),
    },
  ];
}

function drivers({ drivers: all, rows: names, scenarios }: Projection, inputs: string[]): Figure[] {
  if (all.length === 0) return [];
  const [mostInputs, mostPanels] = [6, 12];
  const panels = all.slice(0, mostPanels).map(({ output, row, shares, chance }) => ({
    output,
    scenario: names[row],
    label: scenarios > 1 ? `${output}, ${names[row - scenarios + 1]}` : output,
    bars: [
      ...shares
        .map((share, k) => ({ source: inputs[k], share, colour: blue }))
        .sort((a, b) => b.share - a.share)
        .slice(0, mostInputs),
      { source: "(chance)", share: chance, colour: grey },
    ],
  }));
  return [
    {
      id: "drivers",
      title: "What to measure next",
      caption: `The share of the variance of each ${scenarios > 1 ? "difference" : "output"} that would go if one input were known. Inputs that are correlated in the posterior overlap, so the shares need not sum to 100%. The part marked as chance is what a regression on all inputs leaves. It is mostly run-to-run noise, which no measurement removes, but it also holds any interactions that the regression missed.`,
      draw: (width) => ({
        svg: grid(
          width,
          Math.min(220 + Math.max(80, widest(inputs)), 350),
          panels,
          ({ label, bars }, each) => {
            const room = labelRoom([...inputs, "(chance)"], 1.5 * each);
            return plot({
              width: each,
              height: 50 + 17 * bars.length,
              marginTop: 10,
              marginLeft: room.margin,
              color: { type: "identity" },
              x: { label, domain: [0, 1], tickFormat: percent, grid: true },
              y: {
                type: "band",
                domain: range(bars.length),
                tickFormat: (index: number) => room.fit(bars[index].source),
              },
              marks: [
                Plot.barX(bars, {
                  x: "share",
                  y: (_, index) => index,
                  fill: "colour",
                  title: (bar) => `${label}\n${bar.source}: ${percent(bar.share)}`,
                }),
              ],
            });
          },
        ),
        rows: () =>
          panels.flatMap(({ output, scenario, bars }) =>
            bars.map(({ source, share }) => ({ output, scenario, source, share })),
          ),
      }),
    },
  ];
}

export function projectionFigures({ projection, inputs }: Study): Figure[] {
  if (!projection) return [];
  const { scenarios, rows } = projection;
  const [own, paired] = [range(scenarios), range(scenarios, rows.length)];
  const pairing = `Each draw is compared with itself in '${rows[0]}', on the same seed. Below 0 means fewer, such as cases averted.`;
  const bars =
    "The dot is the median, and the bars hold half and 90% of the runs. sum() adds up a series over all of its times.";
  const bands =
    "The line is the median, and the bands hold half and 90% of the runs, without observation error.";
  return [
    ...overTime(projection, own, { id: "projection", title: "Projected series", caption: bands }),
    ...totals(projection, own, {
      id: "projected-outputs",
      title: "Projected outputs",
      caption: bars,
    }),
    ...totals(projection, paired, {
      id: "differences",
      title: "What each scenario changes",
      caption: `${pairing} ${bars}`,
    }),
    ...overTime(projection, paired, {
      id: "differences-over-time",
      title: "What each scenario changes, over time",
      caption: `${pairing} ${bands}`,
    }),
    ...drivers(projection, projection.inputs ?? inputs.map(({ name }) => name)),
  ];
}
