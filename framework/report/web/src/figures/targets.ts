// The runs beside the observations.
import * as Plot from "@observablehq/plot";
import { range } from "d3";
import {
  blue,
  grey,
  grid,
  hotspots,
  ink,
  orange,
  plot,
  red,
  shades,
  stack,
  swatches,
  timeScale,
} from "../canvas";
import { choice, type Figure, type Row } from "../figure";
import { labelOf, number, timeText } from "../format";
import type { Interval, Study, Target } from "../study";
import { widest } from "../text";
import { spreadRow, spreadText } from "./bands";
import { padded } from "./padded";
import { linearAxis, stretchedAxis } from "./stretched_axis";

/**
 * The ends at two sds of an error that cannot go below 0, or for a share above 1. Its sds are a
 * third of the way to its exact ends at three, and on a log scale the ends lie close to a parabola.
 */
function boundedEnds(value: number, below: number, above: number, isShare: boolean): Interval {
  const linear: Interval = [
    Math.max(0, value - 2 * below),
    Math.min(isShare ? 1 : Infinity, value + 2 * above),
  ];
  const [low, middle, high] = [value - 3 * below, value, value + 3 * above].map((end) =>
    Math.log(isShare ? end / (1 - end) : end),
  );
  if (!Number.isFinite(high - low)) return linear;
  const at = (z: number): number => {
    const end = Math.exp(
      middle + (z * (high - low)) / 6 + (z * z * (high + low - 2 * middle)) / 18,
    );
    return isShare ? end / (1 + end) : end;
  };
  return [at(-2), at(2)];
}

/** The target's 95% interval. For a bound, it is the allowed side as far as the axis goes. */
export function windowOf(
  { value, sd, side, sd_below = sd, sd_above = sd, likelihood = "normal" }: Target,
  [low, high]: number[] = [value, value],
): Interval {
  if (side !== "both") return side === "at_most" ? [low, value] : [value, high];
  if (["normal", "student"].includes(likelihood))
    return [value - 2 * sd_below, value + 2 * sd_above];
  return boundedEnds(value, sd_below, sd_above, ["binomial", "beta_binomial"].includes(likelihood));
}

/** For a figure's CSV. A bound has only one end. */
export function windowRow(target: Target): Row {
  const [from, to] = windowOf(target, [-Infinity, Infinity]).map((end) =>
    Number.isFinite(end) ? end : null,
  );
  return { target_from: from, target_to: to };
}

function targetText(target: Target): string {
  const [low, high] = windowOf(target).map((end) => number(end));
  return `target ${target.name}: ${{ both: `${low} to ${high}`, at_least: `at least ${low}`, at_most: `at most ${high}` }[target.side]}`;
}

export function targetBand(
  target: Target,
  domain: number[],
  place = (value: number): number => value,
): Plot.Markish {
  const [low, high] = windowOf(target, domain).map(place);
  return Plot.rect([target], {
    y1: () => low,
    y2: () => high,
    fill: orange,
    fillOpacity: 0.3,
    stroke: orange,
    title: targetText,
  });
}

const stepOf = (summary: Study["summary"]): string => (summary.rounds ? "round" : "wave");

export function outputsByWave({ stages, targets, outputs, summary }: Study): Figure[] {
  if (!stages) return [];
  const colours = shades(stages.length);
  const step = stepOf(summary);
  const ticks = stages.map(({ label }) =>
    label.replace(`${step} `, "").replace("verification", "✓"),
  );
  const starts = stages.length > 3 ? [0, Math.floor(stages.length / 2)] : [0];
  return [
    {
      id: "outputs",
      title: `Outputs against their targets, by ${step}`,
      caption:
        `Each bar holds the middle half of a ${step}'s runs, its line 90% of them, and the white mark their median. The orange band is the target's 95% interval. The bars should close in on it. With all ${step}s shown, a wide axis is stretched near the target.` +
        (ticks.includes("✓") ? " ✓ is the final check with fresh points." : ""),
      controls: [
        choice(
          "Show",
          starts.map((start) => ({ name: start ? `later ${step}s` : `all ${step}s` })),
        ),
      ],
      saveEach: true,
      draw: (width, [option]) => ({
        svg: grid(width, 220, targets, (target, each, j) => {
          const shown = range(starts[option], stages.length);
          const bars = shown.flatMap((index) => {
            const spread = stages[index].spreads[j];
            return spread ? { index, spread } : [];
          });
          const height = targets.length > 4 ? 185 : 260;
          const values = [...bars.flatMap(({ spread }) => spread), ...windowOf(target)];
          const { place, ends, scale } = option
            ? linearAxis(values)
            : stretchedAxis(target, values, bars.at(-1)?.spread ?? [], (height - 66) / 26);

          const colour = (bar: (typeof bars)[0]): string => colours[bar.index];
          const title = (bar: (typeof bars)[0]): string =>
            `${target.name}, ${stages[bar.index].label}\n${spreadText(bar.spread)}`;
          const room = 8 + widest(ticks);
          const stride = Math.ceil((shown.length * room) / (each - 72));
          return plot({
            width: each,
            height,
            color: { type: "identity" },
            x: {
              type: "band",
              label: step,
              domain: shown,
              padding: 0.35,
              tickFormat: (index: number) =>
                (stages.length - 1 - index) % stride === 0 ? ticks[index] : "",
            },
            y: { label: labelOf(outputs[j]), ...scale },
            marks: [
              targetBand(target, ends, place),
              Plot.ruleX(bars, {
                x: "index",
                y1: (bar) => place(bar.spread[0]),
                y2: (bar) => place(bar.spread[4]),
                stroke: colour,
                strokeWidth: 1.5,
                title,
              }),
              Plot.barY(bars, {
                x: "index",
                y1: (bar) => place(bar.spread[1]),
                y2: (bar) => place(bar.spread[3]),
                fill: colour,
                stroke: colour,
                strokeWidth: 2,
                title,
              }),
              Plot.tickY(bars, {
                x: "index",
                y: (bar) => place(bar.spread[2]),
                stroke: "white",
                pointerEvents: "none",
              }),
            ],
          });
        }),
        rows: () =>
          targets.flatMap((target, j) =>
            stages.flatMap(({ label, spreads: { [j]: spread } }) =>
              spread
                ? {
                    output: target.name,
                    stage: label,
                    ...spreadRow(spread),
                    target: target.value,
                    target_sd: target.sd,
                    ...windowRow(target),
                  }
                : [],
            ),
          ),
      }),
    },
  ];
}

export function timeSeries({ series: all, summary }: Study): Figure[] {
  const series = all?.filter(({ spreads }) => spreads.length > 0);
  if (!series?.length) return [];
  const stages = [...new Set(series[0].spreads.map(({ stage }) => stage))];
  const colours = [grey, orange, blue].slice(-stages.length);
  if (stages.length === 2) colours[0] = grey;
  const colour = (row: { stage: string }): string => colours[stages.indexOf(row.stage)] ?? ink;
  return [
    {
      id: "series",
      title: "Time series through the targets",
      caption: `The line is the median of a ${stepOf(summary)}'s runs, and the band holds 90% of them. Red marks are the targets with their 95% intervals. The axes suit the last, so earlier bands may run off them.`,
      draw: (width) => ({
        svg: stack(
          swatches(
            width,
            stages.map((stage, index) => [stage, colours[index]]),
          ),
          grid(width, 300, series, (one, each) => {
            const marks = one.targets;
            const crowded = marks.length > each / 16;
            const [low, high] = padded([
              ...one.spreads.flatMap(({ stage, spread }) =>
                stage === stages.at(-1) ? spread : [],
              ),
              ...marks.flatMap(({ target }) => windowOf(target)),
            ]);
            const [least, most] = padded(one.spreads.flatMap(({ spread }) => spread));
            const domain = [
              Math.max(
                least,
                low - (high - low) / 2,
                low >= -0.06 * high && one.spreads.every(({ spread }) => spread[0] >= 0)
                  ? 0
                  : -Infinity,
              ),
              Math.min(most, high + (high - low) / 2),
            ];
            for (const { target } of marks)
              [domain[0], domain[1]] = [
                Math.min(domain[0], windowOf(target)[0]),
                Math.max(domain[1], windowOf(target)[1]),
              ];
            const rows = one.spreads.map((row) => ({ ...row, median: row.spread[2] }));
            return plot({
              width: each,
              height: 240,
              color: { type: "identity" },
              x: timeScale(
                rows.map(({ time }) => time),
                one.dated,
                each,
              ),
              y: { label: labelOf(one), domain },
              marks: [
                Plot.areaY(rows, {
                  x: "time",
                  y1: (row) => row.spread[0],
                  y2: (row) => row.spread[4],
                  z: "stage",
                  fill: colour,
                  fillOpacity: 0.22,
                  clip: true,
                }),
                Plot.line(rows, {
                  x: "time",
                  y: "median",
                  z: "stage",
                  stroke: colour,
                  strokeWidth: 2,
                  clip: true,
                }),
                hotspots(
                  rows.filter(({ median }) => median >= domain[0] && median <= domain[1]),
                  "time",
                  "median",
                  (row) =>
                    `${one.name} at ${timeText(row.time, one.dated)}, ${row.stage}\n${spreadText(row.spread)}`,
                ),
                Plot.ruleX(marks, {
                  x: "time",
                  y1: (mark) => windowOf(mark.target, domain)[0],
                  y2: (mark) => windowOf(mark.target, domain)[1],
                  stroke: red,
                  strokeWidth: crowded ? 0.7 : 2,
                }),
                Plot.dot(marks, {
                  x: "time",
                  y: (mark) => mark.target.value,
                  fill: red,
                  stroke: crowded ? undefined : "white",
                  r: crowded ? 1.6 : 4,
                  title: (mark) => targetText(mark.target),
                }),
              ],
            });
          }),
        ),
        rows: () =>
          series.flatMap(({ name, dated, spreads, targets }) => [
            ...spreads.map(({ stage, time, spread }) => ({
              series: name,
              stage,
              time: dated ? timeText(time, true) : time,
              ...spreadRow(spread),
            })),
            ...targets.map(({ time, target }) => ({
              series: name,
              stage: "observed",
              time: dated ? timeText(time, true) : time,
              observed: target.value,
              ...windowRow(target),
            })),
          ]),
      }),
    },
  ];
}
