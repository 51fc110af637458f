// node bundled.js [CONFIG...]: finds labels that cannot be read in the bundled studies' reports.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath, URL } from "node:url";
import { faultsOnPaper, faultsOnScreen } from "./labels.js";
import { launch, open, winnow } from "./studies.js";

const configs = fileURLToPath(new URL("../../../../configs", import.meta.url));
const asked = process.argv.slice(2).map((file) => basename(file, ".yaml"));
const all = readdirSync(configs).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

/** The longest studies are cut short. Their labels stay the same. */
const matching = ["max_waves=2", "verification_points=20", "verification_replicates=2"];
const recipe = [...matching, "replicates=4", "max_runs=2500"];
const shortened = {
  mukwano: [...matching, "max_runs=1500"],
  mukwano_2015: recipe,
  mukwano_2017: recipe,
  mukwano_posterior: ["max_runs=800"],
  domestication: ["max_runs=500"],
  influenza: ["max_runs=200"],
  phylogeny: ["max_runs=500"],
};

const browser = await launch();
for (const name of asked.length > 0 ? asked : all) {
  await test(`the labels of ${name}`, async () => {
    const changes = (shortened[name] ?? []).map((change) => `--set=method.${change}`);
    const run = winnow("run", join(configs, `${name}.yaml`), "--out", name, ...changes);
    assert.equal(run.status, 0, run.stderr);
    const scenarios = join(configs, "scenarios", `${name.replace("_posterior", "")}.yaml`);
    if (existsSync(scenarios))
      assert.equal(winnow("project", name, "--scenarios", scenarios, "--draws", "50").status, 0);
    const [wide, narrow] = [await open(browser, name, 1280), await open(browser, name, 390)];
    assert.deepEqual(
      {
        trouble: [...wide.trouble, ...narrow.trouble],
        wide: await faultsOnScreen(wide.page),
        narrow: await faultsOnScreen(narrow.page),
        paper: await faultsOnPaper(wide.page),
      },
      { trouble: [], wide: [], narrow: [], paper: [] },
    );
    await Promise.all([wide.page.close(), narrow.page.close()]);
  });
}
await browser.close();
