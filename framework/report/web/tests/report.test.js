/* global document, DOMParser */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { csvParse } from "d3";
import { faultsOnPaper, faultsOnScreen } from "./labels.js";
import { folder, hostile, launch, open, read, studies, winnow, write } from "./studies.js";

const browser = await launch();

async function download(page, figure, kind) {
  await page.waitForTimeout(150); // Chromium drops the eleventh download within a second
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    figure
      .getByRole("button")
      .filter({ hasText: new RegExp(`^${kind}$`) })
      .press("Enter"),
  ]);
  const path = await file.path();
  return { name: file.suggestedFilename(), path, text: readFileSync(path, "utf8") };
}

async function checkNumbers(page, summary) {
  for (const shown of await page.locator("dd").all()) {
    const text = await shown.textContent();
    const value = summary[await shown.getAttribute("data-key")] * (text.endsWith("%") ? 100 : 1);
    const [digits, exponent = 0] = text.replace(/[,%]/g, "").replace("−", "-").split("e");
    const lastPlace = 10 ** (exponent - (digits.split(".")[1]?.length ?? 0));
    assert.ok(
      Math.abs(digits * 10 ** exponent - value) <= 0.501 * lastPlace,
      `${text} for ${value}`,
    );
  }
}

async function checkFigure(page, study, figure) {
  const id = await figure.getAttribute("id");
  const drawing = figure.locator(".drawing");
  assert.doesNotMatch(await drawing.innerHTML(), /NaN|undefined|Infinity/, id);
  await drawing.press("ArrowRight");
  assert.ok(await page.locator("#tip").isVisible(), `${id} gives no value by keyboard`);
  await drawing.press("Escape");

  const csv = await download(page, figure, "CSV");
  assert.equal(
    csvParse(csv.text).length,
    csvParse(read(study, "figures", csv.name)).length,
    csv.name,
  );
  assert.ok(csvParse(csv.text).length > 0, csv.name);
  const svg = await download(page, figure, "SVG");
  const [ours, saved] = await page.evaluate(
    (texts) =>
      texts.map((text) => {
        const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
        return (
          parsed.querySelector("parsererror")?.textContent ?? parsed.querySelectorAll("*").length
        );
      }),
    [svg.text, read(study, "figures", svg.name)],
  );
  assert.ok(ours > 10 && ours === saved, `${svg.name}: ${ours} and ${saved}`);

  for (const control of await figure.locator("select, input").all()) {
    const picture = async () => (await drawing.innerHTML()).replace(/plot-clip-\d+/g, "");
    const before = await picture();
    const atStart = await control.evaluate((element) => element.selectedIndex === 0);
    await control.press(atStart ? "End" : "Home");
    assert.notEqual(await picture(), before, `a control of ${id} does nothing`);
  }
}

for (const [name, { text, scenarios, decision, figures, status = 0 }] of Object.entries(studies)) {
  await test(`the report of ${name}`, async () => {
    write(`${name}.yaml`, text);
    const run = winnow("run", `${name}.yaml`, "--out", name);
    assert.equal(run.status, status, run.stderr);
    assert.doesNotMatch(run.stderr, /warning/);
    if (scenarios) {
      write("scenarios.yaml", scenarios);
      assert.equal(
        winnow("project", name, "--scenarios", "scenarios.yaml", "--draws", "100").status,
        0,
      );
    }
    if (decision) {
      write("decision.yaml", decision);
      assert.equal(winnow("decide", name, "decision.yaml").status, 0);
    }
    const { page, trouble } = await open(browser, name);
    assert.deepEqual(trouble, []);
    if (decision) {
      const { recommendation } = JSON.parse(read(name, "decision.json"));
      assert.equal(await page.locator("main p").first().textContent(), recommendation);
    }
    assert.deepEqual(
      await page.$$eval("figure", (all) => all.map(({ id }) => id).join(" ")),
      figures,
    );
    const told = run.stdout.replace(/\s+/g, " ");
    for (const sentence of await page.locator("#answer p, #worries li").allTextContents())
      assert.ok(told.includes(sentence), sentence);
    await checkNumbers(page, JSON.parse(read(name, "summary.json")));
    const wide = await faultsOnScreen(page);
    for (const figure of await page.locator("figure").all()) await checkFigure(page, name, figure);

    const phone = await open(browser, name, 360);
    assert.ok((await phone.page.evaluate(() => document.documentElement.scrollWidth)) <= 360);
    assert.deepEqual([...trouble, ...phone.trouble], []);
    assert.deepEqual(
      { wide, narrow: await faultsOnScreen(phone.page), paper: await faultsOnPaper(phone.page) },
      { wide: [], narrow: [], paper: [] },
    );
    await Promise.all([page.close(), phone.page.close()]);
  });
}

await test("the figures' numbers are those of summary.json", () => {
  const column = (study, file, name) =>
    csvParse(read(study, "figures", file)).map((row) => Number(row[name]));
  const { waves } = JSON.parse(read("matched", "summary.json"));
  assert.deepEqual(
    column("matched", "waves.csv", "volume"),
    waves.map((wave) => wave.volume),
  );
  const { sensitivity } = JSON.parse(read("emulation", "summary.json"));
  for (const row of csvParse(read("emulation", "figures", "sensitivity.csv")))
    assert.equal(Number(row.index), sensitivity.y[row.input][row.kind]);
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const { probability } = JSON.parse(read("chains", "summary.json"));
  assert.ok(
    Math.abs(mean(column("chains", "probability.csv", "probability")) / probability - 1) < 0.05,
  );
  const { volume } = JSON.parse(read("matched", "summary.json"));
  assert.ok(Math.abs(mean(column("matched", "region.csv", "optical depth")) / volume - 1) < 0.25);
});

await test("zoomed maps, densities and slices agree with the results that they show", () => {
  const rows = (study, file) => csvParse(read(study, "figures", file));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const { volume } = JSON.parse(read("matched", "summary.json"));
  const zoomed = rows("matched", "region-zoomed.csv").filter(
    ({ x, y }) => x !== "aSI" && y !== "aSI",
  );
  const areas = zoomed.map(
    (cell) => ((cell.x_to - cell.x_from) * (cell.y_to - cell.y_from)) / (0.5 * 0.05),
  );
  assert.ok(
    Math.abs(sum(zoomed.map((cell, i) => cell["optical depth"] * areas[i])) / volume - 1) < 0.01,
  );

  const { probability } = JSON.parse(read("classifier", "summary.json"));
  const chances = rows("classifier", "probability.csv");
  for (const [i, cell] of rows("classifier", "joint-density.csv").entries())
    assert.ok(
      Math.abs(cell["density given the outcome"] * probability - chances[i].probability) < 0.12,
    );

  const slice = rows("classifier", "slice.csv");
  const middles = { aSI: 0.45, aIR: 0.25, aSR: 0.025 };
  const points = slice.map(({ x, x_from, x_to, y, y_from, y_to }) =>
    Object.values({ ...middles, [x]: (+x_from + +x_to) / 2, [y]: (+y_from + +y_to) / 2 }),
  );
  write("slice.csv", [Object.keys(middles), ...points].join("\n"));
  const exact = csvParse(winnow("predict", "classifier", "--inputs", "slice.csv").stdout);
  assert.ok(
    sum(slice.map((cell, i) => Math.abs(cell.probability - exact[i].probability))) <
      0.02 * slice.length,
  );
});

await test("a projection's figures have the numbers of projection.csv, until the fit changes", () => {
  const bands = csvParse(read("projected", "projection.csv"));
  const drawn = csvParse(read("projected", "figures", "differences.csv"));
  assert.equal(drawn.length, 3);
  for (const { output, scenario, median, p95 } of drawn) {
    const band = bands.find((row) => row.output === output && row.scenario === scenario);
    assert.ok(Math.abs(band.q50 - median) < 0.01 && Math.abs(band.q95 - p95) < 0.01, output);
  }
  assert.equal(
    winnow("run", "projected.yaml", "--out", "projected", "--set", "method.max_runs=300").status,
    0,
  );
  assert.ok(!readdirSync(join(folder, "projected", "figures")).includes("differences.csv"));
});

await test("the sliders show what winnow predict gives", async () => {
  const { page } = await open(browser, "emulation");
  const sliders = page.locator("#prediction input");
  for (const [k, place] of ["0.2", "0.85", "0.75"].entries()) await sliders.nth(k).fill(place);
  const values = await sliders.evaluateAll((all) =>
    all.map((slider) => slider.ariaValueText.replace("−", "-")),
  );
  write("point.csv", `x1,x2,x3\n${values}\n`);
  const [expected] = csvParse(winnow("predict", "emulation", "--inputs", "point.csv").stdout);
  const shown = (await page.locator("#prediction .headline").textContent())
    .replace("−", "-")
    .split(" ")[2];
  assert.ok(Math.abs(shown - expected["y.mean"]) < 0.1, `${shown} and ${expected["y.mean"]}`);
});

await test("the sliders' intervals hold what winnow predict gives", async () => {
  const { page } = await open(browser, "learning");
  const sliders = await page.locator("#prediction input").all();
  const [points, shown] = [[], []];
  for (let k = 1; k <= 40; ++k) {
    const places = [2, 3, 5, 7, 11].map(
      (prime) => Math.round(200 * ((k * Math.sqrt(prime)) % 1)) / 200,
    );
    // The study has the constraint x1 <= x2.
    places.splice(0, 2, ...places.slice(0, 2).sort());
    for (const [j, slider] of sliders.entries()) await slider.fill(String(places[j]));
    points.push(places);
    const words = (await page.locator("#prediction .headline").textContent())
      .replace("−", "-")
      .split(" ");
    shown.push([Number(words[2]), Number(words[4])]);
  }
  write("points.csv", ["x1,x2,x3,x4,x5", ...points].join("\n"));
  const exact = csvParse(winnow("predict", "learning", "--inputs", "points.csv").stdout);
  assert.ok(shown.every(([, reach]) => reach > 0));
  assert.ok(
    shown.filter(([mean, reach], k) => Math.abs(mean - exact[k]["y.mean"]) <= reach).length >= 34,
  );
});

await test("the page opens with all that the projection's last screen says", async () => {
  const { page } = await open(browser, "long_names");
  assert.equal(await page.title(), "long_names: posterior");
  const told = await page.locator("#projected").textContent();
  assert.match(told, /'school_closure_from_week_15' has cut = 0.2/);
  const [, averted] = /is on average ([\d,.]+) lower in 'school_closure_from_week_10'/.exec(told);
  const row = csvParse(read("long_names", "projection.csv")).find(({ scenario }) =>
    scenario.includes(" - "),
  );
  assert.ok(Math.abs(averted / row.mean + 1) < 1e-3);
  assert.equal(await page.getByRole("cell", { name: row.scenario }).count(), 1);
  assert.match(await page.locator("main").textContent(), /We projected the model at 100 draws/);

  const colours = await page.$$eval("#projection [aria-label=line] path", (lines) =>
    lines.map((line) => line.closest("[stroke]").getAttribute("stroke")),
  );
  assert.equal(new Set(colours).size, 7);
  const drawn = csvParse(read("long_names", "figures", "projection.csv"));
  assert.deepEqual([drawn[0].time, drawn[0].observed], ["2025-01-06", "100000"]);
  const narrow = await download(page, page.locator("#fit"), "One column, SVG");
  assert.match(narrow.text, /^<svg[^>]* width="85.0mm"/);
  const { path } = await download(page, page.locator("#differences"), "One column, PDF");
  assert.match(String(execFileSync("pdfinfo", [path])), /Pages: +1\n[^]*size: +240\.9\d* x/);
  assert.match(String(execFileSync("pdftotext", [path, "-"])), /–[\d,]+/);
  const latex = await download(page, page.locator("table").first().locator(".."), "LaTeX");
  assert.match(latex.text, /90\\% posterior interval \\\\\n\\midrule\ntransmission\\_rate/);
});

await test("a figure's rows have its observations, units and words", () => {
  const rows = (file) => csvParse(read("long_names", "figures", file));
  const seen = rows("series.csv").find(({ stage }) => stage === "observed");
  assert.deepEqual([seen.time, seen.observed], ["2025-01-06", "100000"]);
  // The exact 95% interval for the mean of a Poisson count of 90 is 72.4 to 110.6.
  const count = csvParse(read("wrong_week", "figures", "conflict.csv")).find(
    (row) => row.target === "90",
  );
  assert.ok(Math.abs(count.target_from - 72.4) < 0.7 && Math.abs(count.target_to - 110.6) < 0.7);
  const bins = rows("marginals.csv");
  assert.equal(bins[0].input_unit, "per person per week");
  assert.deepEqual(
    bins.slice(-3).map((bin) => bin.input_word),
    ["homogeneous", "age assortative", "household clustered"],
  );
});

await test("the fit's bands are those of runs at the draws, even with ten inputs", async () => {
  // The data pin down the sum of the inputs, so a run that is near in each may be far off in that.
  const program = `NR == 1 { print "y[1],y[2]" }
    NR > 1 { s = 0; for (k = 1; k <= 10; k++) s += $k; printf "%f,%f\\n", exp(s), exp(2 * s) }`;
  const experiment = {
    simulator: {
      name: "command",
      deterministic: true,
      run: ["awk", "-F,", program, "{inputs.csv}"],
    },
    inputs: { rate: { range: [0, 1], size: 10 } },
    targets: { "y[1]": { value: 100, sd: 2 }, "y[2]": { value: 9999, sd: 100 } },
    method: { name: "posterior", max_runs: 400, draws: 400 },
  };
  write("ten.yaml", JSON.stringify(experiment));
  // The exact band is 9,847 to 10,153. The fit itself has only a dozen or so runs at its draws.
  const isWithin = (error) => {
    const { p5, p95 } = csvParse(read("ten", "figures", "fit.csv"))[1];
    assert.ok(Math.abs(p5 - 9847) < error && Math.abs(p95 - 10153) < error, `${p5} to ${p95}`);
  };
  assert.equal(winnow("run", "ten.yaml", "--out", "ten").status, 0);
  isWithin(250);
  assert.equal(winnow("project", "ten", "--draws", "200").status, 0);
  isWithin(70);
  const { page } = await open(browser, "ten");
  assert.match(await page.locator("#fit p").textContent(), /200 runs at the posterior's draws/);
});

await test("a figure in another alphabet is printed by the browser, which has its fonts", async () => {
  write("greek.yaml", "inputs: {β: [0, 1]}\ntargets: {y: [0, 1]}\nmethod: history_matching");
  winnow("run", "greek.yaml", "--out", "greek");
  const { page, trouble } = await open(browser, "greek");
  await page.evaluate(() => {
    const append = document.body.append.bind(document.body);
    document.body.append = (frame) => {
      append(frame);
      frame.contentWindow.print = () => (document.title = frame.contentDocument.body.textContent);
    };
  });
  await page.getByRole("button", { name: "One column, PDF" }).press("Enter");
  assert.match(await page.title(), /@page \{ size: 85mm .*β/);
  assert.deepEqual(trouble, []);
});

await test("a study with no match shows the time in conflict, and claims no region", async () => {
  const rows = csvParse(read("wrong_week", "figures", "conflict.csv"));
  assert.equal(new Set(rows.map(({ output }) => output)).size, 12);
  assert.ok(rows.some(({ target, in_conflict }) => target === "90" && in_conflict === "1"));
  const { page } = await open(browser, "wrong_week");
  const text = await page.locator("main").textContent();
  assert.doesNotMatch(text, /region reaches|by fresh runs/);
  assert.match(text, /assumption(homogeneous|age assortative|household clustered)/);
});

await test("the check of labels finds each kind of fault", async () => {
  const page = await browser.newPage();
  await page.setContent(`<figure id="f"><svg width="200" height="99"><g aria-label="y-axis tick label">
    <text x="-9" y="20">cut</text><text x="9" y="50">a…</text><text x="14" y="52">a…</text></g></svg></figure>`);
  assert.deepEqual(await faultsOnScreen(page), [
    "f: 'cut' is clipped",
    "f: 'a…' overlaps 'a…'",
    "f: 'a…' stands for two names",
  ]);
});

await test("the down arrow moves down in the close view of a pair", async () => {
  const { page } = await open(browser, "matched");
  const heightAfter = async (key) => {
    await page.locator("#region-pair .drawing").press(key);
    return page.locator("#region-pair .current").evaluate((mark) => mark.getBBox().y);
  };
  await heightAfter("ArrowRight");
  await heightAfter("ArrowUp");
  const high = await heightAfter("ArrowUp");
  assert.ok((await heightAfter("ArrowDown")) > high);
});

await test("pointing at a cell of the pairs plot gives that cell's values", async () => {
  const { page } = await open(browser, "matched");
  const rows = csvParse(read("matched", "figures", "region.csv"));
  for (const position of [
    { x: 140, y: 400 },
    { x: 400, y: 150 },
  ]) {
    await page.locator("#region svg").hover({ position });
    const lines = (await page.locator("#tip").textContent())
      .split("\n")
      .map((line) => line.split(/: | to /));
    const holds = (row, [name, from]) =>
      ["x", "y"].some(
        (axis) => row[axis] === name && Math.abs(row[`${axis}_from`] - from) <= 1e-3 * from,
      );
    const row = rows.find((one) => holds(one, lines[0]) && holds(one, lines[1]));
    assert.equal(Number(row["minimum implausibility"]), Number(lines[2][1]));
  }
});

await test("users' text stays text", async () => {
  const { page } = await open(browser, "hostile");
  assert.equal(await page.locator("img, b, i").count(), 0);
  assert.ok((await page.locator("main").textContent()).includes(`Its last words: ${hostile}`));
  for (const name of readdirSync(join(folder, "hostile", "figures"))) {
    assert.match(name, /^[a-z0-9_.-]+$/);
    if (name.endsWith(".csv")) assert.doesNotMatch(read("hostile", "figures", name), /(^|[,"])=/m);
  }
});

await test("a report is made again from the store alone, and while the study runs", async () => {
  const before = read("matched", "report.html");
  write("matched/figures/mine.svg", "");
  assert.equal(winnow("report", "matched", "--threads", "3").status, 0);
  assert.ok(read("matched", "report.html") === before);
  assert.equal(read("matched", "figures", "mine.svg"), "");

  write(
    "slow.yaml",
    "simulator: {name: awkward, sleep: 0.05}\ntargets: {y: [0.4, 0.5]}\nmethod: {name: history_matching, max_runs: 9000}",
  );
  const study = spawn(process.env.WINNOW, ["run", "slow.yaml", "--out", "slow"], { cwd: folder });
  await once(study.stderr, "data");
  const { status } = winnow("report", "slow");
  study.kill();
  await once(study, "exit");
  assert.equal(status, 0);
  const { page, trouble } = await open(browser, "slow");
  assert.match(await page.locator("#answer").textContent(), /not finished.*After wave/);
  assert.equal(await page.locator("#region svg").count(), 1);
  assert.deepEqual(trouble, []);
});

await browser.close();
