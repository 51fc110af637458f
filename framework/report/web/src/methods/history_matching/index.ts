import { correlations, marginals } from "../../figures/marginals";
import { number, percent } from "../../format";
import type { MethodPage } from "../../method";
import { conflict } from "./conflict";
import { constraints, regionMaps, variances } from "./region";
import { tables } from "./tables";
import { outputsByWave, timeSeries } from "./targets";
import { progress, runImplausibility } from "./waves";

const words = {
  name: "posterior",
  title: "The posterior of each input",
  unmoved: "targets say little about",
};

export const page: MethodPage = {
  title: "History matching",
  headlines: [
    ["match_rate", "Match rate", percent],
    ["volume", "Share of the ranges left", (value) => number(value, 2)],
  ],
  chapters: {
    "The conflict": [conflict],
    Waves: [progress, outputsByWave, timeSeries, runImplausibility],
    "The region": [regionMaps, constraints, variances],
    "The inputs": [(study) => marginals(study, words), correlations],
  },
  tables,
};
