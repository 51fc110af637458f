// node bundle.js PAGE.html DRAW.js
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { argv } from "node:process";
import { buildSync } from "esbuild";

/** The licences of the libraries in a bundle ask to be passed on with it. */
function licences(output) {
  const used = Object.entries(output.inputs).filter(([, input]) => input.bytesInOutput > 0);
  const folders = used.flatMap(
    ([path]) => path.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const texts = new Map();
  for (const folder of new Set(folders)) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    const text = file ? readFileSync(`${folder}/${file}`, "utf8") : "";
    texts.set(text, [...(texts.get(text) ?? []), folder.split("node_modules/").at(-1)]);
  }
  return [...texts].map(([text, names]) => `/* ${names.join(", ")}\n${text}*/\n`).join("");
}

function bundle(entry, options = {}) {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    target: "es2022",
    // jsPDF loads these only to draw HTML, which the page never asks of it.
    external: ["canvg", "dompurify", "html2canvas"],
    ...options,
  });
  return outputFiles[0].text + licences(Object.values(metafile.outputs)[0]);
}

const [page, draw] = argv.slice(2);
mkdirSync(dirname(page), { recursive: true });
writeFileSync(
  page,
  readFileSync("src/index.html", "utf8")
    .replace(
      '<link rel="stylesheet" href="style.css" />',
      () => `<style>${bundle("src/style.css")}</style>`,
    )
    .replace('<script src="main.ts"></script>', () => `<script>${bundle("src/main.ts")}</script>`),
);
writeFileSync(draw, bundle("src/draw.ts", { globalName: "winnow" }));
