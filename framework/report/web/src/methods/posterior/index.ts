import { posteriorFigures } from "../../figures/posterior";
import { outputsByWave, timeSeries } from "../../figures/targets";
import { count, number } from "../../format";
import type { MethodPage, ProseTable } from "../../method";
import type { Study } from "../../study";
import { calibration } from "./calibration";

function tables({ summary: { rounds = [] } }: Study): ProseTable[] {
  const weightsText = (weights: Record<string, number> = {}): string =>
    Object.entries(weights)
      .flatMap(([name, weight]) => (weight > 0 ? `${name} ${weight.toFixed(2)}` : []))
      .join(", ");
  const rows = rounds.map((one) => [
    ...[one.round, one.runs, one.runs_fitted ?? 0, one.runs_within ?? 0].map((value) =>
      count(value),
    ),
    one.emulation ? number(one.emulation.uncertainty, 2) : "",
    one.fold_shift ? number(one.fold_shift, 2) : "",
    weightsText(one.weights),
  ]);
  if (rows.length === 0) return [];
  return [
    {
      title: "Rounds",
      caption:
        "Each round either emulates the outputs, or learns the likelihood from the runs near the last posterior. An emulator's uncertainty should fall to a small part of the data's sd. With noise, fits to different parts of the runs should agree to a small part of a posterior sd.",
      rows: [
        [
          "round",
          "runs",
          "fitted",
          "within the posterior",
          "emulator's uncertainty (sd)",
          "fits differ by (sd)",
          "weights",
        ],
        ...rows,
      ],
    },
  ];
}

export const page: MethodPage = {
  title: "Posterior",
  chapters: {
    "The inputs": [posteriorFigures],
    Checks: [calibration],
    Rounds: [outputsByWave, timeSeries],
  },
  tables,
};
