import * as Plot from "@observablehq/plot";
import { blue, grid, ink, orange, plot, red, stack, swatches, seriesGrid } from "../../canvas";
import type { Figure } from "../../figure";
import { labelOf, number, timeText, valueText } from "../../format";
import type { Study, Target } from "../../study";
import { padded } from "../../figures/padded";
import { targetBand, windowOf, windowRow } from "../../figures/targets";

export function conflict({
  summary,
  targets: all,
  outputs,
  inputs,
  conflicting = [],
}: Study): Figure[] {
  const found = summary.conflict;
  if (!found) return [];
  const runsOf = (name: string) =>
    found.closest_runs.flatMap(({ outputs: { [name]: value }, inputs }, index) =>
      typeof value === "number" ? { rank: index + 1, value, inputs } : [],
    );
  const inSeries = conflicting.flatMap((one) => one.observed.map(({ target }) => target));
  const targets = all.filter(({ name }) => !inSeries.some((target) => target.name === name));
  const colourOf = ({ name }: Target): string => (found.targets.includes(name) ? red : ink);
  const settingText = ([name, value]: [string, number]): string => {
    const input = inputs.find((one) => one.name === name);
    return `${name}: ${input ? valueText(input, value) : number(value)}`;
  };
  const overTime = (width: number): Element =>
    stack(
      swatches(width, [
        ["the closest runs", blue],
        ["observed", ink, "circle"],
        ["observed, in conflict", red, "circle"],
        ["its 95% interval", orange],
      ]),
      seriesGrid(width, 300, conflicting, (one) => ({
        times: one.observed,
        marks: [
          Plot.ruleX(one.observed, {
            x: "time",
            y1: ({ target }) => windowOf(target)[0],
            y2: ({ target }) => windowOf(target)[1],
            stroke: orange,
            strokeWidth: 3,
          }),
          Plot.line(
            one.observed.flatMap(({ time, target }) =>
              runsOf(target.name).map((run) => ({ ...run, time })),
            ),
            { x: "time", y: "value", z: "rank", stroke: blue, strokeOpacity: 0.6 },
          ),
          Plot.dot(one.observed, {
            x: "time",
            y: ({ target }) => target.value,
            fill: ({ target }) => colourOf(target),
            r: 3.5,
            title: ({ time, target }) =>
              `${one.name} at ${timeText(time, one.dated)}: ${number(target.value)}`,
          }),
        ],
      })),
    );
  const byTarget = (width: number): Element =>
    grid(width, 240, targets, (target, each) => {
      const runs = runsOf(target.name);
      const domain = padded([...runs.map((run) => run.value), ...windowOf(target)]);

      return plot({
        width: each,
        height: 200,
        x: { type: "point", label: "point, closest first" },
        y: {
          label:
            (found.targets.includes(target.name) ? "in conflict: " : "") +
            labelOf(outputs[all.indexOf(target)]),
          domain,
        },
        marks: [
          targetBand(target, domain),
          Plot.dot(runs, {
            x: "rank",
            y: "value",
            fill: blue,
            r: 4,
            title: (run) =>
              [[target.name, run.value] as [string, number], ...Object.entries<number>(run.inputs)]
                .map(settingText)
                .join("\n"),
          }),
        ],
      });
    });
  return [
    {
      id: "conflict",
      title: "The closest runs beside each target",
      caption:
        "The orange band is the target's 95% interval, and each blue dot or line is the mean of the runs at one of the points that came closest to all targets at once. The targets marked “in conflict” are those that the emulators cannot meet together. Check those data, widen the inputs' ranges, or state a model discrepancy.",
      draw: (width) => ({
        svg: stack(
          ...(conflicting.length ? [overTime(width)] : []),
          ...(targets.length ? [byTarget(width)] : []),
        ),
        rows: () =>
          [...inSeries, ...targets].flatMap((one) =>
            runsOf(one.name).map(({ rank, value }) => ({
              output: one.name,
              rank,
              value,
              target: one.value,
              target_sd: one.sd,
              least_discrepancy_sd: found.least_discrepancy.discrepancy_sd[one.name],
              in_conflict: Number(found.targets.includes(one.name)),
              ...windowRow(one),
            })),
          ),
      }),
    },
  ];
}
