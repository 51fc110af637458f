// The observations over the fitted model.
import * as Plot from "@observablehq/plot";
import { sort, union } from "d3";
import { blue, grey, ink, labelRoom, plot, red, stack, swatches, seriesGrid } from "../canvas";
import type { Figure } from "../figure";
import { count, number, timeText } from "../format";
import type { Compared, Study } from "../study";
import { bandMarks, spreadRow } from "./bands";

/** The number of distinct runs below which the caption warns that the bands are rough. */
const fewRuns = 30;

const comparedText = ({ target, expected, residual }: Compared): string =>
  `${target.name}: ${number(target.value)}\n90% expected from ${number(expected[0])} to ${number(expected[4])}\nresidual ${number(residual, 2)}`;
const isOutside = ({ target, expected }: Compared): boolean =>
  target.value < expected[0] || target.value > expected[4];

function sourceOf({ runs, at_draws: atDraws }: NonNullable<Study["fit"]>): string {
  const more =
    "For better ones, make a projection that changes nothing: this figure then uses its runs.";
  if (!atDraws)
    return `This study made too few runs at the posterior's draws, so they come from the ${count(runs)} runs that lie nearest. With many inputs those are far off, and the bands are too wide. ${more}`;
  return `They come from ${count(runs)} runs at the posterior's draws.${runs < fewRuns ? ` So few give only rough bands. ${more}` : ""}`;
}

export function fitted({ fit }: Study): Figure[] {
  if (!fit?.series.length) return [];
  return [
    {
      id: "fit",
      title: "The data over the fitted model",
      caption: `The line is the model's median, and the bands hold half and 90% of its runs. Grey bars add the observation error, and should hold about nine dots in ten. ${sourceOf(fit)}`,
      draw: (width) => ({
        svg: stack(
          swatches(width, [
            ["model", blue],
            ["with observation error", grey],
            ["observed", ink, "circle"],
            ["observed, outside its bar", red, "circle"],
          ]),
          seriesGrid(width, 320, fit.series, (one, each) => {
            const crowded = one.observed.length > each / 10;
            return {
              times: [...one.spreads, ...one.observed],
              marks: [
                Plot.ruleX(one.observed, {
                  x: "time",
                  y1: (mark) => mark.expected[0],
                  y2: (mark) => mark.expected[4],
                  stroke: grey,
                  strokeWidth: crowded ? 0.7 : 2,
                }),
                bandMarks(
                  one.spreads,
                  blue,
                  (time) => `${one.name} at ${timeText(time, one.dated)}`,
                ),
                Plot.dot(one.observed, {
                  x: "time",
                  y: (mark) => mark.target.value,
                  fill: (mark) => (isOutside(mark) ? red : ink),
                  r: crowded ? 1.8 : 3.5,
                  title: comparedText,
                }),
              ],
            };
          }),
        ),
        rows: () =>
          fit.series.flatMap(({ name, unit, dated, spreads, observed }) =>
            sort(union([...spreads, ...observed].map(({ time }) => time))).map((time) => {
              const spread = spreads.find((one) => one.time === time)?.spread;
              const seen = observed.find((mark) => mark.time === time);
              return {
                series: name,
                time: dated ? timeText(time, true) : time,
                ...(spread && spreadRow(spread)),
                observed: seen?.target.value ?? null,
                expected_p5: seen?.expected[0],
                expected_p95: seen?.expected[4],
                unit,
              };
            }),
          ),
      }),
    },
  ];
}

export function residuals({ fit }: Study): Figure[] {
  if (!fit || fit.series.length + fit.plain.length === 0) return [];
  const { series, plain } = fit;
  const all = [...series.flatMap(({ observed }) => observed), ...plain];
  const reach = Math.max(3, ...all.map(({ residual }) => 1.05 * Math.abs(residual)));
  const scale = { label: "residual (sds)", domain: [-reach, reach] };
  const dots = {
    fill: (mark: Compared) => (isOutside(mark) ? red : ink),
    r: 3,
    title: comparedText,
  };
  const overTime = (width: number): Element =>
    seriesGrid(width, 180, series, (one) => ({
      times: one.observed,
      y: { ...scale, label: `${one.name}: ${scale.label}` },
      marks: [
        Plot.rect([0], { y1: -2, y2: 2, fill: grey, fillOpacity: 0.15 }),
        Plot.ruleY([0], { stroke: grey }),
        Plot.dot(one.observed, { x: "time", y: "residual", ...dots }),
      ],
    }));
  const byName = (width: number): Element => {
    const room = labelRoom(
      plain.map(({ target }) => target.name),
      width,
    );
    return plot({
      width: Math.min(width, 520),
      height: 66 + 17 * plain.length,
      marginLeft: room.margin,
      color: { type: "identity" },
      x: scale,
      y: {
        type: "point",
        domain: plain.map((_, index) => index),
        tickFormat: (index: number) => room.fit(plain[index].target.name),
      },
      marks: [
        Plot.rect([0], { x1: -2, x2: 2, fill: grey, fillOpacity: 0.15 }),
        Plot.ruleX([0], { stroke: grey }),
        Plot.dot(plain, { x: "residual", y: (_, index) => index, ...dots }),
      ],
    });
  };
  return [
    {
      id: "residuals",
      title: "Residuals",
      caption:
        "Each observation minus the mean of the runs at or near the posterior's draws, divided by their sd with observation error. Most should lie in the grey band. Neighbouring times share a run's noise, so some drift is usual; a long stretch outside means that the model misses something.",
      draw: (width) => ({
        svg: stack(
          ...(series.length ? [overTime(width)] : []),
          ...(plain.length ? [byName(width)] : []),
        ),
        rows: () =>
          all.map(({ target, expected, residual }) => ({
            target: target.name,
            observed: target.value,
            ...spreadRow(expected),
            residual,
          })),
      }),
    },
  ];
}
