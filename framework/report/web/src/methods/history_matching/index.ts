import { posteriorFigures } from "../../figures/posterior";
import { number, percent } from "../../format";
import type { MethodPage } from "../../method";
import { conflict } from "./conflict";
import { constraints, regionMaps, variances } from "./region";
import { tables } from "./tables";
import { outputsByWave, timeSeries } from "../../figures/targets";
import { progress, runImplausibility } from "./waves";

export const page: MethodPage = {
  title: "History matching",
  headlines: [
    ["volume", "Final region: share of the ranges", (value) => number(value, 2)],
    ["match_rate", "Its match rate, by fresh runs", percent],
    [
      "volume_before_tightening",
      "Untrimmed region: share of the ranges",
      (value) => number(value, 2),
    ],
    ["forecast_before_tightening", "Its forecast match rate", percent],
  ],
  chapters: {
    "The conflict": [conflict],
    Waves: [progress, outputsByWave, timeSeries, runImplausibility],
    "The region": [regionMaps, constraints, variances],
    "The inputs": [posteriorFigures],
  },
  tables,
};
