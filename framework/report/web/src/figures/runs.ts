import * as Plot from "@observablehq/plot";
import { interpolateViridis, max } from "d3";
import { colourOf, grey, grid, inputScale, plot, ramp, red, stack, stepsOf } from "../canvas";
import { choice, type Figure } from "../figure";
import { binOf, binText, number, percent } from "../format";
import type { Study } from "../study";

export function points({ points: all, inputs }: Study): Figure[] {
  if (!all?.length) return [];
  const rows = all.map((point, index) => ({ ...point, order: index + 1 }));
  const steps = stepsOf("order in which it was chosen", 0, rows.length, (share) =>
    interpolateViridis(0.9 * (1 - share)),
  );
  return [
    {
      id: "points",
      title: "The points, in the order chosen",
      caption: `Each dot is a point; later ones are darker. ${rows.length >= 2000 ? "These are the first 2,000. " : ""}Where later points gather is where the study still had most to learn.`,
      controls: inputs.length > 2 ? [choice("Across", inputs), choice("Up", inputs, 1)] : [],
      draw(whole, [x = 0, y = inputs.length - 1]) {
        const width = Math.min(whole, 560);
        const height = Math.min(width, 440);
        return {
          svg: stack(
            ramp(width, steps),
            plot({
              width,
              height,
              inset: 8,
              color: { type: "identity" },
              x: inputScale(inputs[x], width),
              y: x === y ? { label: "order" } : inputScale(inputs[y], height),
              marks: [
                Plot.frame({ stroke: grey }),
                Plot.dot(rows, {
                  x: (row) => row.at[x],
                  y: (row) => (x === y ? row.order : row.at[y]),
                  r: rows.length > 300 ? 2.5 : 5,
                  stroke: "white",
                  strokeWidth: 0.5,
                  fill: (row) => colourOf(steps, row.order - 0.5),
                  title: (row) =>
                    [
                      `point ${row.order}, ${row.stage}`,
                      ...[...new Set([x, y])].map((k) => `${inputs[k].name}: ${number(row.at[k])}`),
                    ].join("\n"),
                }),
              ],
            }),
          ),
          rows: () =>
            rows.map(({ order, stage, at }) => ({
              "point order": order,
              "point stage": stage,
              ...Object.fromEntries(inputs.map(({ name }, k) => [name, at[k]])),
            })),
        };
      },
    },
  ];
}

export function failures({ failures: found, inputs }: Study): Figure[] {
  if (!found) return [];
  const bins = found.counts.map(({ failed, all }, k) =>
    all.flatMap((runs, bin) =>
      runs > 0
        ? {
            input: inputs[k].name,
            ...binOf(inputs[k], bin, all.length),
            runs,
            failed: failed[bin],
            share: failed[bin] / runs,
          }
        : [],
    ),
  );
  const top = max(bins.flat(), (bin) => bin.share) ?? 1;
  return [
    {
      id: "failures",
      title: "Where runs failed",
      caption:
        "The share of the runs that failed, along each input. Level bars mean failures at random, which cost only runs. Bars that rise in one place show inputs at which the model breaks, and of which the study learned little.",
      draw: (width) => ({
        svg: grid(width, 220, bins, (own, each, k) =>
          plot({
            width: each,
            height: 170,
            x: inputScale(inputs[k], each),
            y: {
              label: "runs that failed",
              domain: [0, top],
              tickFormat: (share: number) => `${number(100 * share)}%`,
            },
            marks: [
              Plot.rectY(own, { x1: "from", x2: "to", y1: 0, y2: "share", fill: red }),
              Plot.ruleY([0], { stroke: grey }),
              Plot.rect(own, {
                x1: "from",
                x2: "to",
                fillOpacity: 0,
                title: (bin) =>
                  `${binText(inputs[k], bin)}\n${bin.failed} of ${bin.runs} failed (${percent(bin.share)})`,
              }),
            ],
          }),
        ),
        rows: () => bins.flat(),
      }),
    },
  ];
}
