import * as Plot from "@observablehq/plot";
import { max, median, min } from "d3";
import {
  blue,
  green,
  grey,
  grid,
  hotspots,
  ink,
  logTicks,
  plot,
  shades,
  stack,
  type Swatch,
  swatches,
} from "../../canvas";
import type { Figure } from "../../figure";
import { count, number, percent } from "../../format";
import type { Study } from "../../study";

export function progress({ summary }: Study): Figure[] {
  const { waves, match_rate: rate, match_rate_interval: interval } = summary;
  if (!waves?.length) return [];
  const text = (wave: (typeof waves)[0]): string =>
    `wave ${wave.wave}, after ${count(wave.total_runs)} runs\nvolume: ${number(wave.volume, 3)}\npoints that match: ${percent(wave.share_matching)}`;
  const left = waves.filter((wave) => wave.volume > 0);
  const domain = [10 ** Math.floor(Math.log10(min(left, (wave) => wave.volume) ?? 0.1) - 0.01), 1];
  const line = (data: typeof waves, y: string, colour: string): Plot.Markish => [
    Plot.line(data, { x: "wave", y, stroke: colour }),
    Plot.dot(data, { x: "wave", y, fill: colour, r: 4, title: text }),
  ];
  const last = waves.length + 0.35;
  const checked = interval
    ? [`fresh points: ${percent(rate ?? 0)} (${percent(interval[0])} to ${percent(interval[1])})`]
    : [];
  return [
    {
      id: "waves",
      title: "Volume and match rate by wave",
      caption:
        "The first panel gives the share of the inputs' ranges that each wave left; an empty region has no dot. The second gives the share of each wave's own points that matched, judged on their few runs. The measured rate is from fresh points of the final region, with its 95% interval.",
      draw: (width) => ({
        svg: stack(
          swatches(width, [
            ["volume", green, "circle"],
            ["the wave's points", blue, "circle"],
            ...checked.map((): Swatch => ["measured", ink, "diamond"]),
          ]),
          grid(width, 300, [0, 1], (panel, each) =>
            plot({
              width: each,
              height: 260,
              x: {
                label: "wave",
                domain: [0.5, waves.length + 0.6],
                ticks: waves
                  .map((wave) => wave.wave)
                  .filter((wave) => wave % Math.ceil(waves.length / 12) === 0),
              },
              y: panel
                ? { label: "match rate", domain: [0, 1], tickFormat: percent, grid: true }
                : {
                    label: "share of the ranges left",
                    type: "log",
                    domain,
                    ticks: logTicks(domain, 6),
                    grid: true,
                  },
              marks: panel
                ? [
                    line(waves, "share_matching", blue),
                    Plot.ruleX(checked, {
                      x: () => last,
                      y1: () => interval?.[0],
                      y2: () => interval?.[1],
                    }),
                    Plot.dot(checked, {
                      x: () => last,
                      y: () => rate,
                      fill: ink,
                      r: 4,
                      symbol: "diamond",
                      title: (label) => label,
                    }),
                  ]
                : [line(left, "volume", green)],
            }),
          ),
        ),
        rows: () =>
          waves.map(({ wave, total_runs, volume, share_matching, forecast_match_rate }) => ({
            wave,
            total_runs,
            volume,
            share_matching,
            forecast_match_rate,
            match_rate: wave === waves.length ? rate : null,
          })),
      }),
    },
  ];
}

export function runImplausibility({ summary: { waves } }: Study): Figure[] {
  if (!waves?.length) return [];
  const rows = waves.flatMap(({ wave, run_implausibility: levels }) =>
    levels.flatMap((level, index) =>
      level === null ? [] : { wave, implausibility: level, share: index / (levels.length - 1) },
    ),
  );
  const reach = Math.min(
    max(rows, (row) => row.implausibility) ?? 0,
    Math.max(
      12,
      2 *
        (median(
          rows.filter((row) => row.wave === waves.length),
          (row) => row.implausibility,
        ) ?? 0),
    ),
  );
  const end = Math.max(4, reach);
  const colours = shades(waves.length);
  return [
    {
      id: "run-implausibility",
      title: "Implausibility of the simulator runs",
      caption:
        "For each wave, the share of its points whose runs were within a given implausibility of every target. A curve that lies further left is better, and its height at the dashed line is the share that matched. No emulator is involved, unless a point has under ten runs: the emulated variance then stands in for theirs.",
      draw: (width) => ({
        svg: stack(
          swatches(
            width,
            waves.map(({ wave }) => [`wave ${wave}`, colours[wave - 1]]),
          ),
          plot({
            width: Math.min(width, 720),
            height: 300,
            color: { type: "identity" },
            x: { label: "largest implausibility of a point's runs", domain: [0, end] },
            y: { label: "share of the points", domain: [0, 1], tickFormat: percent, grid: true },
            marks: [
              Plot.ruleX([3], { stroke: grey, strokeDasharray: "4 3" }),
              Plot.line(
                rows.flatMap((row, index) => {
                  const before = rows[index - 1] as typeof row | undefined;
                  if (row.implausibility <= end) return row;
                  if (before?.wave !== row.wave || before.implausibility > end) return [];
                  return {
                    ...row,
                    implausibility: end,
                    share:
                      before.share +
                      ((row.share - before.share) * (end - before.implausibility)) /
                        (row.implausibility - before.implausibility),
                  };
                }),
                {
                  x: "implausibility",
                  y: "share",
                  z: "wave",
                  stroke: (row) => colours[row.wave - 1],
                  strokeWidth: 2,
                },
              ),
              hotspots(
                rows.filter((row) => row.implausibility <= end),
                "implausibility",
                "share",
                (row) =>
                  `wave ${row.wave}: ${percent(row.share)} within ${number(row.implausibility, 3)}`,
              ),
            ],
          }),
        ),
        rows: () => rows,
      }),
    },
  ];
}
