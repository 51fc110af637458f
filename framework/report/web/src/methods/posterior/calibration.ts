import * as Plot from "@observablehq/plot";
import { blue, grey, grid, ink, plot } from "../../canvas";
import type { Figure } from "../../figure";
import { count, percent } from "../../format";
import type { Study } from "../../study";

export function calibration({ summary }: Study): Figure[] {
  const check = summary.posterior?.calibration;
  if (!check?.runs) return [];
  const inputs = Object.entries(check.ranks).map(([input, shares]) =>
    shares.map((share, bin) => ({
      input,
      from: bin / shares.length,
      to: (bin + 1) / shares.length,
      share,
    })),
  );
  const even = 1 / inputs[0].length;
  const chance = 2 * Math.sqrt((even * (1 - even)) / check.runs);
  return [
    {
      id: "calibration",
      title: "Calibration on held-out runs",
      caption: `Each of ${count(check.runs)} runs that the likelihood had not seen stood in for the data. The bars show where its true input ranked in the posterior that followed. They should be level, and mostly end within the grey band. High ends mean intervals that are too narrow, a hump too wide, and a slope a bias.`,
      draw: (width) => ({
        svg: grid(width, 220, inputs, (bins, each) =>
          plot({
            width: each,
            height: 170,
            marginLeft: 42,
            x: { label: `rank of ${bins[0].input}`, domain: [0, 1] },
            y: {
              label: `90% intervals held ${percent(check.coverage_90[bins[0].input])}`,
              tickFormat: percent,
            },
            marks: [
              Plot.rect([0], {
                y1: Math.max(0, even - chance),
                y2: even + chance,
                fill: grey,
                fillOpacity: 0.3,
              }),
              Plot.rectY(bins, {
                x1: "from",
                x2: "to",
                y1: 0,
                y2: "share",
                inset: 0.5,
                fill: blue,
                fillOpacity: 0.7,
                title: (bin) =>
                  `${bin.input}, ranks ${bin.from} to ${bin.to}: ${percent(bin.share)}`,
              }),
              Plot.ruleY([even], { stroke: ink }),
            ],
          }),
        ),
        rows: () => inputs.flat(),
      }),
    },
  ];
}
