import * as Plot from "@observablehq/plot";
import { format, interpolatePuOr } from "d3";
import { blue, grid, ink, inputScale, plot, stack, stepsOf, swatches } from "../canvas";
import type { Figure } from "../figure";
import { binOf, binText, number } from "../format";
import type { Study } from "../study";
import { tableMap } from "./table_map";

const share = format(".1~%");

export interface MarginalWords {
  /** What the legend calls the draws. */
  name: string;
  title: string;
  /** Words for the caption, on what it means when the draws follow the prior. */
  unmoved: string;
}

export function marginals(
  { inputs: whole, marginals: all }: Study,
  { name, title, unmoved }: MarginalWords,
): Figure[] {
  if (!all) return [];
  const inputs = whole.map((input, k) => {
    const [lower, upper] = all[k].window ?? [input.lower, input.upper];
    return { ...input, lower, upper };
  });
  const closer = all.some(({ window }) => window);
  const bins = all.map(({ prior, draws }, k) =>
    draws.map((drawn, bin) => ({
      input: inputs[k].name,
      ...binOf(inputs[k], bin, draws.length),
      prior: prior[bin],
      drawn,
    })),
  );
  return [
    {
      id: "marginals",
      title,
      caption: `The bars are the draws, and the line is the prior, within any constraints. Bars that follow the line mean that the ${unmoved} that input on its own. Bars that pile up at an end mean that the range is part of the answer.${closer ? " Where the draws fill under a quarter of a range, the axis shows only their part of it." : ""}`,
      draw: (width) => ({
        svg: stack(
          swatches(width, [
            [name, blue],
            ["prior", ink],
          ]),
          grid(width, 220, bins, (own, each, k) =>
            plot({
              width: each,
              height: inputs.length > 4 ? 150 : 210,
              marginLeft: 42,
              x: inputScale(inputs[k], each),
              y: { label: "share of draws", tickFormat: share },
              marks: [
                Plot.rectY(own, {
                  x1: "from",
                  x2: "to",
                  y2: "drawn",
                  y1: 0,
                  fill: blue,
                  fillOpacity: 0.8,
                }),
                Plot.line(
                  own.flatMap(({ from, to, prior }) => [
                    [from, prior],
                    [to, prior],
                  ]),
                  { stroke: ink },
                ),
                Plot.rect(own, {
                  x1: "from",
                  x2: "to",
                  fillOpacity: 0,
                  title: (bin) =>
                    `${binText(inputs[k], bin)}\n${name}: ${share(bin.drawn)}\nprior: ${share(bin.prior)}`,
                }),
              ],
            }),
          ),
        ),
        rows: () => bins.flat(),
      }),
    },
  ];
}

export function correlations({ inputs, correlations: matrix }: Study): Figure[] {
  if (!matrix || inputs.length < 2) return [];
  const names = inputs.map((input) => input.name);
  const cells = matrix.flatMap((values, row) =>
    values.slice(0, row).flatMap((value, column) =>
      value === null
        ? []
        : {
            row: row - 1,
            column,
            value,
            short: Math.abs(value) >= 0.2 ? value.toFixed(2) : "",
            text: `${names[row]} and ${names[column]}: ${number(value, 2)}`,
          },
    ),
  );
  const steps = {
    ...stepsOf("correlation", -1, 1, interpolatePuOr),
    limits: [-1, -0.7, -0.5, -0.3, -0.1, 0.1, 0.3, 0.5, 0.7, 1],
  };
  steps.colours = steps.limits.slice(1).map((_, index) => interpolatePuOr(index / 8));
  return [
    {
      id: "correlations",
      title: "Posterior correlations",
      caption:
        "Between each pair of inputs, on the scales on which they were explored. A strong correlation means that one input can make up for the other, so the data fix a combination of the two better than either. Use whole draws, never each input's own interval.",
      draw: (width) => ({
        svg: tableMap(width, names.slice(0, -1), names.slice(1), ["input", "input"], cells, steps),
        rows: () =>
          cells.map(({ row, column, value }) => ({
            input: names[row + 1],
            other: names[column],
            correlation: value,
          })),
      }),
    },
  ];
}
