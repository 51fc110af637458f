import { chaptersOf } from "./method";
import type { Study } from "./study";
import { make } from "./view/dom";
import { FigureView } from "./view/figure_view";
import { closing, opening, tablesOf, titleOf } from "./view/prose";

/** Within the margins of A4 or letter paper, in pixels. */
const paperWidth = 700;

const study = JSON.parse(document.getElementById("study")?.textContent ?? "") as Study;
const views: FigureView[] = [];
const sections = chaptersOf(study).map(({ title, figures }) => {
  const own = figures.map((figure) => new FigureView(figure));
  views.push(...own);
  return make("section", {}, make("h2", {}, title), ...own.map((view) => view.element));
});
sections.push(...tablesOf(study), ...closing(study));
const links = sections.map((section, index) => {
  section.id = `part-${index + 1}`;
  return make("a", { href: `#${section.id}` }, section.querySelector("h2")?.textContent ?? "");
});

document.title = titleOf(study);
document
  .querySelector("main")
  ?.append(...opening(study), make("nav", { "aria-label": "Contents" }, ...links), ...sections);

/** Draws one figure at a time, so that the answer can be read meanwhile. */
async function drawAll(): Promise<void> {
  for (const view of views) {
    await new Promise((resume) => setTimeout(resume));
    view.fit();
  }
  document.body.dataset.drawn = "true";
}

void drawAll();
addEventListener("resize", () => void drawAll());
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
  for (const view of views) view.fit(paperWidth);
});
addEventListener("afterprint", () => void drawAll());
