// Small studies of every kind, and a browser to open their reports in.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";

export const folder = mkdtempSync(join(tmpdir(), "winnow-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export const read = (...path) => readFileSync(join(folder, ...path), "utf8");
export const write = (name, text) => writeFileSync(join(folder, name), text);

export function winnow(...words) {
  return spawnSync(process.env.WINNOW, words, { cwd: folder, encoding: "utf8" });
}

export const hostile = `</script><img src=x onerror="alert(1)"> & 'q'`;

const sirs = "simulator: sirs\nemulator: regression\n";
const quick = "max_waves: 3, verification_points: 10, verification_replicates: 4, draws: 300";
const longInputs = ["households", "schools", "workplaces"].map(
  (place) => `transmission_rate_per_contact_in_${place}`,
);
const weeks = [...Array(12).keys()];
const dateOf = (week) => new Date(Date.UTC(2025, 0, 6 + 7 * week)).toISOString().slice(0, 10);
/** Weekly counts that grow by the sum of three rates, in a program that takes a table of runs. */
function growth(scale, counts) {
  const program = `NR == 1 { for (w = 0; w < 12; w++) printf "%s[%d]%s", name, w, w < 11 ? "," : "\\n" }
    NR > 1 { for (w = 0; w < 12; w++) printf "%f%s", ${scale} * exp(($1 + $2 + $3) * w * (1 - cut)), w < 11 ? "," : "\\n" }`;
  const name = "weekly_admissions_to_hospital_among_all_age_groups";
  return {
    simulator: {
      name: "command",
      deterministic: true,
      constants: { cut: 0 },
      run: ["awk", "-F,", "-v", `name=${name}`, "-v", "cut={cut}", program, "{inputs.csv}"],
    },
    start_date: dateOf(0),
    days_per_step: 7,
    inputs: {
      ...Object.fromEntries(
        longInputs.map((input) => [input, { range: [0, 0.1], unit: "per person per week" }]),
      ),
      contact_mixing_structure_assumption: {
        values: ["homogeneous", "age assortative", "household clustered"],
      },
    },
    targets: Object.fromEntries(weeks.map((week) => [`${name}[${week}]`, counts(week)])),
  };
}

export const studies = {
  long_names: {
    text: JSON.stringify({
      ...growth(1e5, (week) => ({ value: 1e5 * Math.exp(0.15 * week), sd: 4e4 })),
      method: { name: "posterior", max_runs: 150, draws: 400 },
    }),
    scenarios: JSON.stringify({
      business_as_usual: {},
      ...Object.fromEntries(
        ["", "and_masks_"].flatMap((more, j) =>
          [10, 15, 20].map((week, k) => [
            `school_closure_${more}from_week_${week}`,
            { constants: { cut: (1 + 3 * j + k) / 10 } },
          ]),
        ),
      ),
    }),
    figures:
      "fit residuals projection projected-outputs differences differences-over-time drivers marginals pairs correlations outputs series",
  },
  wrong_week: {
    text: JSON.stringify({
      ...growth(2, (week) => ({
        value: week === 7 ? 90 : week === 0 ? 0 : Math.round(2 * Math.exp(0.15 * week)),
        likelihood: "poisson",
      })),
      method: { name: "history_matching", max_waves: 1 },
    }),
    figures:
      "conflict waves outputs series run-implausibility output-pairs diagnostics wave-validation region region-pair variances",
  },
  matched: {
    text: `${sirs}inputs: {aSI: {range: [0.1, 0.8], scale: log}}\ntargets: {nS: [580, 651], "I[5]": {min: 60}, nR: [199, 221]}\nmethod: {name: history_matching, ${quick.replace("300", "2000")}}`,
    figures:
      "residuals waves outputs series run-implausibility mean-variance output-pairs diagnostics wave-validation region region-pair region-zoomed region-after constraints variances marginals pairs correlations",
  },
  projected: {
    text: `simulator: boarding_school\nstart_date: 1978-01-17\nfit_until: 1978-01-29\ninputs: {latent_days: 1.5, days_before_bed: 1, first_day: 2}\ntargets: {"in_bed[7]": {value: 26, sd: 5}, "in_bed[10]": {value: 298, sd: 20}, "in_bed[14]": {value: 128, sd: 10}, ill: [490, 530]}\nmethod: {name: posterior, max_runs: 250, draws: 400}`,
    scenarios: `as it was: {}\n${JSON.stringify(hostile)}: {sooner: 0.8}`,
    figures:
      "fit residuals projection projected-outputs differences differences-over-time drivers marginals pairs correlations calibration outputs series",
  },
  no_match: {
    text: `simulator: sine\ntargets: {y: [3, 3.1]}\nmethod: history_matching`,
    figures:
      "conflict waves outputs run-implausibility emulator diagnostics wave-validation region region-after variances",
  },
  emulation: {
    text: "simulator: {name: ishigami, noise: 0.2}\ninputs: {x3: {range: [-3, 3], type: integer}}\nmethod: {name: emulation, max_runs: 240}",
    figures: "sensitivity screening main-effects prediction validation",
  },
  learning: {
    text: "simulator: friedman\nconstraints: x1 <= x2\nmethod: {name: active_learning, max_runs: 30}",
    figures: "accuracy surface prediction validation points",
  },
  classifier: {
    text: "simulator: sirs\noutcome: nI > 200\nmethod: {name: outcome_sampling, max_runs: 400}",
    figures: "probability probability-pair slice marginals joint-density estimates",
  },
  chains: {
    text: "simulator: event\noutcome: y > 0\nmethod: {name: outcome_sampling, max_runs: 1500, sampler: mcmc}",
    figures: "probability marginals joint-density traces",
  },
  never_seen: {
    text: "simulator: sine\noutcome: y > 2\nmethod: {name: outcome_sampling, max_runs: 100}",
    figures: "probability estimates",
  },
  listed: {
    text: "simulator: wild\ninputs: {a: {values: [0, 0.1, 0.5, 1]}}\nconstraints: a + b + c == 1.5\ntargets: {plain: [0.9, 1.1]}\nmethod: {name: history_matching, max_waves: 2, verification_points: 0}",
    figures:
      "residuals waves outputs run-implausibility mean-variance emulator diagnostics wave-validation region region-after constraints variances marginals pairs correlations",
  },
  priced: {
    text: "simulator: {name: treatment, noise: 0.2}\nmethod: prior",
    decision: `options: {usual: {}, ${JSON.stringify(hostile)}: {treat: 1}}\ncost: treat * (1 + x3)\neffect: benefit\nwillingness_to_pay: 3\nmax_runs: 400`,
    figures: "cost-effectiveness acceptability information",
  },
  searched: {
    text: "simulator: treatment\nmethod: prior",
    decision:
      'levers: {treat: [0, 1]}\nmaximise: benefit - treat^2\nsubject_to: ["mean(treat) <= 0.8"]\nmax_runs: 60',
    figures: "levers information",
  },
  traded: {
    text: "simulator: treatment\nmethod: prior",
    decision: "levers: {treat: [0, 1]}\nmaximise: treat\nminimise: treat^2\nmax_runs: 100",
    figures: "front",
  },
  design: { text: "simulator: borehole\nmethod: design", figures: "points" },
  waiting: {
    text: "inputs: {a: [0, 1]}\ntargets: {y: [0, 1]}\nmethod: history_matching",
    figures: "points",
    status: 3,
  },
  hostile: {
    text: JSON.stringify({
      simulator: {
        name: "command",
        run: [
          "sh",
          "-c",
          'case $0 in 0.9*) printf "%s\\1" "$1" >&2; exit 1;; esac; printf "%s,constructor\\n%s,7" "../=y" $0',
          "{=1+<b>}",
          hostile,
        ],
      },
      inputs: { "=1+<b>": { range: [0, 1], unit: "<i>", meaning: hostile } },
      outputs: ["../=y", "constructor"],
      method: { name: "emulation", max_runs: 30 },
    }),
    figures: "sensitivity screening main-effects prediction validation failures",
  },
};

export function launch() {
  const executablePath = process.env.PATH.split(":")
    .map((place) => join(place, "chromium"))
    .find(existsSync);
  return chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-component-update"],
  });
}

/** `trouble` gathers every error, dialog and request beyond the page itself. */
export async function open(browser, name, width = 1100) {
  const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
  const address = `file://${join(folder, name, "report.html")}`;
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.stack));
  page.on("dialog", (dialog) => trouble.push(dialog.message()));
  page.on("request", (request) => request.url() === address || trouble.push(request.url()));
  await page.goto(address);
  await page.waitForSelector("body[data-drawn]").catch(() => trouble.push("it was never drawn"));
  return { page, trouble };
}
