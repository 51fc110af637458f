import * as Plot from "@observablehq/plot";
import { blue, grid, plot } from "../../canvas";
import type { Figure } from "../../figure";
import { labelOf, number } from "../../format";
import type { Study } from "../../study";
import { padded } from "../../figures/padded";
import { targetBand, windowOf } from "../../figures/targets";

export function conflict({ summary, targets, outputs }: Study): Figure[] {
  const found = summary.conflict;
  if (!found) return [];
  const runsOf = (name: string) =>
    found.closest_runs.flatMap(({ outputs: { [name]: value }, inputs }, index) =>
      typeof value === "number" ? { rank: index + 1, value, inputs } : [],
    );
  return [
    {
      id: "conflict",
      title: "The closest runs beside each target",
      caption:
        "The orange band is the target's 95% interval, and each dot is the mean of the runs at one of the points that came closest to all targets at once. The targets marked “in conflict” are those that the emulators cannot meet together. Check those data, widen the inputs' ranges, or state a model discrepancy.",
      draw: (width) => ({
        svg: grid(width, 240, targets, (target, each, j) => {
          const runs = runsOf(target.name);
          const domain = padded([...runs.map((run) => run.value), ...windowOf(target)]);

          return plot({
            width: each,
            height: 200,
            x: { type: "point", label: "point, closest first" },
            y: {
              label:
                (found.targets.includes(target.name) ? "in conflict: " : "") + labelOf(outputs[j]),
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
                  [[target.name, run.value] as const, ...Object.entries(run.inputs)]
                    .map(([name, value]) => `${name}: ${number(value)}`)
                    .join("\n"),
              }),
            ],
          });
        }),
        rows: () =>
          targets.flatMap(({ name, value: target, sd }) =>
            runsOf(name).map(({ rank, value }) => ({
              output: name,
              rank,
              value,
              target,
              target_sd: sd,
              least_discrepancy_sd: found.least_discrepancy.discrepancy_sd[name],
            })),
          ),
      }),
    },
  ];
}
