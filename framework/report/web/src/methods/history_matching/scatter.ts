// The runs' means and variances at each point (Andrianakis et al. 2017, Figures 2, 7 and 8).
import * as Plot from "@observablehq/plot";
import { deviation, extent, greatest, mean, range } from "d3";
import { blue, grey, grid, logTicks, orange, plot, shades, stack, swatches } from "../../canvas";
import { choice, type Figure } from "../../figure";
import { padded } from "../../figures/padded";
import { stretchedAxis } from "../../figures/stretched_axis";
import { windowOf } from "../../figures/targets";
import { labelOf, number } from "../../format";
import type { Maybe, Study } from "../../study";

export function meanAndVariance({ point_means: all = [], targets, outputs }: Study): Figure[] {
  // A study with one input sends every stage, for the emulator's curve. Three are enough here.
  const stages = all.filter(
    (_, index) =>
      all.length <= 3 || [0, Math.floor(all.length / 3), all.length - 1].includes(index),
  );
  const byTarget = targets.map((target, j) =>
    stages.flatMap(({ stage, means, variances }, order) =>
      means[j].flatMap((value, i) => {
        const variance = variances[j][i];
        return value !== null && variance
          ? { target: target.name, stage, order, mean: value, variance }
          : [];
      }),
    ),
  );
  const noisy = range(targets.length).filter((j) => byTarget[j].length > 0);
  if (noisy.length === 0) return [];
  const colours = shades(stages.length);
  return [
    {
      id: "mean-variance",
      title: "Mean against variance",
      caption:
        "Each dot is a point's runs: their mean, and the ensemble variability between them. The orange band is the target, near which the axis is stretched. If the variance differs within the band, the simulator is heteroscedastic there, and no fixed variance suits it." +
        (stages.some(({ replicates }) => replicates < 10)
          ? " A variance from a few runs is very rough, so much of the spread is chance."
          : ""),
      draw: (width) => ({
        svg: stack(
          swatches(
            width,
            stages.map(({ stage }, order) => [stage, colours[order], "circle"]),
          ),
          grid(width, 220, noisy, (j, each) => {
            const rows = byTarget[j];
            const [low = 1, high = 1] = extent(rows, (row) => row.variance);
            const domain = [low / 2, high * 2];
            const last = rows.filter((row) => row.order === rows.at(-1)?.order);
            const axis = stretchedAxis(
              targets[j],
              rows.map((row) => row.mean),
              last.map((row) => row.mean),
              (each - 72) / 55,
            );
            const [from, to] = windowOf(targets[j], axis.ends).map(axis.place);
            return plot({
              width: each,
              height: noisy.length > 4 ? 185 : 260,
              color: { type: "identity" },
              x: { label: `mean of ${labelOf(outputs[j])}`, ...axis.scale },
              y: { label: "variance", type: "log", domain, ticks: logTicks(domain, 4) },
              marks: [
                Plot.rect([0], {
                  x1: from,
                  x2: to,
                  fill: orange,
                  fillOpacity: 0.3,
                  stroke: orange,
                }),
                Plot.dot(rows, {
                  x: (row) => axis.place(row.mean),
                  y: "variance",
                  r: 1.8,
                  fill: (row) => colours[row.order],
                  title: (row) =>
                    `${row.stage}\nmean: ${number(row.mean)}\nvariance: ${number(row.variance)}`,
                }),
              ],
            });
          }),
        ),
        rows: () =>
          byTarget
            .flat()
            .map(({ target, stage, mean, variance }) => ({ target, stage, mean, variance })),
      }),
    },
  ];
}

function pairsOf(across: Maybe[], up: Maybe[]): { x: number; y: number }[] {
  return across.flatMap((x, i) => {
    const y = up[i];
    return x === null || y === null ? [] : { x, y };
  });
}

function correlation(points: { x: number; y: number }[]): number {
  const [x = 0, y = 0] = [mean(points, (one) => one.x), mean(points, (one) => one.y)];
  const products = points.reduce((sum, one) => sum + (one.x - x) * (one.y - y), 0);
  return (
    products /
    (points.length - 1) /
    ((deviation(points, (one) => one.x) ?? 0) * (deviation(points, (one) => one.y) ?? 0))
  );
}

export function outputPairs({ point_means: stages, targets, outputs }: Study): Figure[] {
  const last = stages?.at(-1);
  if (!last || targets.length < 2) return [];
  const [first, second] = greatest(
    range(targets.length).flatMap((b) => range(b).map((a) => [a, b])),
    ([a, b]) => Math.abs(correlation(pairsOf(last.means[a], last.means[b]))) || 0,
  ) ?? [0, 1];
  return [
    {
      id: "output-pairs",
      title: "Outputs against each other",
      caption: `The means of two outputs at the points of the last stage (${last.stage}); the box is where both meet their targets. It opens on the most correlated pair. Outputs that move together add little to each other as targets, and conflict if their line misses the box.`,
      controls: [choice("Across", targets, first), choice("Up", targets, second)],
      draw(whole, [a, b]) {
        const points = pairsOf(last.means[a], last.means[b]);
        const x = padded([...points.map((one) => one.x), ...windowOf(targets[a])]);
        const y = padded([...points.map((one) => one.y), ...windowOf(targets[b])]);
        const [[x1, x2], [y1, y2]] = [windowOf(targets[a], x), windowOf(targets[b], y)];
        const width = Math.min(whole, 480);
        return {
          svg: plot({
            width,
            height: Math.min(width, 400),
            x: {
              label: `${labelOf(outputs[a])}; correlation ${number(correlation(points), 2)}`,
              domain: x,
            },
            y: { label: labelOf(outputs[b]), domain: y },
            marks: [
              Plot.frame({ stroke: grey }),
              Plot.rect([0], { x1, x2, y1, y2, fill: orange, fillOpacity: 0.3, stroke: orange }),
              Plot.dot(points, {
                x: "x",
                y: "y",
                fill: blue,
                title: (one) =>
                  `${targets[a].name}: ${number(one.x)}\n${targets[b].name}: ${number(one.y)}`,
              }),
            ],
          }),
          rows: () =>
            points.map((one) => ({ across: targets[a].name, up: targets[b].name, ...one })),
        };
      },
    },
  ];
}
