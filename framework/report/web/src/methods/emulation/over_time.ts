import * as Plot from "@observablehq/plot";
import {
  blue,
  green,
  grey,
  hotspots,
  ink,
  orange,
  pink,
  plot,
  red,
  stack,
  swatches,
  timeScale,
} from "../../canvas";
import { choice, type Figure } from "../../figure";
import { percent, timeText } from "../../format";
import type { Study } from "../../study";

const colours = [blue, orange, green, red, pink, ink];

export function sensitivityOverTime({ emulated_series: all, summary, inputs }: Study): Figure[] {
  if (!all || !summary.series_sensitivity) return [];
  return [
    {
      id: "sensitivity-over-time",
      title: "What drives a series, over time",
      caption:
        "Each line is an input's total Sobol index: the share of the variance of the mean, at that time, in which it has a part. The key gives its index for the whole series, in which each time counts as much as it varies. Grey lines are the inputs that matter least.",
      controls: [choice("Series", all)],
      saveEach: true,
      draw(width, [option]) {
        const { name: series, dated, times } = all[option];
        const overall = (input: string): number =>
          summary.series_sensitivity?.[series]?.sensitivity[input]?.total ?? 0;
        const names = inputs
          .map(({ name }) => name)
          .sort((a, b) => overall(b) - overall(a))
          .slice(0, 24);
        const rows = names.flatMap((input, rank) =>
          times.flatMap(({ name, time }) => {
            const indices = summary.sensitivity?.[name];
            // A time that does not vary has no shares.
            if (!indices || Object.values(indices).every(({ total }) => total === 0)) return [];
            return { input, time, ...indices[input], colour: colours[rank] ?? grey };
          }),
        );
        const size = Math.min(width, 720);
        return {
          svg: stack(
            swatches(
              width,
              names
                .slice(0, colours.length)
                .map((input, rank) => [`${input} (${percent(overall(input))})`, colours[rank]]),
            ),
            plot({
              width: size,
              height: 300,
              color: { type: "identity" },
              x: timeScale(
                times.map(({ time }) => time),
                dated,
                size,
              ),
              y: {
                label: `total index for ${series}`,
                domain: [0, 1],
                tickFormat: percent,
                grid: true,
              },
              marks: [
                Plot.areaY(rows, {
                  x: "time",
                  y1: (row) => row.total_interval[0],
                  y2: (row) => row.total_interval[1],
                  z: "input",
                  fill: "colour",
                  fillOpacity: 0.15,
                }),
                Plot.line(rows, {
                  x: "time",
                  y: "total",
                  z: "input",
                  stroke: "colour",
                  strokeWidth: 2,
                }),
                hotspots(
                  rows.filter((_, index) => index % Math.ceil(rows.length / 600) === 0),
                  "time",
                  "total",
                  (row) => `${row.input} at ${timeText(row.time, dated)}: ${percent(row.total)}`,
                ),
              ],
            }),
          ),
          rows: () =>
            rows.map(({ input, time, first, total }) => ({
              series,
              input,
              time: dated ? timeText(time, true) : time,
              first,
              total,
            })),
        };
      },
    },
  ];
}
